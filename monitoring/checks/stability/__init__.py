"""Has the population moved since development? PSI of the score and of each characteristic."""

from monitoring.checks.check import Check, Colour
from monitoring.checks.stability import judge, likely_causes, measure, report
from monitoring.checks.stability.result import StabilityResult

CHECK = Check[StabilityResult](
    key="stability",
    result_type=StabilityResult,
    measure=measure.of_month,
    compare=measure.of_pair,
    tests=judge.tests,
    judge=judge.judge,
    colours=[
        Colour("score", "Score stability", lambda found: found.score.status, report.index_figure),
        Colour("characteristics", "Characteristics", lambda found: found.characteristics_status),
    ],
    warnings=likely_causes.warnings,
    report=report,
    findings=report.findings,
    causes=report.causes,
    likely_causes=likely_causes.of_newest,
    tables=report.tables,
)
