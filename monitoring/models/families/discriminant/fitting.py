"""Aziz's discriminant scorecard, with PDs calibrated to the true bad rate."""

import numpy as np
from numpy.typing import NDArray

from monitoring.errors import FitError
from monitoring.models.binning.woe import Floats
from monitoring.models.families.discriminant.canonical import (
    Canonical,
    canonical_function,
    classification,
    wilks_test,
)
from monitoring.models.families.regression.design import tolerances
from monitoring.models.families.regression.selection import LOW_TOLERANCE, model_inputs
from monitoring.models.families.regression.stepwise import refuse_separation
from monitoring.models.fit_statistics import (
    Centroids,
    DiscriminantCoefficient,
    DiscriminantConstant,
    DiscriminantStatistics,
    FitStatistics,
    LogOddsLine,
)
from monitoring.models.scorecard.coding import UNSEEN_RULE, code_training_set
from monitoring.models.scorecard.links import index_of, pd_of
from monitoring.models.scorecard.points import to_scorecard
from monitoring.models.scorecard.raw import RAW_UNSEEN_RULE
from monitoring.models.scorecard.terms import Inputs, thin_bins
from monitoring.models.training import Fit, Recipe, TrainingSet

MAX_ITERATIONS = 100


def fit(training: TrainingSet, recipe: Recipe) -> Fit:
    options = recipe.options
    inputs = model_inputs(training, options)
    is_bad, true_weight = inputs.training.is_bad, inputs.training.weight
    # Weighting the groups equally balances them without throwing accounts away.
    weight = true_weight / np.bincount(is_bad, true_weight)[is_bad * 1] if options.balanced else true_weight
    function = canonical_function(inputs.columns, is_bad, weight)
    scores = function.constant + inputs.columns @ function.coefficients
    refuse_separation([term.name for term in inputs.terms], -scores, is_bad)
    intercept, slope = _calibration(scores, is_bad, true_weight)
    coefficients = np.append(intercept + slope * function.constant, slope * function.coefficients)
    model = to_scorecard("discriminant", inputs.terms, coefficients, recipe.scale)
    accounts, bads = len(is_bad), int(is_bad.sum())
    if recipe.brief:
        return Fit(model, FitStatistics(accounts=accounts, bads=bads, dropped=inputs.dropped))
    gap = function.good_centroid - function.bad_centroid
    statistics = DiscriminantStatistics(
        accounts=accounts,
        bads=bads,
        dropped=inputs.dropped,
        inputs=options.inputs,
        balanced=options.balanced,
        intercept=DiscriminantConstant(coefficient=function.constant),
        coefficients=_coefficients(inputs, function),
        **wilks_test(function.goods, function.bads, gap, len(inputs.labels)),
        centroids=Centroids(good=function.good_centroid, bad=function.bad_centroid),
        cutting_score=function.cutting_score,
        classification=classification(is_bad, scores < function.cutting_score, weight),
        calibration=LogOddsLine(intercept=intercept, slope=slope),
        unseen_values=RAW_UNSEEN_RULE if options.inputs == "raw" else UNSEEN_RULE,
        thin_bins=thin_bins(inputs.terms),
    )
    if options.inputs == "woe":
        statistics = statistics.model_copy(update={"binning": code_training_set(training, options).tables()})
    return Fit(model, statistics)


def _calibration(scores: Floats, is_bad: NDArray[np.bool_], weight: Floats) -> tuple[float, float]:
    """A logit of bad on the score. The analysis's own probabilities hold only for normal inputs."""
    # Swapping half an account between the outcomes keeps the bad rate, and keeps the slope finite.
    swapped = min(weight[is_bad].mean(), weight[~is_bad].mean()) / 2
    target = np.where(is_bad, 1 - swapped / weight[is_bad].sum(), swapped / weight[~is_bad].sum())
    matrix = np.column_stack([np.ones(len(scores)), scores])

    def loss(coefficients: Floats) -> float:
        index = matrix @ coefficients
        return float(weight @ (np.logaddexp(0, index) - target * index))

    found = np.array([index_of(float(np.average(is_bad, weights=weight)), "logit"), 0])
    for _ in range(MAX_ITERATIONS):
        pd = pd_of(matrix @ found, "logit")
        step = np.linalg.solve(
            (matrix.T * (weight * pd * (1 - pd))) @ matrix, matrix.T @ (weight * (target - pd))
        )
        before = loss(found)
        while np.abs(step).max() > 1e-6 and loss(found + step) > before:
            step /= 2
        found = found + step
        if np.abs(step).max() <= 1e-6:
            return float(found[0]), float(found[1])
    raise FitError("No PDs could be fitted to the discriminant scores. Use more cohorts.")


def _coefficients(inputs: Inputs, function: Canonical) -> dict[str, DiscriminantCoefficient]:
    tolerance = tolerances(inputs.columns, inputs.training.weight)
    return {
        label: DiscriminantCoefficient(
            characteristic=owner,
            coefficient=float(function.coefficients[i]),
            standardised=float(function.standardised[i]),
            structure=float(function.structure[i]),
            tolerance=float(tolerance[i]),
            low_tolerance=bool(tolerance[i] < LOW_TOLERANCE),
        )
        for i, (label, owner) in enumerate(zip(inputs.labels, inputs.owners, strict=True))
    }
