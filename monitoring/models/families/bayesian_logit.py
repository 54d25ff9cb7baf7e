"""The Bayesian logit, by Metropolis sampling, for portfolios with few defaults."""

from monitoring.models.families.bayes.fitting import fit_bayesian
from monitoring.models.training import Fit, Recipe, TrainingSet


def fit(training: TrainingSet, recipe: Recipe) -> Fit:
    return fit_bayesian(training, recipe, "logit")
