from dataclasses import replace
from typing import TypeVar

from monitoring.checks.calibration.result import Calibration, PdTest
from monitoring.checks.colours import Family, Significance, at_most_amber, worst
from monitoring.results import Status
from monitoring.settings import Policy

AnyCalibration = TypeVar("AnyCalibration", bound=Calibration)
AnyPdTest = TypeVar("AnyPdTest", bound=PdTest)


def tests(found: Calibration) -> list[tuple[Family, PdTest]]:
    return [("outcomes", each) for each in (found.overall, *found.grades) if each]


def judge(found: AnyCalibration, significance: Significance, policy: Policy) -> AnyCalibration:
    if not found.overall:
        return found
    overall = judge_pd(found.overall, significance, policy, is_part=False)
    grades = [judge_pd(each, significance, policy, is_part=True) for each in found.grades]
    status = worst([overall.status, *(at_most_amber(each.status) for each in grades)])
    return replace(found, overall=overall, grades=grades, status=status)


def judge_alone(found: Calibration, policy: Policy) -> Calibration:
    """Outside a month's family of tests, as on a hold-out."""
    return judge(found, Significance(tests(found), policy.alpha), policy)


def judge_pd(test: AnyPdTest, significance: Significance, policy: Policy, is_part: bool) -> AnyPdTest:
    """Grades and groups are many, so for them the limit counts only after Holm's correction."""
    significant = significance.of(test)
    status: Status = "green"
    if test.p_value is None:
        status = "grey"
    elif not is_tolerated(test, policy):
        if test.excess > 0 and test.beyond_limit and (significant or not is_part):
            status = "red"
        elif significant:
            status = "amber"
    return replace(test, significant=significant, status=status)


def is_tolerated(test: PdTest, policy: Policy) -> bool:
    return abs(test.excess) <= policy.calibration_tolerance * (test.mean_pd or 0)
