"""Which weight-of-evidence columns a model takes: worked out once for each link, and shared between families."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from monitoring.errors import FitError
from monitoring.models.coding import Coded, CodedSet, code_training_set, coding_key
from monitoring.models.links import Link
from monitoring.models.raw import raw_inputs
from monitoring.models.stepwise import LEVEL, Design, Selection, refuse_separation, select
from monitoring.models.terms import Inputs
from monitoring.models.training import TrainingSet
from monitoring.settings.modelling import ModelOptions

LOW_TOLERANCE = 0.80


@dataclass(frozen=True)
class Selected:
    """`design` has the training rows, then any that were added to keep a coefficient finite."""

    coded: CodedSet
    design: Design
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


def _select(coded: CodedSet, options: ModelOptions, link: Link) -> Selected:
    design = _design(coded, link)
    tolerance = LOW_TOLERANCE if options.enforce_tolerance else 0
    selection = select(design, forced=options.force_in, min_tolerance=tolerance)
    if not selection.chosen:
        raise FitError(
            f"No characteristic predicts the outcome at the {LEVEL:.0%} level, among {len(coded.is_bad):,} "
            f"accounts with {coded.is_bad.sum():,} bads. Use more cohorts or other characteristics."
        )
    index = design.matrix(selection.chosen)[: len(coded.is_bad)] @ selection.coefficients
    refuse_separation(selection.chosen, index, coded.is_bad)
    by_name = {each.name: each for each in coded.characteristics}
    chosen = [by_name[name] for name in selection.chosen]
    reasons = coded.unusable | selection.dropped
    dropped = {name: reasons[name] for name in coded.training.rows.columns if name in reasons}
    inputs = Inputs([each.term for each in chosen], dropped, coded.training)
    return Selected(coded, design, selection, chosen, inputs)


def _design(coded: CodedSet, link: Link) -> Design:
    candidates = coded.candidates
    columns = np.array([each.column for each in candidates]).reshape(-1, len(coded.weight)).T
    added_rows, added_outcomes, added_weights = [], [], []
    for each in candidates:
        for position, outcome in _separating_bins(each):
            # Half an average account of the outcome that the bin lacks keeps the coefficient finite.
            inside = each.positions == position
            added_rows.append(np.average(columns[inside], axis=0, weights=coded.weight[inside]))
            added_outcomes.append(outcome)
            added_weights.append(coded.weight[coded.is_bad == outcome].mean() / 2)
    return Design(
        [each.name for each in candidates],
        [each.degrees_of_freedom for each in candidates],
        np.asfortranarray(np.vstack([columns, *added_rows])),
        np.append(coded.is_bad, np.array(added_outcomes, dtype=bool)),
        np.append(coded.weight, added_weights),
        link,
        _clusters(coded.training, len(added_rows)),
    )


def _clusters(training: TrainingSet, added: int) -> NDArray[np.intp] | None:
    if training.subjects is None:
        return None
    import pandas as pd

    clusters, subjects = pd.factorize(training.subjects, use_na_sentinel=False)
    return None if len(subjects) == len(clusters) else np.append(clusters, len(subjects) + np.arange(added))


def _separating_bins(coded: Coded) -> list[tuple[int, bool]]:
    """Bins of one outcome that would send the coefficient to infinity, and whether each lacks bads."""
    goods, bads = coded.counts.good_rows, coded.counts.bad_rows
    if ((goods > 0) & (bads > 0) & coded.totals.can_be_read(coded.counts)).sum() > 1:
        return []
    return [(int(i), bool(bads[i] == 0)) for i in np.flatnonzero((goods == 0) != (bads == 0))]
