"""A group is at most amber."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TypeVar

from monitoring.checks.calibration.judge import judge_pd
from monitoring.checks.colours import Family, Significance, Tested, at_most_amber, combined, inconclusive
from monitoring.checks.discrimination.judge import OVERLAP, is_below_floor, is_material_fall
from monitoring.checks.segments.result import AnyGroups, Group, GroupDiscrimination, Groups
from monitoring.checks.stability.judge import psi_colour
from monitoring.settings import Policy

AnyGroup = TypeVar("AnyGroup", bound=Group)


def tests(found: AnyGroups, family: Family = "parts") -> Iterator[tuple[Family, Tested]]:
    return ((family, test) for groups in found.values() for group in groups for test in group.tests)


def judge(found: Groups, significance: Significance, policy: Policy) -> Groups:
    return {
        name: [judge_group(each, significance, policy) for each in groups] for name, groups in found.items()
    }


def judge_group(group: AnyGroup, significance: Significance, policy: Policy) -> AnyGroup:
    pds = judge_pd(group.calibration, significance, policy, is_part=True) if group.calibration else None
    group = replace(
        group,
        stability=significance.colour(
            group.stability, "amber" if psi_colour(group.stability, policy) else None
        ),
        discrimination=_discrimination(group.discrimination, significance, policy),
        calibration=replace(pds, status=at_most_amber(pds.status)) if pds else None,
    )
    status = combined(group.tests)
    return replace(
        group, status="grey" if status == "green" and group.discrimination.gini is None else status
    )


def _discrimination(
    found: GroupDiscrimination, significance: Significance, policy: Policy
) -> GroupDiscrimination:
    """A group's Gini is noisy, so the floor acts on its interval and not on its estimate."""
    has_fallen, significant = is_material_fall(found.gini, found.development_gini), significance.of(found)
    if is_below_floor(found.gini_high, policy) or (has_fallen and significant):
        return replace(found, significant=significant, status="amber")
    if is_below_floor(found.gini, policy):
        return significance.unproven(found)
    if has_fallen and found.against == "floor":
        return inconclusive(found, OVERLAP)
    return significance.colour(found, "amber" if has_fallen else None)
