"""What a model would accept if one characteristic arrived blank for everyone."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from monitoring.models.binning.woe import Floats
from monitoring.models.fit_statistics import FailedFeeds
from monitoring.models.model import Model
from monitoring.models.scorecard.model import rounded_scores
from monitoring.models.training import TrainingSet

# A fit knows no lender's cut-off. At the median, acceptances have most room to move either way.
ACCEPTED_SHARE = 0.5
MAX_ROWS = 50_000


def failed_feeds(model: Model, training: TrainingSet) -> FailedFeeds:
    """On the training rows, or on evenly spaced ones where there are many."""
    if (size := len(training.weight)) > MAX_ROWS:
        training = training.take(np.arange(0, size, math.ceil(size / MAX_ROWS)))
    scores, share = training.scores(model), training.weight / training.weight.sum()
    distinct, positions = np.unique(scores, return_inverse=True)
    from_top = np.bincount(positions, share)[::-1].cumsum()[::-1].round(9)
    cutoff = float(distinct[np.abs(from_top - ACCEPTED_SHARE).argmin()])

    def accepted(scores: Floats) -> float:
        return round(float(share @ (scores >= cutoff)), 9)

    if model.points_table:
        if_blank = {
            each.name: accepted(
                rounded_scores(scores - each.points_for(training.rows[each.name]) + each.points_for([np.nan]))
            )
            for each in model.points_table
        }
    else:
        if_blank = {name: accepted(_blanked(training, name).scores(model)) for name in model.inputs}
    return FailedFeeds(cutoff=cutoff, accepted=accepted(scores), accepted_if_blank=if_blank)


def _blanked(training: TrainingSet, name: str) -> TrainingSet:
    def blank(rows: Any) -> Any:
        rows = rows.copy(deep=False)
        if name in rows:
            rows[name] = rows[name].where(np.zeros(len(rows), dtype=bool))
        return rows

    loans = training.loans and replace(training.loans, rows=blank(training.loans.rows))
    return replace(training, rows=blank(training.rows), loans=loans)
