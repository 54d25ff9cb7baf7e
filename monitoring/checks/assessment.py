"""Every check measured, and then judged together."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from monitoring.checks import all_checks, gini_first
from monitoring.checks.check import Check, R
from monitoring.checks.colours import RULES, Significance, worst
from monitoring.checks.samples import MonthSamples, SamplePair
from monitoring.results import Status
from monitoring.settings import Policy


@dataclass(frozen=True)
class CheckResults:
    by_key: Mapping[str, object]

    def of(self, check: Check[R]) -> R | None:
        """None where the check does not apply, or the result was stored before there was such a check."""
        found: Any = self.by_key.get(check.key)
        return found or None

    def required(self, check: Check[R]) -> R:
        found = self.of(check)
        assert found, f"every result has {check.key}"
        return found

    def each(self, checks: Iterable[Check[Any]]) -> Iterator[tuple[Check[Any], Any]]:
        """Those of the checks that apply, with their results."""
        return ((check, found) for check in checks if (found := self.of(check)))


@dataclass(frozen=True, kw_only=True)
class Assessment:
    status: Status
    colours: dict[str, Status]
    results: CheckResults
    warnings: list[str]
    rules: int = RULES


def measure_month(samples: MonthSamples, checks: Iterable[Check[Any]]) -> CheckResults:
    return CheckResults({check.key: check.measure(samples) for check in checks})


def assess_month(samples: MonthSamples, checks: Iterable[Check[Any]]) -> Assessment:
    return judge(measure_month(samples, checks), samples.policy, samples.warnings())


def assess_pair(pair: SamplePair) -> Assessment:
    measured = CheckResults({check.key: check.compare(pair) for check in all_checks()})
    return judge(measured, pair.policy, pair.warnings())


def judge(measured: CheckResults, policy: Policy, warnings: Iterable[str] = ()) -> Assessment:
    applied = list(measured.each(gini_first()))
    significance = Significance(
        (test for check, found in applied for test in check.tests(found)), policy.alpha
    )
    judged = {check.key: check.judge(found, significance, policy) for check, found in applied}
    colours: dict[str, Status] = {
        colour.key: colour.status(judged[check.key]) if check.key in judged else "grey"
        for check in gini_first()
        for colour in check.colours
        if check.key in judged or not colour.is_optional
    }
    status = worst(colours.values())
    is_in_doubt = any(
        colour.withholds_green(judged[check.key]) for check, _ in applied for colour in check.colours
    )
    return Assessment(
        status="grey" if status == "green" and is_in_doubt else status,
        colours=colours,
        results=CheckResults({**measured.by_key, **judged}),
        warnings=[
            *warnings,
            *(said for check, _ in applied for said in check.warnings(judged[check.key], policy)),
        ],
    )
