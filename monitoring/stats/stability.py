"""How far a population has moved: PSI, its critical value, and the two-sample tests."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from monitoring.errors import UndefinedError

FEWEST_EXPECTED = 5


@dataclass(frozen=True)
class BinCounts:
    """One sample's weight in each bin, with its number of rows and the sum of its squared weights."""

    weights: NDArray[np.float64]
    rows: int
    weight_sq: float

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


def stability(development: BinCounts, current: BinCounts, alpha: float) -> Stability:
    """How far the current population has moved from the development sample."""
    if not development.rows or not current.rows:
        raise UndefinedError("no new accounts" if development.rows else "no development accounts")
    used = (development.weights > 0) | (current.weights > 0)
    terms = np.where(used, divergence_terms(development, current), 0.0)
    critical = critical_psi(development.effective_size, current.effective_size, int(used.sum()), alpha)
    return Stability(float(terms.sum()), critical, tuple(terms.tolist()), chi_square(development, current))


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
    observed = np.array([development.shares, current.shares]) * sizes[:, None]
    # The allowance keeps a bin that expects exactly five from being pooled by a rounding error.
    thin = observed.sum(axis=0) * sizes.min() / sizes.sum() < FEWEST_EXPECTED - 1e-9
    observed = np.column_stack([observed[:, ~thin], observed[:, thin].sum(axis=1)])
    observed = observed[:, observed.sum(axis=0) > 0]
    freedom = observed.shape[1] - 1
    if freedom < 1:
        return ChiSquare(0.0, 0, 1.0)
    expected = np.outer(sizes, observed.sum(axis=0)) / sizes.sum()
    statistic = float(((observed - expected) ** 2 / expected).sum())
    return ChiSquare(statistic, freedom, float(chdtrc(freedom, statistic)))


@dataclass(frozen=True)
class KolmogorovSmirnov:
    statistic: float
    critical: float
    p_value: float


def two_sample_ks(
    old_values: NDArray[np.float64],
    old: BinCounts,
    new_values: NDArray[np.float64],
    new: BinCounts,
    alpha: float,
) -> KolmogorovSmirnov:
    """From the weight at each distinct value, lowest first. Asymptotic, and conservative where values tie."""
    from scipy.special import kolmogi, kolmogorov

    values = np.concatenate([old_values, new_values])
    then, now = (
        np.concatenate([[0], np.cumsum(counts.shares)])[np.searchsorted(own, values, side="right")]
        for own, counts in ((old_values, old), (new_values, new))
    )
    gap, error = float(np.abs(then - now).max()), (1 / old.effective_size + 1 / new.effective_size) ** 0.5
    return KolmogorovSmirnov(gap, float(kolmogi(alpha)) * error, float(kolmogorov(gap / error)))


def equal_weight_edges(values: NDArray[np.float64], counts: BinCounts, parts: int) -> NDArray[np.float64]:
    """Edge k is the smallest value with at least k parts of the weight below it, as in edges.sql."""
    parts_below = np.floor((np.cumsum(counts.shares) - counts.shares) * parts + 1e-10)
    return values[1:] if len(values) <= parts else values[1:][np.diff(parts_below) > 0]
