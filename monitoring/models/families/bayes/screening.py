"""Halim and Humira's screening: each characteristic against the outcome, by chi-square or Fisher's test."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from monitoring.models.binning.screening import p_value
from monitoring.models.binning.woe import Counts, Floats, Totals
from monitoring.models.training import TrainingSet

# Lenient, as is usual for a test of one characteristic at a time: with few bads it has little power, and
# the prior holds back a weak characteristic that passes.
LEVEL = 0.25
SIMULATED_TABLES = 4000


@dataclass(frozen=True)
class Screened:
    test: str
    p_value: float
    classes: int
    chi_square: float | None = None


def screen(training: TrainingSet, name: str, fixed: NDArray[Any] | None = None) -> Screened:
    """The classes ignore the outcome: bins that were fitted to it would make noise look significant.

    `fixed` is each row's bin, where the user has set the bins.
    """
    totals = Totals.of(training.is_bad, training.weight)
    max_classes = int(np.clip(np.sqrt(totals.events) / 2.5, 3, 10))
    if fixed is None:
        positions = _classes(
            training.rows[name], training.weight, training.special.get(name, []), max_classes
        )
    else:
        positions = fixed.astype(np.intp)
    counts = Counts.of(positions, training.is_bad, training.weight, positions.max() + 1)
    alone = (totals.share(counts) * totals.events).round(6) >= 1
    counts = counts.pooled(np.where(alone, alone.cumsum(), 0))
    return independence(np.column_stack(totals.effective(counts.take(counts.rows > 0))))


def independence(table: Floats) -> Screened:
    """One row a class, of goods and bads. Counts are small where a fifth of the cells expect under five."""
    if len(table) < 2:
        return Screened("chi-square", 1.0, len(table), 0.0)
    expected = np.outer(table.sum(axis=1), table.sum(axis=0)) / table.sum()
    if (expected.round(6) < 5).mean() >= 0.2:
        return Screened("Fisher", _fisher(table.round().astype(np.int64)), len(table))
    chi_square = float(((table - expected) ** 2 / expected).sum())
    return Screened("chi-square", p_value(chi_square, len(table) - 1), len(table), chi_square)


def _fisher(table: NDArray[np.int64]) -> float:
    """The chance of a table with these margins that is no likelier. Beyond two classes, it is simulated."""
    from scipy.special import gammaln, softmax

    table = table[np.lexsort(table.T)]
    sizes, bads = table.sum(axis=1), table[:, 1].sum()

    def log_chance(counts: NDArray[np.int64]) -> Any:
        return -(gammaln(counts + 1) + gammaln(sizes - counts + 1)).sum(axis=-1)

    seen = log_chance(table[:, 1]) + 1e-7
    if len(table) == 2:
        first = np.arange(max(0, bads - sizes[1]), min(bads, sizes[0]) + 1)
        chances = log_chance(np.column_stack([first, bads - first]))
        return min(1.0, float(softmax(chances)[chances <= seen].sum()))
    tables = np.random.default_rng(0).multivariate_hypergeometric(sizes, bads, SIMULATED_TABLES)
    return float(((log_chance(tables) <= seen).sum() + 1) / (SIMULATED_TABLES + 1))


def _classes(values: Any, weight: Floats, special: list[float], max_classes: int) -> NDArray[np.intp]:
    """Missing is class 0. Then come the categories, or the special codes and `max_classes` classes of like weight."""
    if hasattr(values, "cat"):
        return values.cat.codes.to_numpy().astype(np.intp) + 1
    numbers = values.to_numpy(dtype=float)
    classes = np.zeros(len(numbers), dtype=np.intp)
    for position, code in enumerate(special):
        classes[numbers == code] = position + 1
    amounts = (classes == 0) & ~np.isnan(numbers)
    distinct, rank = np.unique(numbers[amounts], return_inverse=True)
    if len(distinct) > max_classes:
        heaps = np.bincount(rank, weight[amounts])
        middles = ((heaps.cumsum() - heaps / 2) / heaps.sum() * max_classes).round(9).astype(np.intp)
        rank = middles[rank]
    classes[amounts] = rank + len(special) + 1
    return classes
