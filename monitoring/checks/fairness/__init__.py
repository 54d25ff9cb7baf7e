"""Does the score serve one protected group worse than the others? A gap calls for action, but sets no colour."""

from monitoring.checks.check import Check
from monitoring.checks.fairness import judge, measure, report
from monitoring.checks.fairness.result import ProtectedGroups

CHECK = Check[ProtectedGroups](
    key="fairness",
    result_type=ProtectedGroups,
    measure=measure.of_month,
    compare=lambda pair: {},
    tests=judge.tests,
    judge=judge.judge,
    report=report,
    findings=report.findings,
    causes=report.causes,
    tables=report.tables,
)
