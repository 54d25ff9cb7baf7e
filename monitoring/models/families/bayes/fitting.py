"""Fitting a Bayesian scorecard under either link."""

import numpy as np

from monitoring.models.binning.woe import Floats
from monitoring.models.families.bayes import summary
from monitoring.models.families.bayes.evidence import gather
from monitoring.models.families.bayes.posterior import Posterior
from monitoring.models.families.bayes.samplers import sample
from monitoring.models.families.bayes.specification import specify
from monitoring.models.fit_statistics import PosteriorModeStatistics
from monitoring.models.scorecard.coding import standardised
from monitoring.models.scorecard.links import Link, pd_of
from monitoring.models.scorecard.points import to_scorecard
from monitoring.models.scorecard.terms import Inputs, Term, thin_bins
from monitoring.models.training import Fit, Recipe, TrainingSet


def fit_bayesian(training: TrainingSet, recipe: Recipe, link: Link) -> Fit:
    """The scorecard takes the posterior's mean, or in a brief fit its mode."""
    options = recipe.options
    evidence = gather(training, recipe)
    specified = specify(evidence, options, link)
    laplace, everyone = specified.laplace, standardised(training)
    if recipe.brief:
        coefficients = laplace.mean @ specified.unstandardise
    else:
        posterior = Posterior(specified.posterior.likelihood.collapsed(), specified.posterior.prior)
        chains = sample(posterior, laplace, options.seed)
        labels = [label for term in specified.terms for label in term.labels]
        chains.convergence.require(["intercept", *labels])
        centre = chains.pooled.mean(axis=0)
        draws = (centre + (chains.pooled - centre) @ posterior.sandwich(laplace)) @ specified.unstandardise
        coefficients = draws.mean(axis=0)

    shift = _shift(specified.terms, coefficients, everyone, link)
    coefficients[0] += shift
    model = to_scorecard(f"bayesian-{link}", specified.terms, coefficients, recipe.scale, link)
    brief = PosteriorModeStatistics(
        accounts=len(evidence.own.is_bad),
        bads=int(evidence.own.is_bad.sum()),
        repeats_dropped=len(everyone.is_bad) - len(evidence.own.is_bad),
        dropped={name: specified.dropped[name] for name in training.rows if name in specified.dropped},
        prior=summary.prior(evidence, specified, options),
        intercept_shift=shift,
    )
    if recipe.brief:
        return Fit(model, brief)
    weights = summary.weights(model, specified.terms, coefficients[1:], options)
    statistics = summary.posterior(brief, weights, evidence, specified, chains, draws, options)
    return Fit(model, statistics.model_copy(update={"thin_bins": thin_bins(specified.terms)}))


def _shift(terms: list[Term], coefficients: Floats, everyone: TrainingSet, link: Link) -> float:
    """What brings the mean PD to the bad rate of all the rows.

    Bads may repeat more or less often than goods, and the PD at the posterior's mean is below the mean PD.
    """
    from scipy.optimize import brentq

    index = coefficients[0] + Inputs(terms, {}, everyone).columns @ coefficients[1:]
    reach = 40 + np.abs(index).max()
    return float(
        brentq(lambda shift: everyone.weight @ (pd_of(index + shift, link) - everyone.is_bad), -reach, reach)
    )
