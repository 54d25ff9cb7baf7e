"""The one way in to every family of model."""

import importlib

from threadpoolctl import threadpool_limits  # type: ignore[import-untyped, unused-ignore]

from monitoring.models.training import Fit, Recipe, TrainingSet


def fit_family(family: str, training: TrainingSet, recipe: Recipe) -> Fit:
    """A family is the module of its name in this package, with `fit(training, recipe)`, and a line in FAMILIES."""
    module = importlib.import_module(f"monitoring.models.{family.replace('-', '_')}")
    # On matrices this narrow, more threads only wait for each other, and their number changes the last bits.
    with threadpool_limits(limits=1, user_api="blas"):
        return module.fit(training, recipe)
