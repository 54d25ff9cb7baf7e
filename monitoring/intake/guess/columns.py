"""A file's columns, typed into the temporary table `cells` and counted."""

from dataclasses import dataclass
from typing import Any

from monitoring.errors import InputError
from monitoring.intake.headings import suggests
from monitoring.intake.reader import Field, Kind, Source
from monitoring.warehouse.database import Database


@dataclass(frozen=True)
class ScannedColumn:
    heading: str
    kind: Kind
    # Its name in `cells`, so that no heading reaches a query.
    sql: str
    filled: int
    different: int
    unread: int
    low: Any
    high: Any
    is_whole: bool
    length: float

    def suggests(self, *meanings: str) -> bool:
        return any(suggests(self.heading, meaning) for meaning in meanings)


@dataclass(frozen=True)
class ScannedFile:
    database: Database
    rows: int
    columns: list[ScannedColumn]
    # Why each of the other columns could not be used, and what the reader assumed.
    unusable: dict[str, str]
    assumed: list[str]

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
        if kind is None and suggests(heading, "default_date") and not suggests(heading, "bad flag"):
            kind = Kind.DATE
        if kind is None:
            unusable[heading] = "it is empty"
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
                if any(suggests(field.heading, role) for role in ("opened", "month", "default_date")):
                    raise
                unusable[fields.pop(alias).heading] = f"it cannot be read ({str(error).rstrip('.')})"
        if not any(field.kind is Kind.DATE for field in fields.values()):
            raise
        typed = source.typed(fields)
    rows = database.execute(f"create temp table cells as {typed.sql}").fetchall()[0][0]
    if not rows:
        raise InputError(f"{source.name} has headings but no rows.")
    columns = []
    for alias, field in fields.items():
        parts = {"unread": typed.unread.get(alias, "null"), "is_number": field.kind is Kind.NUMBER}
        counts = database.rows("intake/guess/column", column=alias, **parts)[0]
        columns.append(ScannedColumn(field.heading, field.kind, alias, **counts))
    return ScannedFile(database, rows, columns, unusable, [note.text for note in typed.notes])


def _kind(source: Source, heading: str, seems: Kind) -> Kind:
    """The kind that ingest will ask for, where the heading suggests a role."""
    if seems is Kind.FLAG or (seems is not Kind.DATE and _any(heading, "status", "bad flag")):
        return Kind.TEXT
    if (
        seems is Kind.NUMBER
        and _any(heading, "month", "opened", "default_date")
        and _is_dated(source, heading)
    ):
        return Kind.DATE
    return seems


def _any(heading: str, *meanings: str) -> bool:
    return any(suggests(heading, meaning) for meaning in meanings)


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
