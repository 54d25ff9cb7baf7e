"""A shortcut for a sample whose columns fit in memory a few at a time: NumPy sorts them far faster than SQL."""

from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from monitoring.models.binning.bins import Binning
from monitoring.portfolio.samples.counting import Binned
from monitoring.portfolio.samples.curve import roc_of_tallies
from monitoring.portfolio.samples.distribution import Distribution
from monitoring.portfolio.samples.edges import DecileColumn
from monitoring.portfolio.samples.sample import Sample, as_risk
from monitoring.portfolio.samples.steps import contiguous_intervals
from monitoring.stats import sorting
from monitoring.stats.discrimination import Curve, Floats, ScoreCounts
from monitoring.warehouse.database import Row

# The numbers fetched at once.
MAX_NUMBERS = 3_000_000
# The rows counted at once: few enough to stay in the processor's cache, and to keep sums from drifting.
BLOCK = 2**16
# As numbers.sql codes them.
OUTCOMES = (False, True, None)

T = TypeVar("T")


class NumberColumn(NamedTuple):
    values: Floats
    outcomes: Any
    weights: Floats | None


@dataclass(frozen=True)
class InMemorySample(Sample):
    """Its engine is DuckDB. Its `size` is known, and unless it `is_weighted` each row has a weight of one."""

    is_weighted: bool = True
    # What `count_bins` and `ranked_counts` have found so far.
    counted: dict[Binned, list[Row]] = field(default_factory=dict, init=False, compare=False)
    ranked: dict[str, ScoreCounts] = field(default_factory=dict, init=False, compare=False)

    def cut_in_deciles(self, numbers: Sequence[DecileColumn]) -> list[Binning]:
        """Each column is counted while it is at hand, which saves reading it again."""

        def work(place: int, column: NumberColumn) -> Binning:
            binning = numbers[place].cut(column.values, column.weights)
            self.counted[binning, numbers[place].column] = count_column(binning, column)
            return binning

        return self._each_column([each.column for each in numbers], work)

    def count_bins(self, columns: Sequence[Binned], *by: str) -> list[list[Row]]:
        if by != ("is_bad",):
            return super().count_bins(columns, *by)
        numbers = [each for each in columns if each not in self.counted and each[0].numeric]
        texts = [each for each in columns if each not in self.counted and not each[0].numeric]
        found = self._each_column(
            [sql for _, sql in numbers], lambda at, rows: count_column(numbers[at][0], rows)
        )
        self.counted.update(zip(numbers + texts, found + super().count_bins(texts, *by), strict=True))
        return [self.counted[each] for each in columns]

    def distribution(self) -> Distribution:
        return Distribution.of_scores(self._scores.values, self._scores.weights)

    def ranked_counts(self, higher_is: str) -> ScoreCounts:
        if higher_is not in self.ranked:
            goods, bads = self._tallies(higher_is)
            self.ranked[higher_is] = sorting.as_counts([sorting.merge_goods(goods, bads)], [bads])
        return self.ranked[higher_is]

    def prepare_ranking(self, higher_is: str) -> None:
        self.ranked_counts(higher_is)

    def ranked_with_curve(self, higher_is: str) -> tuple[ScoreCounts, Curve]:
        return roc_of_tallies(*self._tallies(higher_is))

    def _each_column(self, columns: Sequence[str], work: Callable[[int, NumberColumn], T]) -> list[T]:
        """`work` is given a column's place and its rows. It runs while the next columns are read."""
        at_once, found = max(MAX_NUMBERS // max(self.size, 1), 1), list[Future[T]]()
        with ThreadPoolExecutor(
            self.engine.fetch("select least(current_setting('threads'), 2)")[0][0]
        ) as pool:
            for start in range(0, len(columns), at_once):
                fetched = self._columns(columns[start : start + at_once])
                if found:
                    found[-1].result()
                found += [pool.submit(work, place, column) for place, column in enumerate(fetched, start)]
                del fetched
        return [each.result() for each in found]

    @cached_property
    def _scores(self) -> NumberColumn:
        return self._fetch(["score"])[0]

    def _tallies(self, higher_is: str) -> tuple[sorting.Tally, sorting.Tally]:
        """The goods and the bads at each risk."""
        scores, outcomes, weights = self._scores
        goods, bads = (
            sorting.tally(as_risk(scores[side], higher_is), None if weights is None else weights[side])
            for side in (outcomes == 0, outcomes == 1)
        )
        return goods, bads

    def _columns(self, columns: Sequence[str]) -> list[NumberColumn]:
        others = [column for column in columns if column != "score"]
        fetched = iter(self._fetch(others) if others else ())
        return [self._scores if column == "score" else next(fetched) for column in columns]

    def _fetch(self, columns: Sequence[str]) -> list[NumberColumn]:
        rows = self.arrays(
            "portfolio/samples/numbers", columns=columns, outcome=True, weighted=self.is_weighted
        )
        return [
            NumberColumn(rows[f"value_{at}"], rows["outcome"], rows.get("weight"))
            for at in range(len(columns))
        ]


def count_column(binning: Binning, column: NumberColumn) -> list[Row]:
    """A row for each bin and outcome, as `count_bins` gives."""
    totals = np.zeros((3, (len(binning.bins) + 1) * len(OUTCOMES)))
    places = _placer(binning)
    for start in range(0, len(column.values), BLOCK):
        block = slice(start, start + BLOCK)
        cells = (places(column.values[block]) * len(OUTCOMES) + column.outcomes[block]).astype(np.intp)
        weights = None if column.weights is None else column.weights[block]
        rows = np.bincount(cells, minlength=totals.shape[1])
        sums = (
            [rows] * 2
            if weights is None
            else [np.bincount(cells, w, len(rows)) for w in (weights, weights**2)]
        )
        totals += [rows, *sums]
    return [
        {"position": cell // len(OUTCOMES) - 1, "category": None, "is_bad": OUTCOMES[cell % len(OUTCOMES)]}
        | {"accounts": int(rows), "weight": weight, "weight_sq": weight_sq}
        for cell, (rows, weight, weight_sq) in enumerate(totals.T.tolist())
        if rows
    ]


def _placer(binning: Binning) -> Callable[[Floats], Any]:
    """Gives one more than each value's position, so that no bin is zero."""
    edges, positions = contiguous_intervals(binning) or ([], [])
    if positions != list(range(len(edges) + 1)):
        return lambda values: binning.positions(values) + 1
    codes = [code for bin in binning.bins for code in bin.codes]
    *of_codes, of_missing = (binning.positions([*codes, np.nan]) + 1).tolist()
    smallest = np.min_scalar_type((len(binning.bins) + 1) * len(OUTCOMES))

    def places(values: Floats) -> Any:
        found = np.isnan(values).astype(smallest) * of_missing + (values == values)
        for edge in edges:
            found += values >= edge
        for code, place in zip(codes, of_codes, strict=True):
            found[values == code] = place
        return found

    return places
