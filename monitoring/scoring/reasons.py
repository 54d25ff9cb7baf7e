"""Reason codes: the characteristics on which an account lost most points."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from monitoring.models.scorecard.model import SCORE_DECIMALS, Characteristic


def reason_codes(points_table: Sequence[Characteristic], rows: Any, limit: int) -> list[list[str]]:
    """For each row, up to `limit` characteristics that cost it points against their best, costliest first."""
    names = [each.name for each in points_table]
    lost = np.column_stack(
        [each.points_range[1] - each.points_for(rows[each.name]) for each in points_table]
    ).round(SCORE_DECIMALS)
    order = np.argsort(-lost, axis=1, kind="stable")[:, :limit]
    counts = (lost > 0).sum(axis=1).tolist()
    return [[names[i] for i in row[:count]] for row, count in zip(order.tolist(), counts, strict=True)]
