"""Exact deciles, from a sort in NumPy where one column fits in memory, and otherwise from the engine."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from monitoring.models.binning.bins import Binning
from monitoring.portfolio.samples.query import Query
from monitoring.stats.discrimination import Floats
from monitoring.stats.sorting import cuts

DECILES = 10
# Each takes about 300 MB to sort.
MAX_SORTED, MAX_SORTED_WITH_WEIGHTS = 16_000_000, 6_000_000


class DecileColumn(NamedTuple):
    """A numeric column, its special values, and the bins to make of its deciles."""

    column: str
    special: Sequence[float]
    binning: Callable[[list[float]], Binning]

    def cut(self, values: Floats, weights: Floats | None) -> Binning:
        return self.binning(_edges(*cuts(values, weights, DECILES, self.special)))


def decile_bins(sample: Query, numbers: Sequence[DecileColumn]) -> list[Binning]:
    # Fetching a million numbers and sorting them in NumPy takes a twentieth of the time of edges.sql.
    if numbers and sample.engine.is_local:
        [(rows, weighted)] = sample.engine.fetch(
            f"select count(*), min(weight) < max(weight) from {sample.relation}"
        )
        if rows <= (MAX_SORTED_WITH_WEIGHTS if weighted else MAX_SORTED):
            return [_fetch_and_cut(sample, each, weighted) for each in numbers]
    return [each.binning(quantile_edges(sample, each.column, DECILES, each.special)) for each in numbers]


def quantile_edges(sample: Query, value: str, parts: int, special: Sequence[float] = ()) -> list[float]:
    rows = sample.rows("portfolio/samples/edges", value=value, parts=parts, special=special)
    return _edges([row["edge"] for row in rows], rows[-1]["highest"] if rows else None)


def _fetch_and_cut(sample: Query, number: DecileColumn, weighted: bool) -> Binning:
    rows = sample.arrays(
        "portfolio/samples/numbers", columns=[number.column], outcome=False, weighted=weighted
    )
    return number.cut(rows["value_0"], rows.get("weight"))


def _edges(lowest: list[float], highest: float | None) -> list[float]:
    if len(lowest) == 1 and highest is not None:
        # The highest value has nearly all the weight. One bin could never show a change, so it is set apart.
        return [highest, math.nextafter(highest, math.inf)]
    return lowest[1:]
