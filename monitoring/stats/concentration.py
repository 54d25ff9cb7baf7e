"""How evenly accounts are spread over the rating grades, as the ECB defines it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from monitoring.errors import UndefinedError
from monitoring.stats.significance import upper_tail


@dataclass(frozen=True)
class Concentration:
    herfindahl: float
    development_herfindahl: float
    p_value: float


def concentration(development: Sequence[float], current: Sequence[float]) -> Concentration:
    """From the weight in each grade. The index is 0 for an even spread and 1 for a single grade."""
    grades = len(current)
    if grades < 2:
        raise UndefinedError("there is only one grade")
    if not sum(development) or not sum(current):
        raise UndefinedError("no new account has a score")
    then, now = _variation(development), _variation(current)
    index = [max(1 + math.log((each**2 + 1) / grades) / math.log(grades), 0.0) for each in (now, then)]
    return Concentration(index[0], index[1], upper_tail(now - then, now**2 * (0.5 + now**2) / (grades - 1)))


def _variation(weights: Sequence[float]) -> float:
    grades, total = len(weights), sum(weights)
    return math.sqrt(grades * sum((weight / total - 1 / grades) ** 2 for weight in weights))
