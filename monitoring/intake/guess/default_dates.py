"""An extract that says which loans defaulted but not when. Their last payment or closing dates them well enough."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path

from monitoring.intake.guess.columns import ScannedColumn, ScannedFile, month_sql, scan_column
from monitoring.intake.guess.roles import GuessedRoles
from monitoring.intake.reader import Field, Kind, Source
from monitoring.months import Month
from monitoring.warehouse.sqltext import literal, quote

HEADING, ALIAS = "estimated_default_date", "estimated"
# The next instalment is missed a month after the last payment, and is 90 days past due three months later.
MONTHS_AFTER = {"last payment": 4, "closed": 0}
MIN_DATED = 0.8


@dataclass(frozen=True)
class DatedCopy:
    """The extract with one more column, to be ingested in its place."""

    path: Path
    explanation: str


def estimate_default_dates(
    cells: ScannedFile, roles: GuessedRoles, named: Month | None, copy: Path
) -> tuple[ScannedFile, DatedCopy | None]:
    """Where it can, this adds the column to `cells` and gives it the role."""
    month, opened = roles.columns.get("month"), roles.columns.get("opened")
    if not roles.lacks_default_dates or not opened or cells.find(HEADING):
        return cells, None
    if month and cells.one(f"count(distinct {month_sql(month)})") > 1:
        return cells, None
    for meaning, lag in MONTHS_AFTER.items():
        for date in roles.free(cells.of_kind(Kind.DATE)):
            is_dated = f"{month_sql(date)} >= {month_sql(opened)}"
            share = f"avg(cast(({is_dated}) is true as integer)) filter ({roles.has_bad_status})"
            if date.suggests(meaning) and cells.one(share) >= MIN_DATED:
                column = _add_column(cells, roles, date, lag, named)
                roles.columns["default_date"] = column
                when = f'{lag} months after "{date.heading}"' if lag else f'at "{date.heading}"'
                explanation = (
                    f"The file says which loans defaulted, but not when. So init wrote {copy.name}, a copy in which "
                    f'"{HEADING}" puts each default {when}. If you can export the true dates, name their column '
                    "under outcome.default_date and ingest that file instead. A later extract needs the column too."
                )
                return replace(cells, columns=[*cells.columns, column]), DatedCopy(copy, explanation)
    return cells, None


def _add_column(
    cells: ScannedFile, roles: GuessedRoles, date: ScannedColumn, lag: int, named: Month | None
) -> ScannedColumn:
    opened, month = roles.columns["opened"].sql, roles.columns.get("month")
    latest = f"greatest({opened}, {date.sql})"
    end = f"{named}-01" if named else cells.one(f"max({latest}) filter ({latest} <= current_date)")
    # A loan that never paid counts from its opening. One with no closing date cannot be placed.
    start = latest if lag else f"case when {date.sql} is not null then {latest} end"
    estimate = f"cast(date_trunc('month', {start}) + interval {lag} month as date)"
    last = month.sql if month else f"cast({literal(str(end or date.high))} as date)"
    cells.database.execute(f"alter table cells add column {ALIAS} date")
    cells.database.execute(
        f"update cells set {ALIAS} = least({estimate}, {last}) "
        f"where {roles.has_bad_status} and {start} is not null"
    )
    return scan_column(cells.database, Field(HEADING, Kind.DATE), ALIAS, None)


def write_copy(source: Source, without: Collection[str], path: Path) -> None:
    """The cells stay as they were written, so that ingest reads and checks them as it would the file."""
    kept = [
        f"raw.{column} as {quote(heading)}"
        for heading, (column, _) in source.columns.items()
        if heading not in without
    ]
    rows = (
        f"select {', '.join(kept)}, cells.{ALIAS} as {HEADING} "
        f"from {source.relation} as raw join cells using (line) order by line"
    )
    source.database.execute(f"copy ({rows}) to {literal(str(path))} (format parquet)")
