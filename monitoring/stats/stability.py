"""How far a population has moved: PSI, its critical value, and the two-sample tests."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from monitoring.errors import UndefinedError
from monitoring.stats.permutation import permutation_p_value

MIN_EXPECTED = 5
# A pool of thin bins that holds more of either sample than this would hide real shifts.
MAX_POOLED = 0.2

# Some of a sample's distinct values, and the share of its weight at each. Pages come lowest first.
Page = tuple[NDArray[np.float64], NDArray[np.float64]]


@dataclass(frozen=True)
class BinCounts:
    """One sample's weight in each bin, with its number of rows and the sum of its squared weights."""

    weights: NDArray[np.float64]
    rows: int
    weight_sq: float
    # The rows in each bin, where they are known.
    bin_rows: NDArray[np.int64] | None = None

    @property
    def is_weighted(self) -> bool:
        return self.effective_size < self.rows * (1 - 1e-9)

    @property
    def shares(self) -> NDArray[np.float64]:
        return self.weights / self.weights.sum()

    @property
    def effective_size(self) -> float:
        return float(self.weights.sum() ** 2 / self.weight_sq)


@dataclass(frozen=True)
class ChiSquare:
    statistic: float
    degrees_of_freedom: int
    p_value: float


@dataclass(frozen=True)
class Stability:
    psi: float
    critical_psi: float
    by_bin: tuple[float, ...]
    test: ChiSquare
    # Only where the chi-square test has pooled too much.
    permutation_p_value: float | None

    @property
    def p_value(self) -> float:
        return self.test.p_value if self.permutation_p_value is None else self.permutation_p_value

    @property
    def replaced_p_value(self) -> float | None:
        return None if self.permutation_p_value is None else self.test.p_value


def stability(development: BinCounts, current: BinCounts, alpha: float) -> Stability:
    """How far the current population has moved from the development sample."""
    if not development.rows or not current.rows:
        raise UndefinedError("no new accounts" if development.rows else "no development accounts")
    used = (development.weights > 0) | (current.weights > 0)
    terms = np.where(used, divergence_terms(development, current), 0.0)
    critical = critical_psi(development.effective_size, current.effective_size, int(used.sum()), alpha)
    observed, thin = _observed(development, current)
    hides = (observed[:, thin].sum(axis=1) / observed.sum(axis=1)).max() > MAX_POOLED + 1e-9
    permuted = _permuted(development, current, observed) if hides else None
    test = chi_square(development, current)
    return Stability(float(terms.sum()), critical, tuple(terms.tolist()), test, permuted)


def _permuted(development: BinCounts, current: BinCounts, observed: NDArray[np.float64]) -> float | None:
    # A nudge, so that scaling the weights cannot turn a half the other way.
    effective = np.rint(observed + 1e-9).astype(np.int64)
    if not (development.is_weighted or current.is_weighted):
        return permutation_p_value(effective)
    if development.bin_rows is None or current.bin_rows is None:
        return None
    # In a thin bin one heavy row looks like several accounts. Rows alone would mistake a change of sampling for a
    # shift. So both must show it.
    rows = np.array([development.bin_rows, current.bin_rows])
    return max(permutation_p_value(effective), permutation_p_value(rows))


def divergence_terms(expected: BinCounts, actual: BinCounts) -> NDArray[np.float64]:
    e, a = floored_shares(expected), floored_shares(actual)
    return (a - e) * np.log(a / e)


def floored_shares(counts: BinCounts) -> NDArray[np.float64]:
    """An empty bin counts as half a row, and the other shares are left as they are."""
    return np.where(counts.weights > 0, counts.shares, 0.5 / counts.rows)


def critical_psi(n: float, m: float, bins: int, alpha: float) -> float:
    """The PSI that two samples of one population pass with probability `alpha` (Yurdakul and Naranjo)."""
    return (1 / n + 1 / m) * critical_chi_square(bins - 1, alpha)


def critical_chi_square(freedom: int, alpha: float) -> float:
    from scipy.special import chdtri

    return float(chdtri(freedom, alpha)) if freedom > 0 else 0.0


def chi_square(development: BinCounts, current: BinCounts) -> ChiSquare:
    """The two-sample test. Thin bins are pooled: left alone, they raise false alarms in small samples."""
    from scipy.special import chdtrc

    sizes = np.array([development.effective_size, current.effective_size])
    observed, thin = _observed(development, current)
    observed = np.column_stack([observed[:, ~thin], observed[:, thin].sum(axis=1)])
    observed = observed[:, observed.sum(axis=0) > 0]
    freedom = observed.shape[1] - 1
    if freedom < 1:
        return ChiSquare(0.0, 0, 1.0)
    expected = np.outer(sizes, observed.sum(axis=0)) / sizes.sum()
    statistic = float(((observed - expected) ** 2 / expected).sum())
    return ChiSquare(statistic, freedom, float(chdtrc(freedom, statistic)))


def _observed(development: BinCounts, current: BinCounts) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """Each sample's effective count in each bin, and which bins are thin."""
    sizes = np.array([development.effective_size, current.effective_size])
    observed = np.array([development.shares, current.shares]) * sizes[:, None]
    # The allowance keeps a bin that expects exactly five from being pooled by a rounding error.
    return observed, observed.sum(axis=0) * sizes.min() / sizes.sum() < MIN_EXPECTED - 1e-9


@dataclass(frozen=True)
class KolmogorovSmirnov:
    statistic: float
    critical: float
    p_value: float


def two_sample_ks(
    old_pages: Iterable[Page], old: BinCounts, new_pages: Iterable[Page], new: BinCounts, alpha: float
) -> KolmogorovSmirnov:
    """Asymptotic, and conservative where values tie."""
    from scipy.special import kolmogi, kolmogorov

    gap, error = _largest_gap(old_pages, new_pages), (1 / old.effective_size + 1 / new.effective_size) ** 0.5
    return KolmogorovSmirnov(gap, float(kolmogi(alpha)) * error, float(kolmogorov(gap / error)))


def _largest_gap(old: Iterable[Page], new: Iterable[Page]) -> float:
    streams, gap = (_running(old), _running(new)), 0.0
    sides = [next(stream) for stream in streams]
    while True:
        # Up to here, both running shares are known.
        limit = min(values[-1] for values, _ in sides)
        ends = [np.searchsorted(values, limit, side="right") for values, _ in sides]
        for (values, reached), (others, theirs), end in zip(sides, sides[::-1], ends, strict=True):
            gaps = reached[1 : end + 1] - theirs[np.searchsorted(others, values[:end], side="right")]
            gap = float(np.abs(gaps).max(initial=gap))
        for side, ((values, reached), end) in enumerate(zip(sides, ends, strict=True)):
            rest = (values[end:], reached[end:]) if end < len(values) else next(streams[side], None)
            if rest is None:
                # One sample is all counted, so the gap can only close.
                return gap
            sides[side] = rest


def _running(pages: Iterable[Page]) -> Iterator[Page]:
    """Each page's values, with the share below the first of them and the share up to each."""
    reached = np.zeros(1)
    for values, shares in pages:
        reached = np.cumsum(np.concatenate([reached[-1:], shares]))
        yield values, reached


def equal_weight_edges(pages: Iterable[Page], parts: int) -> list[float]:
    """Edge k is the smallest value with at least k parts of the weight below it, as in edges.sql."""
    lowest: list[float] = []
    edges: list[float] = []
    reached, parts_below = np.zeros(1), np.zeros(1)
    for values, shares in pages:
        reached, before = np.cumsum(np.concatenate([reached[-1:], shares]))[1:], parts_below[-1]
        parts_below = np.floor((reached - shares) * parts + 1e-10)
        edges += values[np.diff(parts_below, prepend=before) > 0].tolist()
        lowest = (lowest + values[: parts + 1].tolist())[: parts + 1]
    return lowest[1:] if len(lowest) <= parts else edges
