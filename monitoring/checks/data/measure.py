from collections.abc import Iterator
from dataclasses import replace

from monitoring.checks.data.result import Cohort, CohortState, DataResult
from monitoring.checks.samples import MonthSamples
from monitoring.intake import changes
from monitoring.intake.findings import load_summary
from monitoring.intake.turnover import SnapshotSeries
from monitoring.months import Month
from monitoring.settings import Policy
from monitoring.warehouse.snapshots import has_new_past, loads


def of_month(samples: MonthSamples) -> DataResult:
    book = samples.portfolio.book
    snapshot = next(each for each in book.snapshots if each.covers(book.month))
    load = loads(book.database)[snapshot.load_id]
    summary = load_summary(load.summary)
    checks = [check for check in summary.checks if check.month in (None, str(book.month))]
    if has_new_past(book.database, snapshot):
        headings = load.reading["columns"]
        series = SnapshotSeries(book.database, book.engine, book.settings, book.snapshots, headings)
        own = [check for check in checks if check.check not in changes.CHECKS]
        checks = own + changes.check_again(series, snapshot, headings)
    # A result is passed around, so a row's value stays with its load.
    checks = [replace(check, detail=check.redacted) for check in checks]
    failed = {check.check for check in checks if not check.passed}
    return DataResult(
        file=load.name,
        history=snapshot.is_history,
        rows=snapshot.accounts,
        set_aside=snapshot.set_aside,
        assumed=[note.redacted for note in summary.assumed],
        checks=[check for check in checks if not (check.passed and check.check in failed)],
        cohorts=list(_cohorts(samples)),
    )


def warnings(found: DataResult, policy: Policy) -> list[str]:
    """The checks that this month failed, against the month before or the lender's own expectations."""
    failed = [check.redacted for check in found.checks if check.month and check.redacted]
    return [f"In this month's file, {text.rstrip('.')}." for text in failed]


def _cohorts(samples: MonthSamples) -> Iterator[Cohort]:
    portfolio = samples.portfolio
    counted = portfolio.every(samples.recent_cohorts).rows("checks/data/cohorts")
    for row in sorted(counted, key=lambda row: row["cohort"]):
        cohort = Month(row["cohort"])
        state = _state(samples, cohort)
        outcomes = {key: row[key] for key in ("bads", "unknown", "left_early")} if state == "judged" else {}
        matures = str(cohort + portfolio.window)
        yield Cohort(cohort=str(cohort), state=state, matures=matures, accounts=row["accounts"], **outcomes)


def _state(samples: MonthSamples, cohort: Month) -> CohortState:
    portfolio, calendar = samples.portfolio, samples.portfolio.calendar
    if cohort <= samples.champion.trained_through:
        return "development"
    if not portfolio.trusted([cohort], samples.model):
        return "gap"
    if calendar.first_complete and cohort < calendar.first_complete:
        return "survivors"
    if cohort + portfolio.window > portfolio.month:
        return "immature"
    return "judged" if calendar.is_observed(cohort, portfolio.window) else "gap"
