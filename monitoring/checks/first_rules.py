"""The first release's colour rules, frozen, so that `verify` can replay the months that they judged.

A figure outside its limit was green unless it was significant. Calibration was tested with correlated defaults,
every shift by the pooled chi-square, and a protected group as a segment is. Stability and outcomes each had half
of alpha. Nothing here may follow a change to today's rules, so it shares no limit with them.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from monitoring.checks import calibration, discrimination, early_warning, fairness, segments, stability
from monitoring.checks.assessment import CheckResults
from monitoring.checks.calibration.result import CalibrationResult, PdTest
from monitoring.checks.colours import Tested, at_most_amber, worst
from monitoring.checks.discrimination.result import DiscriminationResult
from monitoring.checks.early_warning.result import EarlyGini, EarlyWarningResult
from monitoring.checks.samples import MonthSamples
from monitoring.checks.segments.result import AnyGroups, Group, GroupDiscrimination, Groups
from monitoring.checks.stability.result import PsiReading, PsiTest, StabilityResult
from monitoring.results import Document, Status, to_document
from monitoring.settings import Policy
from monitoring.stats.significance import holm

AnyPsi = TypeVar("AnyPsi", bound=PsiTest)
AnyPd = TypeVar("AnyPd", bound=PdTest)
AnyGini = TypeVar("AnyGini", DiscriminationResult, GroupDiscrimination, EarlyGini)


def as_first_judged(measured: CheckResults, samples: MonthSamples) -> Document:
    """The month's status and colours, and each check's figures."""
    shifts, ranking = measured.required(stability.CHECK), measured.required(discrimination.CHECK)
    pds, early = measured.required(calibration.CHECK), measured.required(early_warning.CHECK)
    parts, protected = measured.of(segments.CHECK) or {}, measured.of(fairness.CHECK) or {}
    outcomes = [None if ranking.overlaps_development else ranking, pds.overall, *pds.grades, *early.tests]
    of_parts, of_protected = _families(parts), _families(protected)
    rules = _Rules(samples.policy, [[*shifts.shifts, *of_parts[0]], [*outcomes, *of_parts[1]], *of_protected])
    shifts, ranking = rules.stability(shifts), rules.discrimination(ranking)
    pds, early, parts = rules.calibration(pds), rules.early_warning(early), rules.groups(parts)
    colours = {
        "gini": ranking.status,
        "score": shifts.score.status,
        "characteristics": _characteristics(shifts),
        "calibration": pds.status,
        "early_warning": early.status,
        "segments": worst(group.status for groups in parts.values() for group in groups),
    }
    judged = {"stability": shifts, "discrimination": ranking, "calibration": pds, "early_warning": early}
    document: Document = to_document(
        {"status": _overall(colours.values(), ranking.status), "checks": colours}
        | {**measured.by_key, **judged, "segments": parts, "fairness": rules.groups(protected)}
    )
    if samples.portfolio.distrusted and samples.model.is_external:
        # After a rollback, it listed cohorts that it had left out, and gave a vaguer reason.
        _forget_cohorts([document.get(key) for key in (*judged, "shadow")])
    return document


class _Rules:
    def __init__(self, policy: Policy, families: Iterable[Sequence[Tested | None]]) -> None:
        self.policy = policy
        self.significant: set[int] = set()
        for family in families:
            p_values = {id(test): p for test in family if test and (p := _p_value(test)) is not None}
            self.significant |= holm(p_values, policy.alpha / 2)

    def stability(self, found: StabilityResult) -> StabilityResult:
        characteristics = {name: self._psi(each) for name, each in found.characteristics.items()}
        found = replace(found, score=self._psi(found.score), characteristics=characteristics)
        assert found.history
        *earlier, latest = zip(found.history.score, *found.history.characteristics.values(), strict=True)
        months = [self._earlier_month(readings) for readings in earlier]
        months.append(
            [replace(each, status=own.status) for each, own in zip(latest, found.shifts, strict=True)]
        )
        score, *others = map(list, zip(*months, strict=True))
        history = replace(
            found.history,
            score=score,
            characteristics=dict(zip(found.history.characteristics, others, strict=True)),
        )
        return replace(found, history=history, status=worst([found.score.status, _characteristics(found)]))

    def discrimination(self, found: DiscriminationResult) -> DiscriminationResult:
        values = {
            name: replace(each, reading="holds") if each.reading == "inconclusive" else each
            for name, each in found.information_value.items()
        }
        found = replace(self._gini(found), information_value=values)
        return replace(found, status="red") if self._is_below_floor(found.gini) else found

    def calibration(self, found: CalibrationResult) -> CalibrationResult:
        if not found.overall:
            return found
        overall, grades = self._pd(found.overall, False), [self._pd(each, True) for each in found.grades]
        status = worst([overall.status, *(at_most_amber(each.status) for each in grades)])
        return replace(found, overall=overall, grades=grades, status=status)

    def early_warning(self, found: EarlyWarningResult) -> EarlyWarningResult:
        reads = []
        for read in found.reads:
            gini, rate = read.gini if read.gini.p_value is None else self._gini(read.gini), read.bad_rate
            if (
                rate.p_value is not None
                and rate.bad_rate is not None
                and rate.development_bad_rate is not None
            ):
                significant = id(rate) in self.significant
                has_risen = (
                    rate.bad_rate > (1 + self.policy.calibration_tolerance) * rate.development_bad_rate
                )
                rate = replace(
                    rate, significant=significant, status="amber" if significant and has_risen else "green"
                )
            reads.append(replace(read, gini=gini, bad_rate=rate, status=worst([gini.status, rate.status])))
        return replace(found, reads=reads, status=worst(read.status for read in reads))

    def groups(self, found: AnyGroups) -> Groups:
        return {name: list(map(self._group, groups)) for name, groups in found.items()}

    def _group(self, group: Group) -> Group:
        shift, gini = self._psi(group.stability), self._gini(group.discrimination)
        pds = self._pd(group.calibration, True) if group.calibration else None
        group = replace(
            group,
            stability=replace(shift, status=at_most_amber(shift.status)),
            discrimination=replace(gini, status="amber")
            if gini.significant and self._is_below_floor(gini.gini)
            else gini,
            calibration=replace(pds, status=at_most_amber(pds.status)) if pds else None,
        )
        return replace(
            group, status=_overall((each.status for each in group.tests), group.discrimination.status)
        )

    def _earlier_month(self, readings: Sequence[PsiReading]) -> list[PsiReading]:
        rules = _Rules(self.policy, [[each.test for each in readings]])
        return [replace(each, status=rules._psi(each.test).status) for each in readings]

    def _psi(self, test: AnyPsi) -> AnyPsi:
        significant = id(test) in self.significant
        status: Status = "grey" if test.psi is None else "green"
        if significant and test.psi is not None and test.psi > self.policy.psi_amber:
            status = "red" if test.psi > self.policy.psi_red else "amber"
        return replace(test, p_value=_p_value(test), significant=significant, status=status)

    def _gini(self, test: AnyGini) -> AnyGini:
        if test.gini is None:
            return test
        significant = id(test) in self.significant
        has_fallen = test.development_gini is not None and test.gini < (1 - 0.2) * test.development_gini
        return replace(
            test, significant=significant, status="amber" if significant and has_fallen else "green"
        )

    def _pd(self, test: AnyPd, is_part: bool) -> AnyPd:
        significant = id(test) in self.significant
        status: Status = "green"
        if test.correlated_p_value is None:
            status = "grey"
        elif abs(test.excess) > self.policy.calibration_tolerance * (test.mean_pd or 0):
            if test.excess > 0 and test.beyond_limit and (significant or not is_part):
                status = "red"
            elif significant:
                status = "amber"
        return replace(test, p_value=_p_value(test), significant=significant, status=status)

    def _is_below_floor(self, gini: float | None) -> bool:
        return gini is not None and gini < self.policy.gini_floor


def _p_value(test: Tested) -> float | None:
    if isinstance(test, PdTest):
        return test.correlated_p_value
    return (
        test.pooled_p_value if isinstance(test, PsiTest) and test.pooled_p_value is not None else test.p_value
    )


def _families(found: AnyGroups) -> tuple[list[Tested | None], list[Tested | None]]:
    every = [group for groups in found.values() for group in groups]
    outcomes: list[Tested | None] = [
        test for group in every for test in (group.discrimination, group.calibration)
    ]
    return [group.stability for group in every], outcomes


def _characteristics(found: StabilityResult) -> Status:
    return worst(at_most_amber(each.status) for each in found.characteristics.values())


def _overall(statuses: Iterable[Status], gini: Status) -> Status:
    status = worst(statuses)
    return "grey" if status == "green" and gini == "grey" else status


def _forget_cohorts(part: Any) -> None:
    if isinstance(part, dict):
        for key in ("cohorts", "reason"):
            if key == "reason" or not any(isinstance(each, dict) for each in part.get(key) or []):
                part.pop(key, None)
        part = list(part.values())
    if isinstance(part, list):
        for each in part:
            _forget_cohorts(each)
