from collections.abc import Iterator

from markupsafe import Markup

from monitoring.checks.colours import ALARMS
from monitoring.checks.findings import Cause, Finding, Priority, ReportContext
from monitoring.checks.unscored.result import UnscoredResult
from monitoring.rendering import wording as w
from monitoring.rendering.charts import paired_bars
from monitoring.rendering.tables import JUDGED, Table, cells


def sentence(found: UnscoredResult, context: ReportContext) -> str:
    if found.reason:
        return f"The share without a score cannot be judged. {w.sentence(found.reason)}"
    now, then = w.share(found.share), w.share(found.development_share)
    return f"{now} of {context.terms.new_accounts} have no score, against {then} at development."


def findings(found: UnscoredResult, context: ReportContext) -> Iterator[Finding]:
    if found.status in ALARMS:
        yield Finding(found.status, sentence(found, context))


def causes(found: UnscoredResult, context: ReportContext) -> Iterator[Cause]:
    if found.status in ALARMS:
        yield Cause(
            status=found.status,
            priority=Priority.POPULATION,
            conclusion=f"more {context.terms.accounts} have no score",
            sentence=sentence(found, context),
            action="Find out why the score is missing.",
        )


def chart(found: UnscoredResult) -> Markup:
    return paired_bars(
        [("No score", found.development_share, found.share, w.share(found.share))], "Share unscored."
    )


def tables(found: UnscoredResult, context: ReportContext) -> Iterator[Table]:
    yield Table("Unscored", "The share without a score", f"share development_share {JUDGED}", [cells(found)])
