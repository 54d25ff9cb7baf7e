from collections.abc import Iterator
from dataclasses import replace

from monitoring.checks.colours import Family, Significance
from monitoring.checks.discrimination.result import DiscriminationResult
from monitoring.results import Status
from monitoring.settings import Policy

# Gini is materially down when it has lost more than this share of its development value.
MATERIAL_FALL = 0.2


def tests(found: DiscriminationResult) -> Iterator[tuple[Family, DiscriminationResult]]:
    if not found.overlaps_development:
        yield "outcomes", found


def judge(found: DiscriminationResult, significance: Significance, policy: Policy) -> DiscriminationResult:
    significant = significance.of(found)
    status = fall_status(found.gini, found.development_gini, significant)
    return replace(
        found, significant=significant, status="red" if is_below_floor(found.gini, policy) else status
    )


def is_below_floor(gini: float | None, policy: Policy) -> bool:
    return gini is not None and gini < policy.gini_floor


def is_material_fall(gini: float | None, development: float | None) -> bool:
    return gini is not None and development is not None and gini < (1 - MATERIAL_FALL) * development


def fall_status(gini: float | None, development: float | None, significant: bool) -> Status:
    if gini is None:
        return "grey"
    return "amber" if significant and is_material_fall(gini, development) else "green"


def warnings(found: DiscriminationResult, policy: Policy) -> Iterator[str]:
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
