from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

from monitoring.checks.colours import Family, Significance, worst
from monitoring.checks.stability.result import PsiHistory, PsiReading, Shift, StabilityResult
from monitoring.results import Status
from monitoring.settings import Policy

AnyShift = TypeVar("AnyShift", bound=Shift)


def tests(found: StabilityResult) -> Iterator[tuple[Family, Shift]]:
    return (("stability", each) for each in (found.score, *found.characteristics.values()))


def judge(found: StabilityResult, significance: Significance, policy: Policy) -> StabilityResult:
    def judged(shift: AnyShift) -> AnyShift:
        significant = significance.of(shift)
        return replace(shift, significant=significant, status=psi_status(shift.psi, significant, policy))

    characteristics = {name: judged(each) for name, each in found.characteristics.items()}
    found = replace(found, score=judged(found.score), characteristics=characteristics)
    return replace(
        found,
        status=worst([found.score.status, found.characteristics_status]),
        history=_history(found.history, [found.score, *characteristics.values()], policy)
        if found.history
        else None,
    )


def psi_status(psi: float | None, significant: bool, policy: Policy) -> Status:
    if psi is None:
        return "grey"
    if significant and psi > policy.psi_amber:
        return "red" if psi > policy.psi_red else "amber"
    return "green"


def _history(history: PsiHistory, shifts: Sequence[Shift], policy: Policy) -> PsiHistory:
    *earlier, latest = zip(history.score, *history.characteristics.values(), strict=True)
    months = [_earlier_month(readings, policy) for readings in earlier]
    # This month's column must agree with the month's own colours, whose family includes the segments.
    months.append(
        [PsiReading(psi=each.psi, status=own.status) for each, own in zip(latest, shifts, strict=True)]
    )
    score, *characteristics = map(list, zip(*months, strict=True))
    return replace(
        history, score=score, characteristics=dict(zip(history.characteristics, characteristics, strict=True))
    )


def _earlier_month(readings: Sequence[PsiReading], policy: Policy) -> list[PsiReading]:
    significance = Significance((("stability", each) for each in readings), policy.alpha)
    return [
        PsiReading(psi=each.psi, status=psi_status(each.psi, significance.of(each), policy))
        for each in readings
    ]
