"""Are the PDs right? Bad rates against them, overall and by grade."""

from monitoring.checks.calibration import judge, measure, report
from monitoring.checks.calibration.result import CalibrationResult
from monitoring.checks.check import Check, Colour

CHECK = Check[CalibrationResult](
    key="calibration",
    result_type=CalibrationResult,
    measure=measure.of_month,
    compare=measure.of_pair,
    tests=judge.tests,
    judge=judge.judge,
    colours=[
        Colour(
            "calibration",
            "Calibration",
            lambda found: found.status,
            withholds_green=lambda found: found.is_inconclusive,
        )
    ],
    report=report,
    findings=report.findings,
    causes=report.causes,
    likely_causes=report.likely_causes,
    tables=report.tables,
)
