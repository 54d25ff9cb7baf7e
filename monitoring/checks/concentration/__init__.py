"""Are accounts bunching in a few grades? It sets no colour."""

from monitoring.checks.check import Check
from monitoring.checks.concentration import measure, report
from monitoring.checks.concentration.result import ConcentrationResult

CHECK = Check[ConcentrationResult](
    key="concentration",
    result_type=ConcentrationResult,
    measure=measure.of_month,
    compare=measure.of_pair,
    report=report,
    tables=report.tables,
)
