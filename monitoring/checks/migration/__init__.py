"""Rating migration of a behavioural score: where each grade's accounts are now. It sets no colour."""

from monitoring.checks.check import Check
from monitoring.checks.migration import measure, report
from monitoring.checks.migration.result import MigrationResult

CHECK = Check[MigrationResult](
    key="migration",
    result_type=MigrationResult,
    measure=measure.of_month,
    report=report,
    tables=report.tables,
)
