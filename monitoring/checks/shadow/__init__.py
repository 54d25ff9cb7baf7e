"""An undecided challenger, scored beside the champion as new cohorts mature. It sets no colour."""

from monitoring.checks.check import Check
from monitoring.checks.shadow import measure, report
from monitoring.checks.shadow.result import ShadowResult

CHECK = Check[ShadowResult](
    key="shadow",
    result_type=ShadowResult,
    measure=measure.of_month,
    report=report,
    likely_causes=report.likely_causes,
    tables=report.tables,
)
