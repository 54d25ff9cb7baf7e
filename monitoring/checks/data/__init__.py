"""The month's file, what the quality gate found in it, and which cohorts are mature. It sets no colour."""

from monitoring.checks.check import Check
from monitoring.checks.data import measure, report
from monitoring.checks.data.result import DataResult

CHECK = Check[DataResult](
    key="data",
    result_type=DataResult,
    measure=measure.of_month,
    # The gate's findings cannot be made again. The audit trail seals them with their load.
    is_recomputed=False,
    warnings=measure.warnings,
    report=report,
    likely_causes=report.likely_causes,
    tables=report.tables,
)
