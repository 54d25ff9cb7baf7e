"""The best way to merge a row of fine classes into bins that follow a trend."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from monitoring.models.woe import Counts, Floats, Totals, weight_of_evidence

# Each trend of the bad rate, and the directions that the weight of evidence takes under it. Zero is either.
TRENDS = {"rising": (-1,), "falling": (1,), "peak": (-1, 1), "valley": (1, -1), "free": (0,)}


@dataclass(frozen=True)
class Merge:
    """`cuts` are the classes that start a new bin. `merit` is twice the log-likelihood, less their cost."""

    cuts: tuple[int, ...]
    merit: float
    trend: str


def best_merges(classes: Counts, totals: Totals, trends: list[str], cut_cost: float) -> list[Merge]:
    """For each trend, the most likely bins of the minimum size, where each cut must gain `cut_cost`."""
    runs = _runs(classes)
    woe = weight_of_evidence(runs, totals).round(9)
    merit = np.where(totals.large_enough(runs), _likelihood(runs, totals) - cut_cost, -np.inf)
    return [_search(merit, woe, trend) for trend in trends]


def _runs(classes: Counts) -> Counts:
    """Square tables whose cell [i, j] holds classes i up to but not including j."""
    sums = (np.concatenate([[0], column.cumsum()]) for column in classes.columns)
    return Counts(*(np.triu(each[None, :] - each[:, None]) for each in sums))


def _likelihood(runs: Counts, totals: Totals) -> Floats:
    """Twice the log-likelihood, in effective accounts so that precision comes from the rows."""
    good, bad = totals.effective(runs)

    def entropy(count: Floats) -> Floats:
        return count * np.log(np.where(count > 0, count, 1))

    return 2 * (entropy(good) + entropy(bad) - entropy(good + bad))


def _search(merit: Floats, woe: Floats, trend: str) -> Merge:
    """Dynamic programming over the last bin [i, j) and the leg of the trend that it is on."""
    directions = TRENDS[trend]
    size = len(merit)
    best = np.full((len(directions), size, size), -np.inf)
    best[0, 0] = merit[0]
    came_from: NDArray[np.intp] = np.zeros(best.shape, dtype=np.intp)
    for start in range(1, size - 1):
        step = woe[start, None, :] - woe[:, start, None]
        for leg, direction in enumerate(directions):
            allowed = direction * step > 0 if direction else step != 0
            before = np.where(allowed, best[: leg + 1, :, start, None], -np.inf).reshape(-1, size)
            came_from[leg, start] = before.argmax(axis=0)
            best[leg, start] = before.max(axis=0) + merit[start]
    end = size - 1
    leg, start = divmod(int(best[:, :, end].argmax()), size)
    total = float(best[leg, start, end])
    cuts = []
    while start > 0:
        cuts.append(start)
        (leg, start), end = divmod(int(came_from[leg, start, end]), size), start
    return Merge(tuple(reversed(cuts)), total, trend if cuts else "flat")
