"""Too good to be true: an application model, fitted by Scorewatch, whose Gini is above the ceiling."""

from monitoring.checks.check import Check, Colour
from monitoring.checks.leakage import judge, measure, report
from monitoring.checks.leakage.result import LeakageResult

CHECK = Check[LeakageResult](
    key="leakage",
    result_type=LeakageResult,
    measure=measure.of_month,
    judge=judge.judge,
    colours=[Colour("leakage", "Gini ceiling", lambda found: found.status, is_optional=True)],
    report=report,
    findings=report.findings,
    causes=report.causes,
    likely_causes=report.likely_causes,
    tables=report.tables,
)
