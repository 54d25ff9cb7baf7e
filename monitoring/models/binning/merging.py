"""The best way to merge a row of fine classes into bins that follow a trend."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from monitoring.models.binning.thin import is_small, is_thin
from monitoring.models.binning.woe import MIN_SHARE, Counts, Floats, Totals, weight_of_evidence

# Each trend of the bad rate, and the directions that the weight of evidence takes under it. Zero is either.
TRENDS = {"rising": (-1,), "falling": (1,), "peak": (-1, 1), "valley": (1, -1), "free": (0,)}
# In chi-square units: a small bin must do better than joining its neighbours, by a test at 0.1%.
SMALL_BIN_COST = 10.83


@dataclass(frozen=True)
class Merge:
    """`cuts` are the classes that start a new bin. `merit` is twice the log-likelihood, less their cost."""

    cuts: tuple[int, ...]
    merit: float
    trend: str


def best_merges(
    runs: Counts, whole: Counts, totals: Totals, trends: list[str], cut_cost: float
) -> list[Merge]:
    """For each trend, the most likely bins, of which none is thin. Each cut must gain `cut_cost`."""
    woe = weight_of_evidence(runs, totals).round(9)
    allowed = ~is_thin(runs, whole) & (totals.share(runs).round(9) >= MIN_SHARE)
    cost = cut_cost + SMALL_BIN_COST * is_small(runs, whole)
    merit = np.where(allowed, _likelihood(runs, totals) - cost, -np.inf)
    best = _best_merits(merit, woe, trends)
    return [_traced(each, woe, trend) for each, trend in zip(best, trends, strict=True)]


def _likelihood(runs: Counts, totals: Totals) -> Floats:
    """Twice the log-likelihood, in effective accounts so that precision comes from the rows."""
    good, bad = totals.effective(runs)

    def entropy(count: Floats) -> Floats:
        return count * np.log(np.where(count > 0, count, 1))

    return 2 * (entropy(good) + entropy(bad) - entropy(good + bad))


def _allowed(step: Floats) -> NDArray[np.bool_]:
    """Whether each step in the weight of evidence goes in the directions 0, 1 and -1."""
    return np.array([step != 0, step > 0, step < 0])


def _best_merits(merit: Floats, woe: Floats, trends: list[str]) -> Floats:
    """Dynamic programming over the trend, the leg of it that the last bin is on, and that bin [i, j)."""
    size = len(merit)
    # A trend with one leg gets a second, which nothing reads.
    directions = np.array([(TRENDS[trend][0], TRENDS[trend][-1]) for trend in trends])
    best = np.full((*directions.shape, size, size), -np.inf)
    best[:, 0, 0] = merit[0]
    for start in range(1, size - 1):
        allowed = _allowed(woe[start, start + 1 :] - woe[:start, start, None])[directions]
        before = np.maximum.accumulate(best[:, :, :start, start, None], axis=1)
        best[:, :, start, start + 1 :] = (
            np.where(allowed, before, -np.inf).max(axis=2) + merit[start, start + 1 :]
        )
    return best


def _traced(best: Floats, woe: Floats, trend: str) -> Merge:
    """The cuts behind one trend's best merit, from the last bin back."""
    directions, size = TRENDS[trend], len(woe)
    end = size - 1
    leg, start = divmod(int(best[: len(directions), :, end].argmax()), size)
    total = float(best[leg, start, end])
    cuts = []
    while start > 0:
        cuts.append(start)
        allowed = _allowed(woe[start, end] - woe[:, start])[directions[leg]]
        came_from = np.where(allowed, best[: leg + 1, :, start], -np.inf).argmax()
        (leg, start), end = divmod(int(came_from), size), start
    return Merge(tuple(reversed(cuts)), total, trend if cuts else "flat")
