"""Stepwise regression on weights of evidence, under either link, with its diagnostics."""

import warnings

import numpy as np
from numpy.typing import NDArray

from monitoring.errors import FitError
from monitoring.models.binning.woe import Floats
from monitoring.models.families.regression.design import RegressionEstimate
from monitoring.models.families.regression.selection import LOW_TOLERANCE, stepwise_selection
from monitoring.models.fit_statistics import (
    FitStatistics,
    RegressionCoefficient,
    RegressionStatistics,
)
from monitoring.models.scorecard.coding import UNSEEN_RULE
from monitoring.models.scorecard.links import Link
from monitoring.models.scorecard.points import to_scorecard
from monitoring.models.training import Fit, Recipe, TrainingSet


def fit_regression(training: TrainingSet, recipe: Recipe, link: Link) -> Fit:
    """Bin, code, select and fit, and turn the result into points."""
    selected = stepwise_selection(training, recipe.options, link)
    coded, estimate, selection = selected.coded, selected.estimate, selected.selection
    model = to_scorecard(link, selected.chosen, selection.coefficients, recipe.scale, link)
    accounts, bads, dropped = len(coded.is_bad), int(coded.is_bad.sum()), selected.inputs.dropped
    if recipe.brief:
        return Fit(model, FitStatistics(accounts=accounts, bads=bads, dropped=dropped))
    intercept, *slopes = estimate.terms()
    statistics = RegressionStatistics(
        accounts=accounts,
        bads=bads,
        dropped=dropped,
        intercept=intercept,
        coefficients={
            each.name: RegressionCoefficient(
                **dict(slope),
                degrees_of_freedom=each.degrees_of_freedom,
                tolerance=tolerance,
                low_tolerance=tolerance < LOW_TOLERANCE,
            )
            for each, slope, tolerance in zip(
                selected.chosen, slopes, selected.tolerances.tolist(), strict=True
            )
        },
        log_likelihood=estimate.log_likelihood,
        null_log_likelihood=estimate.null_log_likelihood,
        pseudo_r_squared=estimate.pseudo_r_squared,
        steps=selection.steps,
        binning=coded.tables(),
        unseen_values=UNSEEN_RULE,
    )
    return Fit(model, statistics)


def estimate_regression(
    matrix: Floats,
    is_bad: NDArray[np.bool_],
    weight: Floats,
    start: Floats | None = None,
    link: Link = "logit",
    clusters: NDArray[np.intp] | None = None,
) -> RegressionEstimate:
    """Fit given columns by statsmodels. `matrix` includes the constant."""
    from statsmodels.genmod.families import Binomial, links
    from statsmodels.genmod.generalized_linear_model import GLM
    from statsmodels.tools.sm_exceptions import ConvergenceWarning, PerfectSeparationWarning

    weight = weight / weight.mean()
    family = Binomial(links.Logit() if link == "logit" else links.Probit())
    model = GLM(is_bad.astype(float), matrix, family=family, var_weights=weight, hasconst=True)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", ConvergenceWarning)
            warnings.simplefilter("error", PerfectSeparationWarning)
            fitted = model.fit(start_params=start, method="newton", max_start_irls=0, disp=False)
    except (ConvergenceWarning, PerfectSeparationWarning, np.linalg.LinAlgError) as error:
        raise FitError(
            f"The {link} did not converge. Leave out any characteristic that records the outcome or repeats "
            "another, or use more cohorts."
        ) from error
    bread = np.linalg.inv(-model.hessian(fitted.params, observed=True))
    influence = model.score_obs(fitted.params) @ bread
    bad_rate = np.average(is_bad, weights=weight)
    null = len(weight) * (bad_rate * np.log(bad_rate) + (1 - bad_rate) * np.log1p(-bad_rate))
    errors = np.sqrt(_sandwich_variances(influence, clusters))
    return RegressionEstimate(fitted.params, errors, np.sqrt(np.diag(bread)), float(fitted.llf), float(null))


def _sandwich_variances(influence: Floats, clusters: NDArray[np.intp] | None) -> Floats:
    """The variance of each column's sum, where rows in one cluster may move together."""
    if clusters is None:
        return np.einsum("ij,ij->j", influence, influence)
    return np.array([np.square(np.bincount(clusters, column)).sum() for column in influence.T])
