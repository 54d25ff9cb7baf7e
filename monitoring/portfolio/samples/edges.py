"""Exact deciles, from a sort in NumPy where one column fits in memory, and otherwise from the engine."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from monitoring.models.binning.bins import Binning
from monitoring.portfolio.samples.in_memory import InMemorySample, NumberColumn, count_column
from monitoring.portfolio.samples.sample import Sample
from monitoring.stats.sorting import cuts
from monitoring.warehouse.database import Database

DECILES = 10
# Each takes about 300 MB to sort.
MAX_SORTED, MAX_SORTED_WITH_WEIGHTS = 16_000_000, 6_000_000


class Uncut(NamedTuple):
    """A number, the codes that are not amounts of it, and the bins to make of its deciles."""

    column: str
    special: Sequence[float]
    binning: Callable[[list[float]], Binning]


def cut_in_deciles(sample: Sample, numbers: Sequence[Uncut]) -> list[Binning]:
    if isinstance(sample, InMemorySample):
        return _cut_and_counted(sample, numbers)
    if numbers and isinstance(sample.engine, Database):
        [(rows, weighted)] = sample.engine.fetch(
            f"select count(*), min(weight) < max(weight) from {sample.relation}"
        )
        if rows <= (MAX_SORTED_WITH_WEIGHTS if weighted else MAX_SORTED):
            return [each.binning(_sorted_edges(sample, each, weighted)) for each in numbers]
    return [each.binning(quantile_edges(sample, each.column, DECILES, each.special)) for each in numbers]


def quantile_edges(sample: Sample, value: str, parts: int, special: Sequence[float] = ()) -> list[float]:
    rows = sample.rows("portfolio/samples/edges", value=value, parts=parts, special=special)
    return _edges([row["edge"] for row in rows], rows[-1]["highest"] if rows else None)


def _sorted_edges(sample: Sample, number: Uncut, weighted: bool) -> list[float]:
    rows = sample.arrays(
        "portfolio/samples/numbers", columns=[number.column], outcome=False, weighted=weighted
    )
    return _edges(*cuts(rows["value_0"], rows.get("weight"), DECILES, number.special))


def _cut_and_counted(sample: InMemorySample, numbers: Sequence[Uncut]) -> list[Binning]:
    """Each column is counted while it is at hand, which saves reading it again."""

    def work(place: int, column: NumberColumn) -> Binning:
        number = numbers[place]
        binning = number.binning(_edges(*cuts(column.values, column.weights, DECILES, number.special)))
        sample.counted[binning, number.column] = count_column(binning, column)
        return binning

    return sample.each_column([each.column for each in numbers], work)


def _edges(lowest: list[float], highest: float | None) -> list[float]:
    if len(lowest) == 1 and highest is not None:
        # The highest value has nearly all the weight. One bin could never show a change, so it is set apart.
        return [highest, math.nextafter(highest, math.inf)]
    return lowest[1:]
