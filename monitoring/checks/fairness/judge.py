from collections.abc import Iterator
from dataclasses import replace

from monitoring.checks.colours import Family, Significance, Tested, combined
from monitoring.checks.discrimination.judge import is_material_fall
from monitoring.checks.fairness.result import Gap, Gaps, ProtectedGroup, ProtectedGroups
from monitoring.checks.segments import judge as segments
from monitoring.settings import Policy


def tests(found: ProtectedGroups) -> Iterator[tuple[Family, Tested]]:
    yield from segments.tests(found, "protected groups")
    for gaps in (group.gaps for groups in found.values() for group in groups if group.gaps):
        yield from (("gaps", test) for test in gaps.tests)


def judge(found: ProtectedGroups, significance: Significance, policy: Policy) -> ProtectedGroups:
    return {name: [_group(each, significance, policy) for each in groups] for name, groups in found.items()}


def _group(group: ProtectedGroup, significance: Significance, policy: Policy) -> ProtectedGroup:
    assert group.gaps, "only a stored result can lack them"
    gini, pds = group.gaps.gini, group.gaps.actual_over_expected
    gaps = Gaps(
        gini=significance.colour(gini, "amber" if _ranks_worse(gini, policy) else None),
        actual_over_expected=pds
        and significance.colour(pds, "amber" if _is_priced_apart(pds, policy) else None),
    )
    status = combined(gaps.tests)
    return replace(
        segments.judge_group(group, significance, policy),
        gaps=gaps,
        status="grey" if status == "green" and gaps.gini.status == "grey" else status,
    )


def _ranks_worse(gap: Gap, policy: Policy) -> bool:
    """A fifth of a Gini near zero is nothing, so the gap must also be one that would justify a new model."""
    return is_material_fall(gap.own, gap.others) and (gap.others or 0) - (gap.own or 0) >= policy.min_gain


def _is_priced_apart(gap: Gap, policy: Policy) -> bool:
    low, high = sorted([gap.own or 0, gap.others or 0])
    return high > (1 + policy.calibration_tolerance) * low
