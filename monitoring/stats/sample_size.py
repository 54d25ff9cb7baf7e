"""How many times larger a sample must be for its figure, if that stays as it is, to be significant at a level.

Each gives None where no size would do, because the sample that it is compared with is too small.
"""

import bisect
from collections.abc import Callable
from statistics import NormalDist

from monitoring.stats.calibration import Rate, rise_p_value, two_sided_p_value
from monitoring.stats.discrimination import Estimate
from monitoring.stats.stability import BinCounts, critical_chi_square

# Growth is searched in steps of 1%, up to about a million times.
STEP, STEPS = 1.01, 1400


def growth_for_fall(then: Estimate, now: Estimate, level: float) -> float | None:
    room = ((then.value - now.value) / NormalDist().inv_cdf(level)) ** 2 - then.variance
    return now.variance / room if room > 0 and now.value < then.value else None


def growth_for_rise(then: Rate, now: Rate, level: float) -> float | None:
    return _least(lambda growth: rise_p_value(then, Rate(now.value, now.size * growth)) <= level)


def growth_for_pd(rate: Rate, pd: float, level: float) -> float | None:
    return _least(lambda growth: two_sided_p_value(rate.bads * growth, rate.size * growth, pd, 0) <= level)


def growth_for_shift(
    then: BinCounts, now: BinCounts, psi: float, limit: float, p_value: float, level: float
) -> float | None:
    """Noise is part of a PSI, and shrinks with size. So this is for the rest of it, or for one at the limit."""
    freedom = max(int(((then.weights > 0) | (now.weights > 0)).sum()) - 1, 1)
    old, new, critical = 1 / then.effective_size, 1 / now.effective_size, critical_chi_square(freedom, level)
    room = max(psi - (old + new) * freedom, limit) / critical
    # Empty bins can put more into a PSI than its test sees.
    room = min(room, (old + new) * critical_chi_square(freedom, p_value) / critical)
    return new / (room - old) if room > old else None


def _least(is_enough: Callable[[float], bool]) -> float | None:
    step = bisect.bisect_left(range(STEPS), True, key=lambda step: is_enough(STEP**step))
    return STEP**step if step < STEPS else None
