"""Whether PDs match the bad rates that followed."""

import bisect
import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from monitoring.errors import UndefinedError
from monitoring.stats.discrimination import ScoreCounts
from monitoring.stats.significance import upper_tail
from monitoring.stats.stability import ChiSquare


@dataclass(frozen=True)
class Rate:
    """A bad rate, and the number of unweighted accounts that would measure it as precisely."""

    value: float
    size: float

    @property
    def bads(self) -> float:
        return self.value * self.size

    @property
    def variance(self) -> float:
        return self.value * (1 - self.value) / self.size


def bad_rate(counts: ScoreCounts) -> Rate:
    """The size comes from the sandwich variance, since weights may depend on the outcome."""
    if not counts.accounts:
        raise UndefinedError("no account has a known outcome")
    total = counts.weight.sum()
    rate = float(counts.weight[counts.is_bad].sum() / total)
    if counts.bads in (0, counts.accounts):
        return Rate(float(counts.bads > 0), float(total**2 / counts.weight_sq.sum()))
    variance = np.sum(counts.weight_sq * (counts.is_bad - rate) ** 2) / total**2
    return Rate(rate, float(rate * (1 - rate) / variance))


def rise_p_value(then: Rate, now: Rate) -> float:
    """One-sided test that a bad rate has risen: the pooled two-sample test, corrected for continuity."""
    pooled, spread = (then.bads + now.bads) / (then.size + now.size), 1 / then.size + 1 / now.size
    return upper_tail(now.value - then.value - spread / 2, pooled * (1 - pooled) * spread)


def jeffreys_p_value(bads: float, size: float, pd: float) -> float:
    from scipy.special import betainc

    return float(betainc(bads + 0.5, size - bads + 0.5, pd))


def at_least(bads: float, size: float, pd: float, correlation: float = 0) -> float:
    """The chance of this many bads or more, under Basel's one-factor model. With no correlation, the binomial."""
    from scipy.special import betainc, betaincinv, ndtr, ndtri

    a, b = bads, size - bads + 1
    if a <= 1e-9 or b <= 1e-9:
        return float(a <= 1e-9)
    if correlation == 0 or pd in (0, 1):
        return float(betainc(a, b, pd))
    loading, rest = math.sqrt(correlation), math.sqrt(1 - correlation)
    # In a large book the chance given the economy is nearly a step, so integrate only across the step.
    ends = (ndtri(pd) - rest * ndtri(betaincinv(a, b, [1 - 1e-15, 1e-15]))) / loading
    low, high = np.clip(ends, -12, 12)
    nodes, weights = _quadrature()
    economy = (high + low) / 2 + (high - low) / 2 * nodes
    chance = betainc(a, b, ndtr((ndtri(pd) - loading * economy) / rest))
    across = np.sum(weights * chance * np.exp(-(economy**2) / 2)) * (high - low) / 2 / math.sqrt(2 * math.pi)
    return float(min(ndtr(low) + across, 1))


@functools.cache
def _quadrature() -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    return np.polynomial.legendre.leggauss(96)


def two_sided_p_value(bads: float, size: float, pd: float, correlation: float) -> float:
    too_many, too_few = (
        at_least(bads, size, pd, correlation),
        at_least(size - bads, size, 1 - pd, correlation),
    )
    return min(2 * min(too_many, too_few), 1.0)


def critical_bads(size: float, pd: float, correlation: float, confidence: float) -> int:
    """The fewest bads that a right PD would reach with a chance of at most 1 - `confidence`."""
    counts = range(math.floor(size) + 2)
    return bisect.bisect_left(
        counts, True, key=lambda bads: at_least(bads, size, pd, correlation) <= 1 - confidence
    )


def hosmer_lemeshow(grades: Sequence[tuple[Rate, float]]) -> ChiSquare:
    """Each grade is a rate and its PD. The PDs were not fitted to these data, so each gives a degree of freedom."""
    from scipy.special import chdtrc

    usable = [(rate, pd) for rate, pd in grades if 1e-12 < pd < 1]
    if not usable:
        raise UndefinedError("no grade has a PD between 0 and 1")
    statistic = sum(rate.size * (rate.value - pd) ** 2 / (pd * (1 - pd)) for rate, pd in usable)
    return ChiSquare(statistic, len(usable), float(chdtrc(len(usable), statistic)))
