"""The rows of a points table's file, under Scorewatch's own headings."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from monitoring.errors import InputError
from monitoring.intake.reader import Field, Kind, Source, open_source
from monitoring.models.binning.bin_text import JOINER
from monitoring.models.json_files import is_json, read_json
from monitoring.names import heading_key
from monitoring.settings import InputFormat
from monitoring.warehouse.database import scratch_database

COLUMNS = ("characteristic", "bin", "points")
SCALE_COLUMNS = ("scale_points", "scale_odds", "scale_to_double")
PER_UNIT = "points_per_unit"
# The headings that each column may have, the likeliest first.
HEADINGS = {
    "characteristic": ("characteristic", "variable", "feature", "predictor", "name", "field"),
    "bin": ("bin", "bins", "attribute", "range", "band", "interval", "value", "category"),
    "points": ("points", "score", "point", "score points", "scorecard points"),
} | {column: (column,) for column in (PER_UNIT, *SCALE_COLUMNS, "link")}

# Cells by column, for each line number.
Rows = dict[int, dict[str, str]]


@dataclass(frozen=True)
class TableFile:
    name: str
    rows: Rows
    # What the rows' numbers count.
    place: str = "line"
    has_own_headings: bool = False
    # Where it may have them, 1.500 and 1,500 are each in doubt.
    decimal_commas: bool = False
    # Whether nothing in it is in another tool's or a typist's way. Then only | parts a list.
    is_own_format: bool = False

    @contextmanager
    def at(self, line: int) -> Iterator[None]:
        """Say where a fault lies."""
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.name}, {self.place} {line:,}: {error}") from None

    @property
    def is_exported(self) -> bool:
        """`export` repeats the scale and link on every row. It writes no range or list in any other tool's way."""
        return all(row["link"] and row["scale_points"] for row in self.rows.values())

    @property
    def has_joiner(self) -> bool:
        return any(JOINER in row["bin"] for row in self.rows.values())


def read_table_file(path: Path) -> TableFile:
    if not path.is_file():
        raise InputError(f"The points table {path} cannot be read: there is no such file.")
    if is_json(path):
        return _from_json(path)
    try:
        with (
            scratch_database() as database,
            open_source(database, path, InputFormat(), is_typed_in=True) as source,
        ):
            return _from_source(source)
    except InputError as error:
        if "input." not in str(error):
            raise
        raise InputError(
            f"{error}\nThe input settings do not apply to a points table. UTF-8 CSV with commas between values "
            "and decimal points needs none."
        ) from None


def is_points_by_bin(document: Any) -> bool:
    """Whether JSON is as toad writes it: for each characteristic, the points of each bin."""
    return (
        isinstance(document, dict)
        and bool(document)
        and all(isinstance(bins, dict) and bins for bins in document.values())
        and all(type(points) in (int, float) for bins in document.values() for points in bins.values())
    )


def _from_json(path: Path) -> TableFile:
    if not is_points_by_bin(document := read_json(path)):
        raise InputError(f"{path.name} is not a points table. Name a model's JSON as champion.model.")
    cells = [
        (name, bin.strip(), repr(points)) for name, bins in document.items() for bin, points in bins.items()
    ]
    rows = [dict.fromkeys(HEADINGS, "") | dict(zip(COLUMNS, each, strict=True)) for each in cells]
    return TableFile(path.name, dict(enumerate(rows, start=1)), "bin")


def _from_source(source: Source) -> TableFile:
    """Names and bins stay as they are written, so that "missing" and "NA" are not taken for blanks."""
    found = {
        column: heading
        for column, names in HEADINGS.items()
        if (heading := next(filter(None, map(source.find, names)), None))
    }
    for column in COLUMNS:
        if column not in found:
            raise InputError(
                f'{source.name}: there is no column "{column}". The headings must be {",".join(COLUMNS)}, '
                "or those that scorecardpy, OptBinning or toad write."
            )
    texts = ", ".join(f"cast({source.columns[heading][0]} as varchar)" for heading in found.values())
    query = f"select {source.line}, {texts} from {source.relation} order by 1"
    rows = {
        line: dict.fromkeys(HEADINGS, "")
        | {column: (cell or "").strip() for column, cell in zip(found, cells, strict=True)}
        for line, *cells in source.database.execute(query).fetchall()
    }
    # Tables that were saved one after another repeat their headings.
    rows = {
        line: row
        for line, row in rows.items()
        if any(row.values()) and any(heading_key(row[each]) != heading_key(found[each]) for each in COLUMNS)
    }
    # The accounts' accents are composed as they are read.
    for row in rows.values():
        row["bin"] = unicodedata.normalize("NFC", row["bin"])
    decimal_commas = source.separator == ";"
    for column in ("points", PER_UNIT, *SCALE_COLUMNS):
        if any(re.search(r",|[)-]$", row[column]) for row in rows.values()):
            typed = source.typed({"number": Field(found[column], Kind.NUMBER)})
            for line, number in source.database.execute(f"select line, number from ({typed.sql})").fetchall():
                if number is not None and line in rows:
                    decimal_commas |= "." not in rows[line][column] and not number.is_integer()
                    rows[line][column] = repr(number)
    is_own = all(heading_key(found[column]) == column for column in COLUMNS)
    return TableFile(source.name, rows, source.place, is_own, decimal_commas)
