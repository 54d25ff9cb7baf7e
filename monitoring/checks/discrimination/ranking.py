"""A Gini from counts, wherever one is needed: a month, a cohort, a group or a hold-out."""

from collections.abc import Callable
from functools import partial

from monitoring.checks.colours import more_needed
from monitoring.checks.discrimination.result import CurvePoints, Ranking
from monitoring.errors import UndefinedError
from monitoring.stats.discrimination import Curve, Discrimination, Estimate, ScoreCounts, discrimination
from monitoring.stats.sample_size import growth_for_fall
from monitoring.terms import Terms


def ranking(counts: ScoreCounts, min_bads: int, terms: Terms) -> tuple[Ranking, Discrimination | None]:
    try:
        if not counts.accounts:
            raise UndefinedError(f"no scored {terms.account} has a known outcome")
        if 0 < counts.bads < min_bads:
            raise UndefinedError(f"too few bads: {counts.bads}, where {min_bads} are needed")
        found = discrimination(counts)
    except UndefinedError as error:
        return Ranking(accounts=counts.accounts, bads=counts.bads, reason=str(error)), None
    gini, (low, high) = found.gini.value, found.interval
    return Ranking(accounts=counts.accounts, bads=counts.bads, gini=gini, gini_low=low, gini_high=high), found


def more_bads(then: Estimate, now: Estimate, bads: int) -> Callable[[float], str]:
    """What would settle a fall in Gini."""
    return more_needed(bads, "bad", partial(growth_for_fall, then, now))


def for_drawing(curve: Curve) -> CurvePoints:
    return [[round(x, 5), round(y, 5)] for x, y in curve]
