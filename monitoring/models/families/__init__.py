"""The one way in to every family of model."""

import importlib

from monitoring.models.parallel import one_blas_thread
from monitoring.models.training import Fit, Recipe, TrainingSet


def fit_family(family: str, training: TrainingSet, recipe: Recipe) -> Fit:
    """A family is a module or folder of its name here, with `fit(training, recipe)`, and a line in FAMILIES."""
    module = importlib.import_module(f"{__name__}.{family.replace('-', '_')}")
    with one_blas_thread():
        return module.fit(training, recipe)
