"""A file's columns, typed into the temporary table `cells` and counted."""

from dataclasses import dataclass
from typing import Any

from monitoring.errors import InputError
from monitoring.intake.column_roles import MAX_TALLIED, JudgedColumn, Role, Tally, judge_column, tally
from monitoring.intake.headings import suggests
from monitoring.intake.reader import Field, Kind, Source
from monitoring.intake.rules import MAX_SET_ASIDE
from monitoring.names import heading_key
from monitoring.warehouse.database import Database


@dataclass(frozen=True)
class ScannedColumn:
    heading: str
    kind: Kind
    # Its name in `cells`, so that no heading reaches a query.
    sql: str
    unread_sql: str | None
    filled: int
    different: int
    unread: int
    low: Any
    high: Any
    is_whole: bool

    def suggests(self, *meanings: str) -> bool:
        return suggests(self.heading, *meanings)


@dataclass(frozen=True)
class ScannedFile:
    database: Database
    name: str
    place: str
    rows: int
    columns: list[ScannedColumn]
    # Why each of the other columns could not be used, and what the reader assumed.
    unusable: dict[str, str]
    assumed: list[str]

    @property
    def min_usable(self) -> float:
        """With fewer rows that it can use, ingest refuses a file."""
        return (1 - MAX_SET_ASIDE) * self.rows

    def find(self, name: str) -> ScannedColumn | None:
        return next((each for each in self.columns if heading_key(each.heading) == heading_key(name)), None)

    def values(self, column: ScannedColumn, table: str = "cells") -> Tally:
        query = (
            f"select {column.sql}, count(*) from {table} group by 1 order by 2 desc, 1 limit {MAX_TALLIED}"
        )
        return tally(self.database.fetch(query))

    def judge(self, column: ScannedColumn, table: str = "cells") -> JudgedColumn:
        is_plain = column.kind is Kind.DATE or (column.kind is Kind.NUMBER and not column.is_whole)
        values = {} if is_plain and column.different > 1 else self.values(column, table)
        return judge_column(
            column.heading, column.kind, values, may_vary=column.different > 1 or column.filled < self.rows
        )

    def one(self, select: str) -> Any:
        return self.database.execute(f"select {select} from cells").fetchall()[0][0]

    def of_kind(self, *kinds: Kind) -> list[ScannedColumn]:
        return [column for column in self.columns if column.kind in kinds]


def month_sql(column: ScannedColumn) -> str:
    """As Month.number."""
    return f"(year({column.sql}) * 12 + month({column.sql}) - 1)"


def read_cells(source: Source) -> ScannedFile:
    database, fields, unusable = source.database, {}, {}
    for position, (heading, kind) in enumerate(source.kinds(source.headings).items()):
        # A new book has no defaults yet.
        if kind is None and suggests(heading, "plain default date"):
            kind = Kind.DATE
        if kind is None:
            unusable[heading] = Role.EMPTY.value
        elif not heading or "\0" in heading or source.find(heading) != heading:
            unusable[heading] = "its heading does not tell it from other columns"
        else:
            fields[f"c{position}"] = Field(heading, _kind(source, heading, kind))
    try:
        typed = source.typed(fields)
    except InputError:
        # An ambiguous column need not stop the rest, unless the settings cannot do without it.
        for alias, field in list(fields.items()):
            try:
                source.typed({alias: field})
            except InputError as error:
                if suggests(field.heading, "opened", "month", "default_date"):
                    raise
                unusable[fields.pop(alias).heading] = f"it cannot be read ({str(error).rstrip('.')})"
        if not any(field.kind is Kind.DATE for field in fields.values()):
            raise
        typed = source.typed(fields)
    rows = database.execute(f"create temp table cells as {typed.sql}").fetchall()[0][0]
    if not rows:
        raise InputError(f"{source.name} has headings but no rows.")
    columns = [
        scan_column(database, field, alias, typed.unread.get(alias)) for alias, field in fields.items()
    ]
    assumed = [note.text for note in typed.notes]
    return ScannedFile(database, source.name, source.place, rows, columns, unusable, assumed)


def scan_column(database: Database, field: Field, alias: str, unread: str | None) -> ScannedColumn:
    parts = {"unread": unread or "null", "is_number": field.kind is Kind.NUMBER}
    [counts] = database.rows("intake/guess/column", column=alias, **parts)
    return ScannedColumn(field.heading, field.kind, alias, unread, **counts)


def _kind(source: Source, heading: str, seems: Kind) -> Kind:
    """The kind that ingest will ask for, where the heading suggests a role."""
    if seems is Kind.FLAG or (seems is not Kind.DATE and suggests(heading, "status", "bad flag")):
        return Kind.TEXT
    if (
        seems is Kind.NUMBER
        and suggests(heading, "month", "opened", "applied", "last payment", "closed", "default_date")
        and _is_dated(source, heading)
    ):
        return Kind.DATE
    return seems


def _is_dated(source: Source, heading: str) -> bool:
    """Whether numbers such as 202403, or Excel's serials, are all dates within a working life."""
    try:
        typed = source.typed({"day": Field(heading, Kind.DATE)})
    except InputError:
        return False
    query = (
        f"select count({typed.unread.get('day', 'null')}) <= 0.01 * count(day) and min(year(day)) >= 1970 "
        f"and max(day) <= current_date + 366 from ({typed.sql})"
    )
    return bool(source.database.execute(query).fetchall()[0][0])
