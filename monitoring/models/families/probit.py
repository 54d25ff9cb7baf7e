"""The weight-of-evidence stepwise probit."""

from monitoring.models.families.regression.fitting import fit_regression
from monitoring.models.training import Fit, Recipe, TrainingSet


def fit(training: TrainingSet, recipe: Recipe) -> Fit:
    return fit_regression(training, recipe, "probit")
