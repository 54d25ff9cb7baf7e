"""What the two halves of the reader share: a file's raw cells, and the typed columns asked of it."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from enum import Enum

from monitoring.months import Month
from monitoring.results import Note
from monitoring.settings import InputFormat
from monitoring.warehouse.database import Database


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
    # Infinity is then a value that cannot be read. In a characteristic it is a ratio over zero, and missing.
    must_be_finite: bool = False


@dataclass(frozen=True)
class Typed:
    """A query with `line`, and each field under its alias: VARCHAR, DOUBLE, DATE or BOOLEAN.

    A month is its first day. Where a value cannot be read the field is null, and the column that `unread`
    names for that alias holds the text. `notes` say what was assumed.
    """

    sql: str
    unread: dict[str, str]
    notes: list[Note]
    # The same query for some of the aliases.
    only: Callable[[Collection[str]], str]


@dataclass(frozen=True)
class ParquetStatistics:
    """What is known of a Parquet file's SQL columns, so that it need not be found again row by row."""

    rows: int | None = None
    # Floats with no infinity among them.
    finite: frozenset[str] = frozenset()
    # For text that repeats: a table of the column's different values, with the `rows` that hold each.
    tallies: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class RawTable:
    """A file's rows, with its titles, totals and quoting dealt with, but its values not yet read."""

    database: Database
    name: str
    # The SQL column for each heading, and its type there: VARCHAR for text files.
    columns: dict[str, tuple[str, str]]
    # What goes after FROM, and the SQL for a row's line in the file.
    relation: str
    line: str
    # What `line` counts, for messages: "line" in text, "row" elsewhere.
    place: str
    formats: InputFormat
    # The snapshot's month and the file's separator, where known, are evidence of how values are written.
    month: Month | None = None
    separator: str | None = None
    notes: tuple[Note, ...] = ()
    statistics: ParquetStatistics = field(default_factory=ParquetStatistics)
