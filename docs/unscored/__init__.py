"""An example check: are more of the newest accounts without a score than at development?"""

from monitoring.checks.check import Check, Colour
from monitoring.checks.unscored import judge, measure, report
from monitoring.checks.unscored.result import UnscoredResult

CHECK = Check[UnscoredResult](
    key="unscored",
    result_type=UnscoredResult,
    measure=measure.of_month,
    compare=measure.of_pair,
    tests=lambda found: [("stability", found)],
    judge=judge.judge,
    colours=[Colour("unscored", "Unscored accounts", lambda found: found.status)],
    report=report,
    findings=report.findings,
    causes=report.causes,
    tables=report.tables,
)
