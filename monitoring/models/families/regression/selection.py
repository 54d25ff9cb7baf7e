"""Which weight-of-evidence columns a model takes: worked out once for each link, and shared between families."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from monitoring.errors import FitError
from monitoring.models.binning.woe import Floats
from monitoring.models.families.regression.design import Design
from monitoring.models.families.regression.estimate import (
    RegressionEstimate,
    estimate_regression,
    is_far_in_a_tail,
    tail_estimate,
)
from monitoring.models.families.regression.stepwise import LEVEL, Selection, refuse_separation, select
from monitoring.models.parallel import each_of
from monitoring.models.scorecard.coding import Coded, CodedSet, code_training_set, coding_key
from monitoring.models.scorecard.links import Link
from monitoring.models.scorecard.raw import raw_inputs
from monitoring.models.scorecard.terms import Inputs
from monitoring.models.training import TrainingSet
from monitoring.settings.modelling import ModelOptions

LOW_TOLERANCE = 0.80


@dataclass(frozen=True)
class Selected:
    """`tolerances` are those of the chosen columns."""

    coded: CodedSet
    tolerances: Floats
    selection: Selection
    chosen: list[Coded]
    inputs: Inputs


def stepwise_selection(training: TrainingSet, options: ModelOptions, link: Link = "logit") -> Selected:
    key = ("selection", link, coding_key(options), options.enforce_tolerance)
    return training.once(key, lambda: _select(code_training_set(training, options), options, link))


def model_inputs(training: TrainingSet, options: ModelOptions) -> Inputs:
    """Raw inputs if the options ask for them, and otherwise the weights of evidence that the logit selects."""
    if options.inputs == "raw":
        return raw_inputs(training, options)
    return stepwise_selection(training, options).inputs


def final_estimate(selected: Selected, link: Link) -> RegressionEstimate:
    """By statsmodels, on the rows that the selection was made on, and starting from its coefficients."""
    matrix, is_bad, weight, clusters = _rows(selected.coded, selected.chosen)
    start = selected.selection.coefficients
    estimate = tail_estimate if is_far_in_a_tail(matrix @ start, is_bad, link) else estimate_regression
    return estimate(matrix, is_bad, weight, start, link, clusters)


def _select(coded: CodedSet, options: ModelOptions, link: Link) -> Selected:
    design = _design(coded, link)
    tolerance = LOW_TOLERANCE if options.enforce_tolerance else 0
    selection = select(design, forced=options.force_in, min_tolerance=tolerance)
    if not selection.chosen:
        raise FitError(
            f"No characteristic predicts the outcome at the {LEVEL:.0%} level, among {len(coded.is_bad):,} "
            f"accounts with {coded.is_bad.sum():,} bads. Use more cohorts or other characteristics."
        )
    index = design.index(selection.chosen, selection.coefficients)[: len(coded.is_bad)]
    refuse_separation(selection.chosen, index, coded.is_bad)
    by_name = {each.name: each for each in coded.characteristics}
    chosen = [by_name[name] for name in selection.chosen]
    reasons = coded.unusable | selection.dropped
    dropped = {name: reasons[name] for name in coded.training.rows.columns if name in reasons}
    inputs = Inputs([each.term for each in chosen], dropped, coded.training)
    # The design is let go here: it is the largest thing that a fit makes.
    return Selected(coded, design.tolerances(selection.chosen), selection, chosen, inputs)


def _design(coded: CodedSet, link: Link) -> Design:
    candidates = coded.candidates
    matrix, is_bad, weight, clusters = _rows(coded, candidates)
    names, freedom = [each.name for each in candidates], [each.degrees_of_freedom for each in candidates]
    return Design(names, freedom, matrix[:, 1:], is_bad, weight, link, clusters)


def _rows(
    coded: CodedSet, wanted: list[Coded]
) -> tuple[Floats, NDArray[np.bool_], Floats, NDArray[np.intp] | None]:
    """A constant and the `wanted` columns, with each row's outcome, weight and cluster."""
    size = len(coded.weight)
    separating = [(each, *found) for each in coded.candidates for found in _separating_bins(each)]
    matrix = np.empty((size + len(separating), 1 + len(wanted)), order="F")
    matrix[:, 0], columns = 1, matrix[:, 1:]
    each_of(lambda i: np.copyto(columns[:size, i], wanted[i].column), range(len(wanted)), size)
    added_outcomes, added_weights = [], []
    for row, (each, position, outcome) in enumerate(separating, start=size):
        # Half an average account of the outcome that the bin lacks keeps the coefficient finite.
        inside = np.flatnonzero(each.positions == position)
        columns[row] = np.average(columns[inside], axis=0, weights=coded.weight[inside])
        added_outcomes.append(outcome)
        added_weights.append(coded.weight[coded.is_bad == outcome].mean() / 2)
    return (
        matrix,
        np.append(coded.is_bad, np.array(added_outcomes, dtype=bool)),
        np.append(coded.weight, added_weights),
        _clusters(coded.training, len(separating)),
    )


def _clusters(training: TrainingSet, added: int) -> NDArray[np.intp] | None:
    clusters = training.outcomes.borrowers
    return None if clusters is None else np.append(clusters, clusters.max() + 1 + np.arange(added))


def _separating_bins(coded: Coded) -> list[tuple[int, bool]]:
    """Bins scored on one outcome, and whether each lacks bads. They can make a coefficient infinite."""
    goods, bads = coded.counts.good_rows, coded.counts.bad_rows
    return [(int(i), bool(bads[i] == 0)) for i in np.flatnonzero(((goods == 0) != (bads == 0)) & coded.own)]
