"""Tail probabilities, and the correction for making many tests at once."""

import math
from collections.abc import Hashable, Mapping
from typing import TypeVar

Check = TypeVar("Check", bound=Hashable)

Z_95 = 1.959963984540054


def upper_tail(difference: float, variance: float) -> float:
    """The chance of a difference at least this large when the true one is zero."""
    if variance <= 0:
        return 0.0 if difference > 0 else 1.0
    return 0.5 * math.erfc(difference / math.sqrt(2 * variance))


def interval(estimate: float, variance: float, limit: float) -> tuple[float, float]:
    """The 95% normal interval, kept within plus and minus `limit`."""
    margin = Z_95 * math.sqrt(variance)
    return max(estimate - margin, -limit), min(estimate + margin, limit)


def holm(p_values: Mapping[Check, float], alpha: float) -> set[Check]:
    """The checks that are significant when the chance of any false alarm among them is limited to `alpha`."""
    significant = set()
    for rank, check in enumerate(sorted(p_values, key=p_values.__getitem__)):
        if p_values[check] > alpha / (len(p_values) - rank):
            break
        significant.add(check)
    return significant
