"""Stepwise regression on weights of evidence, under either link, with its diagnostics."""

from monitoring.models.families.regression.selection import LOW_TOLERANCE, final_estimate, stepwise_selection
from monitoring.models.fit_statistics import (
    FitStatistics,
    RegressionCoefficient,
    RegressionStatistics,
)
from monitoring.models.scorecard.coding import UNSEEN_RULE
from monitoring.models.scorecard.links import Link
from monitoring.models.scorecard.points import to_scorecard
from monitoring.models.scorecard.terms import thin_bins
from monitoring.models.training import Fit, Recipe, TrainingSet


def fit_regression(training: TrainingSet, recipe: Recipe, link: Link) -> Fit:
    """Bin, code, select and estimate, and turn the result into points. A brief fit skips statsmodels."""
    selected = stepwise_selection(training, recipe.options, link)
    coded, selection = selected.coded, selected.selection
    accounts, bads, dropped = len(coded.is_bad), int(coded.is_bad.sum()), selected.inputs.dropped
    if recipe.brief:
        model = to_scorecard(link, selected.chosen, selection.coefficients, recipe.scale, link)
        return Fit(model, FitStatistics(accounts=accounts, bads=bads, dropped=dropped))
    estimate = final_estimate(selected, link)
    model = to_scorecard(link, selected.chosen, estimate.coefficients, recipe.scale, link)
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
        thin_bins=thin_bins(selected.inputs.terms),
    )
    return Fit(model, statistics)
