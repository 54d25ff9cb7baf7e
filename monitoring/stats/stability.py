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
    """(a - e) ln(a / e) for each bin, where an empty bin counts as half a row."""
    e, a = (np.where(side.weights > 0, side.shares, 0.5 / side.rows) for side in (expected, actual))
    return (a - e) * np.log(a / e)


def critical_psi(n: float, m: float, bins: int, alpha: float) -> float:
    """The PSI that two samples of one population pass with probability `alpha` (Yurdakul and Naranjo)."""
    from scipy.special import chdtri

    return float((1 / n + 1 / m) * chdtri(bins - 1, alpha)) if bins > 1 else 0.0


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
