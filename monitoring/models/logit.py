"""The weight-of-evidence stepwise logit."""

from monitoring.models.families import fit_family
from monitoring.models.regression import fit_regression
from monitoring.models.scorecard import DEFAULT_SCALE
from monitoring.models.training import Fit, Recipe, TrainingSet
from monitoring.settings import Scale


def fit(training: TrainingSet, recipe: Recipe) -> Fit:
    return fit_regression(training, recipe, "logit")


def fit_logit(training: TrainingSet, scale: Scale = DEFAULT_SCALE) -> Fit:
    """The logit with default options."""
    return fit_family("logit", training, Recipe(scale=scale))
