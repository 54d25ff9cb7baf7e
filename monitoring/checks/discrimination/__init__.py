"""Does the score still rank risk? Gini against its floor and against development."""

from monitoring.checks.check import Check, Colour
from monitoring.checks.discrimination import judge, likely_causes, measure, report
from monitoring.checks.discrimination.result import DiscriminationResult

CHECK = Check[DiscriminationResult](
    key="discrimination",
    result_type=DiscriminationResult,
    measure=measure.of_month,
    compare=measure.of_pair,
    tests=judge.tests,
    judge=judge.judge,
    colours=[
        Colour(
            "gini",
            "Gini",
            lambda found: found.status,
            report.index_figure,
            withholds_green=lambda found: found.status == "grey",
        )
    ],
    warnings=judge.warnings,
    report=report,
    findings=report.findings,
    causes=report.causes,
    likely_causes=likely_causes.of_ranking,
    tables=report.tables,
)
