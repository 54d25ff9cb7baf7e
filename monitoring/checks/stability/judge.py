from collections.abc import Iterator, Sequence
from dataclasses import replace

from monitoring.checks.colours import Family, Significance, at_most_amber, combined
from monitoring.checks.stability.result import PsiHistory, PsiReading, PsiTest, Shift, StabilityResult
from monitoring.results import Status
from monitoring.settings import Policy


def tests(found: StabilityResult) -> Iterator[tuple[Family, Shift]]:
    return (("stability", each) for each in found.shifts)


def judge(found: StabilityResult, significance: Significance, policy: Policy) -> StabilityResult:
    found = replace(
        found,
        score=significance.colour(found.score, psi_colour(found.score, policy)),
        characteristics={
            name: significance.colour(each, psi_colour(each, policy))
            for name, each in found.characteristics.items()
        },
    )
    status = combined(found.shifts)
    return replace(
        found,
        status=status if found.score.status == "red" else at_most_amber(status),
        history=found.history and _history(found.history, found.shifts, policy),
    )


def psi_colour(found: PsiTest, policy: Policy) -> Status | None:
    if found.psi is None or found.psi <= policy.psi_amber:
        return None
    return "red" if found.psi > policy.psi_red else "amber"


def _history(history: PsiHistory, shifts: Sequence[Shift], policy: Policy) -> PsiHistory:
    *earlier, latest = zip(history.score, *history.characteristics.values(), strict=True)
    months = [_earlier_month(readings, policy) for readings in earlier]
    # This month's column must agree with the month's own colours.
    months.append(
        [PsiReading(psi=each.psi, status=own.status) for each, own in zip(latest, shifts, strict=True)]
    )
    score, *characteristics = map(list, zip(*months, strict=True))
    return replace(
        history, score=score, characteristics=dict(zip(history.characteristics, characteristics, strict=True))
    )


def _earlier_month(readings: Sequence[PsiReading], policy: Policy) -> list[PsiReading]:
    significance = Significance((("stability", each.test) for each in readings), policy.alpha)
    return [
        replace(each, status=significance.colour(each.test, psi_colour(each.test, policy)).status)
        for each in readings
    ]
