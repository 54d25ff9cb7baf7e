"""How is recent lending doing, before it matures? Early reads, vintages and roll rates."""

from monitoring.checks.check import Check, Colour
from monitoring.checks.early_warning import judge, measure, report
from monitoring.checks.early_warning.result import EarlyWarningResult

CHECK = Check[EarlyWarningResult](
    key="early_warning",
    result_type=EarlyWarningResult,
    measure=measure.of_month,
    tests=judge.tests,
    judge=judge.judge,
    colours=[Colour("early_warning", "Early reads", lambda found: found.status)],
    report=report,
    findings=report.findings,
    causes=report.causes,
    likely_causes=report.likely_causes,
    tables=report.tables,
)
