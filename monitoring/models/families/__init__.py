"""The one way in to every family of model."""

import importlib

from monitoring.models.failed_feeds import failed_feeds
from monitoring.models.parallel import one_blas_thread
from monitoring.models.scorecard.coding import standardised
from monitoring.models.training import Fit, Recipe, TrainingSet
from monitoring.models.training_ranges import training_ranges


def fit_family(family: str, training: TrainingSet, recipe: Recipe) -> Fit:
    """A family is a module or folder of its name here, with `fit(training, recipe)`, and a line in FAMILIES."""
    module = importlib.import_module(f"{__name__}.{family.replace('-', '_')}")
    with one_blas_thread():
        fit: Fit = module.fit(training, recipe)
        if recipe.brief:
            return fit
        more: dict[str, object] = {"ranges": dict(training_ranges(fit.model, standardised(training)))}
        # A model with no SQL is never deployed, so it has no feed to fail.
        if fit.model.has_sql:
            more["failed_feeds"] = failed_feeds(fit.model, standardised(training))
    return Fit(fit.model, fit.statistics.model_copy(update=more))
