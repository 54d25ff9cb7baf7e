from dataclasses import replace
from typing import TypeVar

from monitoring.checks.calibration.result import Calibration, PdTest
from monitoring.checks.colours import ALARMS, Family, Significance, at_most_amber, worst
from monitoring.settings import Policy

AnyCalibration = TypeVar("AnyCalibration", bound=Calibration)
AnyPdTest = TypeVar("AnyPdTest", bound=PdTest)


def tests(found: Calibration) -> list[tuple[Family, PdTest]]:
    grades: list[tuple[Family, PdTest]] = [("parts", each) for each in found.grades]
    return [("whole book", found.overall), *grades] if found.overall else []


def judge(found: AnyCalibration, significance: Significance, policy: Policy) -> AnyCalibration:
    if not found.overall:
        return found
    overall = judge_pd(found.overall, significance, policy, is_part=False)
    grades = [judge_pd(each, significance, policy, is_part=True) for each in found.grades]
    # Some grade is nearly always too small to settle, so only a grade's alarm outranks the whole.
    status = worst(
        [overall.status, *(at_most_amber(each.status) for each in grades if each.status in ALARMS)]
    )
    return replace(found, overall=overall, grades=grades, status=status)


def judge_alone(found: Calibration, policy: Policy) -> Calibration:
    """Outside a month's family of tests, as on a hold-out."""
    return judge(found, Significance(tests(found), policy.alpha), policy)


def judge_pd(test: AnyPdTest, significance: Significance, policy: Policy, is_part: bool) -> AnyPdTest:
    """Grades and groups are many, so for them the limit counts only after Holm's correction."""
    if is_tolerated(test, policy):
        return significance.colour(test, None)
    is_beyond = test.p_value is not None and test.excess > 0 and test.beyond_limit
    if is_beyond and not is_part:
        return replace(test, significant=significance.of(test), status="red")
    return significance.colour(test, "red" if is_beyond else "amber")


def is_tolerated(test: PdTest, policy: Policy) -> bool:
    return abs(test.excess) <= policy.calibration_tolerance * (test.mean_pd or 0)
