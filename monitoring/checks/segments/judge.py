"""A group is at most amber."""

from collections.abc import Iterator
from dataclasses import replace

from monitoring.checks.calibration.judge import judge_pd
from monitoring.checks.colours import Family, Significance, Tested, at_most_amber, overall
from monitoring.checks.discrimination.judge import fall_status, is_below_floor
from monitoring.checks.segments.result import Group, GroupDiscrimination, Groups, GroupStability
from monitoring.checks.stability.judge import psi_status
from monitoring.settings import Policy


def tests(found: Groups, stability: Family, outcomes: Family) -> Iterator[tuple[Family, Tested]]:
    for group in (group for groups in found.values() for group in groups):
        yield from ((stability if test is group.stability else outcomes, test) for test in group.tests)


def judge(found: Groups, significance: Significance, policy: Policy) -> Groups:
    return {name: [_group(each, significance, policy) for each in groups] for name, groups in found.items()}


def _group(group: Group, significance: Significance, policy: Policy) -> Group:
    pds = judge_pd(group.calibration, significance, policy, is_part=True) if group.calibration else None
    group = replace(
        group,
        stability=_stability(group.stability, significance.of(group.stability), policy),
        discrimination=_discrimination(group.discrimination, significance.of(group.discrimination), policy),
        calibration=replace(pds, status=at_most_amber(pds.status)) if pds else None,
    )
    return replace(group, status=overall((each.status for each in group.tests), group.discrimination.status))


def _stability(found: GroupStability, significant: bool, policy: Policy) -> GroupStability:
    return replace(
        found, significant=significant, status=at_most_amber(psi_status(found.psi, significant, policy))
    )


def _discrimination(found: GroupDiscrimination, significant: bool, policy: Policy) -> GroupDiscrimination:
    """A group's Gini is noisy, so even the floor acts on it only where the fall is significant."""
    if significant and is_below_floor(found.gini, policy):
        return replace(found, significant=True, status="amber")
    return replace(
        found, significant=significant, status=fall_status(found.gini, found.development_gini, significant)
    )
