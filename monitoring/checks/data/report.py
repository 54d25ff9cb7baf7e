"""It quotes no value from a row."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

from markupsafe import Markup

from monitoring.checks.data.result import DataResult
from monitoring.checks.findings import LikelyCause, ReportContext
from monitoring.intake.findings import GateFinding
from monitoring.months import Month
from monitoring.names import heading_key
from monitoring.rendering import wording as w
from monitoring.rendering.charts import month_axis
from monitoring.rendering.svg import Axis, Plot, legend, xy_chart
from monitoring.rendering.tables import Table, cells
from monitoring.results import Span
from monitoring.terms import Terms

GATE_CHECKS = {
    "columns": "Every column is present",
    "types": "Numbers and dates can be read",
    "required": "Required values are filled in",
    "ranges": "Values are in range",
    "dates": "Dates are in order",
    "unique": "Each account appears once",
    "row_count": "The row count is near last month's",
    "repeat": "The file is not a copy of last month's",
    "returned": "No absent account has come back",
    "reused": "No number has passed to a new loan",
    "renumbered": "The book has not been renumbered",
    "missing_share": "Missing shares are near last month's",
    "constant": "No column has become constant",
    "rescaled": "No column has changed scale",
}
STATES = {
    "judged": "Mature",
    "immature": "Not yet mature",
    "development": "Development or earlier",
    "survivors": "Survivors only",
    "gap": "Gap in the snapshots",
}


@dataclass(frozen=True)
class CohortRun:
    cohorts: Span
    state: str
    accounts: int
    bads: int | None
    unknown: int | None
    left_early: int | None


def check_name(finding: GateFinding) -> str:
    return GATE_CHECKS.get(finding.check, finding.check.replace("_", " ").capitalize())


def sentence(found: DataResult) -> str:
    aside = f"{found.set_aside:,} more set aside" if found.set_aside else "none set aside"
    name, rows = w.one_line(found.file, 80), w.count(found.rows, "usable row")
    arrived = f"The history in {name} has" if found.history else f"The month's file, {name}, has"
    every = {check.check for check in found.checks}
    failed = {check.check for check in found.checks if not check.passed}
    gate = f"It passed all {len(every)} of the quality gate's checks."
    if failed:
        gate = f"It failed {len(failed)} of the quality gate's {len(every)} checks."
    return f"{arrived} {rows}, with {aside}. {gate}"


def likely_causes(found: DataResult, context: ReportContext) -> Iterator[LikelyCause]:
    """The gate sees any change against the month before, a repair included, so it counts only beside a shift."""
    signs = {"rescaled": "looks rescaled", "constant": "has become constant"}
    for check in found.checks:
        if (
            not check.passed
            and check.check in signs
            and check.column
            and heading_key(check.column) in context.shifted
        ):
            column = w.one_line(check.column, 60)
            yield LikelyCause(
                subject=check.column,
                explains=("stability",),
                conclusion=f"{column} {signs[check.check]}",
                sentence=w.sentence(f"In this month's file, {check.redacted}"),
                action=f"Check {column} first, and if the file is wrong, ingest a corrected one.",
            )


def maturity_sentence(found: DataResult) -> str:
    judged = [each.cohort for each in found.cohorts if each.state == "judged"]
    waiting = [each.matures for each in found.cohorts if each.state == "immature"]
    text = "No recent cohort can be judged."
    if judged:
        text = f"The latest cohort that can be judged is {w.month(max(judged))}."
    return f"{text} The next to mature does so in {w.month(min(waiting))}." if waiting else text


def cohort_runs(found: DataResult, terms: Terms) -> Iterator[CohortRun]:
    """Neighbouring cohorts in the same state, added up. Behavioural ones share their accounts, so stay apart."""
    for (state, _), group in groupby(
        found.cohorts, lambda each: (each.state, terms.is_behavioural and each.cohort)
    ):
        run = list(group)
        bads, unknown, left_early = (
            sum(count or 0 for count in counts) if state == "judged" else None
            for counts in zip(*((each.bads, each.unknown, each.left_early) for each in run), strict=True)
        )
        accounts = sum(each.accounts for each in run)
        yield CohortRun([run[0].cohort, run[-1].cohort], STATES[state], accounts, bads, unknown, left_early)


def cohort_chart(found: DataResult, terms: Terms) -> Markup:
    months = [Month.parse(each.cohort).number for each in found.cohorts]
    # At least 6, so that every tick is a whole number.
    y = Axis.covering([6, *(each.accounts for each in found.cohorts)], ",.0f")
    plot = Plot(month_axis(min(*months, max(months) - 5), max(months)), y)
    plot.axes()
    for x, each in zip(months, found.cohorts, strict=True):
        foot, top = ([(x - 0.36, height), (x + 0.36, height)] for height in (0, each.accounts))
        plot.band(foot, top, f"column {each.state}")
    present = {each.state for each in found.cohorts}
    keys = [(f"swatch column {state}", words) for state, words in STATES.items() if state in present]
    return legend(keys) + xy_chart(plot, f"{terms.heading} in each cohort, by maturity.", "Cohort", "counts")


def tables(found: DataResult, context: ReportContext) -> Iterator[Table]:
    arrived = [cells(found, assumed="\n".join(found.assumed))]
    yield Table("Data", "The file that stands for the month", "file history rows set_aside assumed", arrived)
    checks = [cells(each, detail=each.redacted) for each in found.checks]
    yield Table("Gate checks", "The gate's results", "check action passed month rows detail", checks)
    keys = "cohort accounts state matures bads unknown left_early"
    yield Table("Cohorts", "Which cohorts are mature", keys, list(map(cells, found.cohorts)))
