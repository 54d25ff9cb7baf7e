"""What a sort tells of one column of numbers. `weights` is None where every row counts as one."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from monitoring.stats.discrimination import Floats, ScoreCounts


class Tally(NamedTuple):
    """The rows at each distinct value, lowest first."""

    values: Floats
    rows: Any
    weight: Floats
    weight_sq: Floats

    def filled(self) -> "Tally":
        """Without the values that have no rows."""
        return Tally(*(each[self.rows > 0] for each in self))

    def merged(self, starts: Any) -> "Tally":
        """Each run from one of `starts` to the next as one, at its lowest value."""
        return Tally(self.values[starts], *(np.add.reduceat(each, starts) for each in self[1:]))


def in_order(values: Floats, weights: Floats | None) -> tuple[Floats, Floats | None]:
    """Lowest first, without the NaNs."""
    order = None if weights is None else np.argsort(values)
    values = np.sort(values) if order is None else values[order]
    known = np.searchsorted(values, np.nan)
    return values[:known], None if weights is None or order is None else weights[order[:known]]


def tally(values: Floats, weights: Floats | None) -> Tally:
    values, weights = in_order(values, weights)
    starts = np.flatnonzero(np.concatenate([[True], values[1:] != values[:-1]])[: len(values)])
    rows = np.diff(starts, append=len(values))
    if weights is None:
        weight = rows.astype(float)
        return Tally(values[starts], rows, weight, weight)
    return Tally(values[starts], rows, np.add.reduceat(weights, starts), np.add.reduceat(weights**2, starts))


def cuts(
    values: Floats, weights: Floats | None, parts: int, special: Sequence[float] = ()
) -> tuple[list[float], float | None]:
    """The lowest value of each of `parts` of equal weight, as edges.sql gives them, and the highest of all."""
    if len(special):
        amounts = ~np.isin(values, special)
        values, weights = values[amounts], None if weights is None else weights[amounts]
    values, weights = in_order(values, weights)
    if not len(values):
        return [], None
    starts = [0]
    while len(starts) <= parts and values[starts[-1]] < values[-1]:
        starts.append(int(np.searchsorted(values, values[starts[-1]], side="right")))
    if len(starts) > parts:
        wanted = (np.arange(1, parts + 1) - 1e-10) / parts
        if weights is None:
            last_below = np.ceil(wanted * len(values)).astype(np.intp) - 1
        else:
            # A plain running sum of millions of weights would drift by more than the allowance.
            reached = np.cumsum(weights, dtype=np.longdouble)
            last_below = np.searchsorted(reached, wanted * reached[-1])
        following = np.unique(np.searchsorted(values, values[last_below], side="right"))
        starts = [0, *following[following < len(values)].tolist()]
    return (values[starts] + 0.0).tolist(), float(values[-1] + 0.0)


def merge_goods(goods: Tally, bads: Tally) -> Tally:
    """The goods between two bads as one, as in score_runs.sql. The values are risks."""
    starts = np.zeros(len(goods.values) + 1, dtype=bool)
    starts[0] = True
    starts[np.searchsorted(goods.values, bads.values)] = True
    starts[np.searchsorted(goods.values, bads.values, side="right")] = True
    return goods.merged(np.flatnonzero(starts[:-1]))


def side_by_side(goods: Tally, bads: Tally) -> tuple[Floats, Floats]:
    """The weight of each at every value that either has, lowest first."""
    places = np.searchsorted(goods.values, bads.values)
    is_alone = places == np.searchsorted(goods.values, bads.values, side="right")
    good_weight = np.insert(goods.weight, places[is_alone], 0)
    bad_weight = np.zeros(len(good_weight))
    bad_weight[places + np.cumsum(is_alone) - is_alone] = bads.weight
    return good_weight, bad_weight


def as_counts(goods: Sequence[Tally], bads: Sequence[Tally]) -> ScoreCounts:
    risk, rows, weight, weight_sq = (np.concatenate(parts) for parts in zip(*goods, *bads, strict=True))
    is_bad = np.arange(len(risk)) >= sum(len(each.values) for each in goods)
    return ScoreCounts(risk, is_bad, rows, weight, weight_sq)
