"""Does the score work in each part of the book? Stability, Gini and calibration, group by group."""

from monitoring.checks.check import Check, Colour
from monitoring.checks.segments import judge, measure, report
from monitoring.checks.segments.result import Groups, groups_status

CHECK = Check[Groups](
    key="segments",
    result_type=Groups,
    measure=lambda samples: measure.groups(samples, samples.settings.characteristics.segments),
    compare=lambda pair: {},
    tests=judge.tests,
    judge=judge.judge,
    colours=[Colour("segments", "Segments", groups_status)],
    report=report,
    findings=report.findings,
    causes=report.causes,
    tables=report.tables,
)
