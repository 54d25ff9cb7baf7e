"""Protected groups, measured and judged as segments are. They call for action, but do not colour the month."""

from monitoring.checks.check import Check
from monitoring.checks.fairness import report
from monitoring.checks.segments import judge, measure
from monitoring.checks.segments.result import Groups

CHECK = Check[Groups](
    key="fairness",
    result_type=Groups,
    measure=lambda samples: measure.groups(samples, samples.settings.characteristics.protected),
    compare=lambda pair: {},
    tests=lambda found: judge.tests(found, "protected stability", "protected outcomes"),
    judge=judge.judge,
    report=report,
    findings=report.findings,
    causes=report.causes,
    tables=report.tables,
)
