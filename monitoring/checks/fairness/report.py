from collections.abc import Iterator

from monitoring.checks.colours import ALARMS
from monitoring.checks.findings import Cause, Finding, ReportContext
from monitoring.checks.segments import report as groups
from monitoring.checks.segments.result import Groups, groups_status
from monitoring.rendering.tables import Table
from monitoring.settings import Policy

NOUN = "protected group"


def sentence(found: Groups, policy: Policy) -> str:
    return f"{groups.sentence(found, NOUN, policy)} Protected groups do not colour the month."


def findings(found: Groups, context: ReportContext) -> Iterator[Finding]:
    """Passing these checks does not show that a score is fair, so only an alarm is a finding."""
    if groups_status(found) in ALARMS:
        yield Finding("amber", sentence(found, context.policy))


def causes(found: Groups, context: ReportContext) -> Iterator[Cause]:
    return groups.group_causes(found, NOUN, "Review how the score treats")


def tables(found: Groups, context: ReportContext) -> Iterator[Table]:
    return groups.group_tables(found, "Fairness", NOUN)
