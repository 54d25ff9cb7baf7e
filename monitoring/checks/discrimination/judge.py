from collections.abc import Iterator
from dataclasses import replace

from monitoring.checks.colours import Family, Significance, inconclusive
from monitoring.checks.discrimination.result import DiscriminationResult
from monitoring.results import Status
from monitoring.settings import Policy

# Gini is materially down when it has lost more than this share of its development value.
MATERIAL_FALL = 0.2
OVERLAP = "it cannot be tested until the cohorts that gave the development Gini have left the pool"


def tests(found: DiscriminationResult) -> Iterator[tuple[Family, DiscriminationResult]]:
    if not found.overlaps_development:
        yield "whole book", found


def judge(found: DiscriminationResult, significance: Significance, policy: Policy) -> DiscriminationResult:
    if found.gini is None:
        return found
    outside = fall_colour(found.gini, found.development_gini)
    if is_below_floor(found.gini, policy):
        return replace(found, significant=significance.of(found), status="red")
    if not outside:
        return replace(found, significant=significance.of(found), status="green")
    return inconclusive(found, OVERLAP) if found.overlaps_development else significance.colour(found, outside)


def is_below_floor(gini: float | None, policy: Policy) -> bool:
    return gini is not None and gini < policy.gini_floor


def is_material_fall(gini: float | None, development: float | None) -> bool:
    return gini is not None and development is not None and gini < (1 - MATERIAL_FALL) * development


def fall_colour(gini: float | None, development: float | None) -> Status | None:
    return "amber" if is_material_fall(gini, development) else None


def warnings(found: DiscriminationResult, policy: Policy) -> Iterator[str]:
    yield from _unknown_outcomes(found, policy)
    if leavers := found.leavers:
        usual = (
            "" if leavers.development_share is None else f" ({leavers.development_share:.0%} at development)"
        )
        without = "" if leavers.gini_without is None else f" Without them it is {leavers.gini_without:.1%}."
        yield (
            f"{found.left_early:,} of those judged, or {leavers.share:.0%}{usual}, left the book before their window "
            f"closed and count as goods. So many leavers, as after a sale of loans, could move Gini.{without}"
        )


def _unknown_outcomes(found: DiscriminationResult, policy: Policy) -> Iterator[str]:
    """Where the unknown outcomes could take Gini across the floor or out of its interval."""
    bounds, low, high = found.gini_if_unknown, found.gini_low, found.gini_high
    if not bounds or low is None or high is None:
        return
    is_below = is_below_floor(found.gini, policy)
    if any(
        is_below_floor(gini, policy) != is_below or not low <= gini <= high
        for gini in (bounds.bad, bounds.good)
    ):
        yield (
            f"Unknown outcomes ({found.unknown:,}) could move the result: Gini would be "
            f"{bounds.bad:.2%} if all were bad, and {bounds.good:.2%} if all were good."
        )
