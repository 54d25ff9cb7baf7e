"""Goods and bads by bin, and their weight of evidence."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

MIN_SHARE = 0.02
MIN_ROWS = 20


def is_unweighted(weight: Floats) -> bool:
    return bool((weight == 1).all())


@dataclass(frozen=True)
class Counts:
    """The weight and the number of rows of the goods and bads in each bin."""

    good: Floats
    bad: Floats
    good_rows: Floats
    bad_rows: Floats

    @classmethod
    def of(
        cls, positions: NDArray[np.intp], is_bad: NDArray[np.bool_], weight: Floats, bins: int
    ) -> "Counts":
        cells = 2 * positions
        cells += is_bad
        rows = np.bincount(cells, minlength=2 * bins).astype(float)
        weights = rows if is_unweighted(weight) else np.bincount(cells, weight, 2 * bins).astype(float)
        return cls(weights[::2], weights[1::2], rows[::2], rows[1::2])

    @property
    def rows(self) -> Floats:
        return self.good_rows + self.bad_rows

    @property
    def columns(self) -> tuple[Floats, ...]:
        return self.good, self.bad, self.good_rows, self.bad_rows

    def take(self, chosen: Any) -> "Counts":
        return Counts(*(column[chosen] for column in self.columns))

    def pooled(self, groups: NDArray[np.intp]) -> "Counts":
        """The counts after each bin joins its numbered group."""
        return Counts(*(np.bincount(groups, column).astype(float) for column in self.columns))

    def runs(self) -> "Counts":
        """Square tables whose cell [i, j] holds bins i up to but not including j."""
        sums = (np.concatenate([[0], column.cumsum()]) for column in self.columns)
        return Counts(*(np.triu(each[None, :] - each[:, None]) for each in sums))


@dataclass(frozen=True)
class Totals:
    """The whole sample's weight of goods and bads, and how many rows of equal weight each is worth."""

    good: float
    bad: float
    effective_goods: float
    effective_bads: float

    @classmethod
    def of(cls, is_bad: NDArray[np.bool_], weight: Floats) -> "Totals":
        if is_unweighted(weight):
            bads = np.float64(np.count_nonzero(is_bad))
            return cls(len(weight) - bads, bads, len(weight) - bads, bads)
        good, bad = weight[~is_bad], weight[is_bad]
        return cls(good.sum(), bad.sum(), good.sum() ** 2 / (good @ good), bad.sum() ** 2 / (bad @ bad))

    @property
    def events(self) -> float:
        """The effective number of the rarer outcome, which limits precision."""
        return min(self.effective_goods, self.effective_bads)

    def share(self, counts: Counts) -> Floats:
        return (counts.good + counts.bad) / (self.good + self.bad)

    def effective(self, counts: Counts) -> tuple[Floats, Floats]:
        """Goods and bads in rows of equal weight: the same odds ratios, at the rows' own precision."""
        return counts.good * self.effective_goods / self.good, counts.bad * self.effective_bads / self.bad


def weight_of_evidence(counts: Counts, totals: Totals, steady: Any = False) -> Floats:
    """ln(g/b) + ln(B/G) for each bin: above zero is safer than average.

    A bin with no goods or no bads, or one marked in `steady`, first gets half an account of the rarer
    outcome and the other in proportion. That draws it towards zero, which is what an empty bin gets.
    """
    prior = ((counts.good_rows == 0) | (counts.bad_rows == 0) | steady) * 0.5 / totals.events
    return np.log((counts.good / totals.good + prior) / (counts.bad / totals.bad + prior))


def information_values(counts: Counts, totals: Totals, woe: Floats) -> Floats:
    """Each bin's part of the information value."""
    return (counts.good / totals.good - counts.bad / totals.bad) * woe
