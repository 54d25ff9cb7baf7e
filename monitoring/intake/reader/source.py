"""A file as a table: its headings, and chosen columns of it as typed values."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from enum import Enum
from pathlib import Path

import duckdb

from monitoring.errors import InputError
from monitoring.files import require_file
from monitoring.names import heading_key
from monitoring.warehouse.database import Database
from monitoring.warehouse.sqltext import literal, quote


class Kind(Enum):
    """What a column holds. The value finishes the sentence "... is not"."""

    TEXT = "text"
    IDENTIFIER = "an identifier"
    NUMBER = "a number"
    DATE = "a date"
    FLAG = "a yes or a no"


@dataclass(frozen=True)
class Field:
    heading: str
    kind: Kind


@dataclass(frozen=True)
class Typed:
    """A query with `line`, and each field under its alias: VARCHAR, DOUBLE, DATE or BOOLEAN.

    A month is its first day. Where a value cannot be read the field is null, and the column that `unread`
    names for that alias holds the text. `notes` say what was assumed.
    """

    sql: str
    unread: dict[str, str]
    notes: list[str]


_CASTS = {
    Kind.NUMBER: "case when isfinite(try_cast({0} as double)) then try_cast({0} as double) end",
    Kind.DATE: "coalesce(try_cast({0} as date), try_cast({0} || '-01' as date))",
    Kind.FLAG: "coalesce(try_cast({0} as boolean), "
    "case try_cast({0} as double) when 1 then true when 0 then false end)",
}


@dataclass(frozen=True)
class Source:
    database: Database
    name: str
    headings: list[str]
    relation: str
    line: str
    # What `line` counts, for messages: "line" in text, "row" elsewhere.
    place: str

    def find(self, name: str) -> str | None:
        """The heading that a setting means, whatever its case or spacing."""
        return next((heading for heading in self.headings if heading_key(heading) == heading_key(name)), None)

    def kinds(self, headings: list[str]) -> dict[str, Kind | None]:
        """What each column seems to hold; None for one with no values."""
        found: dict[str, Kind | None] = {}
        for heading in headings:
            text = _text(heading)
            counts = ", ".join(f"count({_CASTS[kind].format(text)})" for kind in (Kind.NUMBER, Kind.DATE))
            query = f"select count({text}), {counts} from {self.relation}"
            values, numbers, dates = self.database.execute(query).fetchall()[0]
            kind = Kind.NUMBER if numbers > values / 2 else Kind.DATE if dates > values / 2 else Kind.TEXT
            found[heading] = kind if values else None
        return found

    def typed(self, fields: Mapping[str, Field]) -> Typed:
        columns, unread = [f"{self.line} as line"], {}
        for position, (alias, field) in enumerate(fields.items()):
            text = _text(field.heading)
            value = _CASTS.get(field.kind, "{0}").format(text)
            columns.append(f"{value} as {quote(alias)}")
            if field.kind in _CASTS:
                unread[alias] = f"unread_{position}"
                columns.append(f"case when {value} is null then {text} end as {unread[alias]}")
        return Typed(f"select {', '.join(columns)} from {self.relation}", unread, [])


def _text(heading: str) -> str:
    return f"nullif(trim(cast({quote(heading)} as varchar)), '')"


@contextmanager
def open_source(database: Database, path: Path) -> Iterator[Source]:
    with require_file(path).open("rb") as file:
        is_parquet = file.read(4) == b"PAR1"
    if is_parquet:
        relation, line = f"read_parquet({literal(str(path))})", "row_number() over ()"
    else:
        relation = f"read_csv({literal(str(path))}, all_varchar = true, header = true, delim = ',')"
        line = "row_number() over () + 1"
    try:
        headings = [column[0] for column in database.execute(f"from {relation} limit 0").description]
        yield Source(database, path.name, headings, relation, line, "row" if is_parquet else "line")
    except duckdb.InvalidInputException as error:
        raise InputError(f"{path.name} cannot be read: {str(error).splitlines()[0]}") from None
