"""Rows of accounts written to a CSV or Parquet file, whole or not at all."""

import os
from collections.abc import Sequence
from pathlib import Path

from monitoring.errors import SettingsError
from monitoring.rendering.spreadsheet import as_text
from monitoring.warehouse.database import Database
from monitoring.warehouse.sqltext import literal, quote

FORMATS = {".csv": "csv", ".parquet": "parquet"}

# What a spreadsheet would run. A signed number, or a lone dash, it would not.
FORMULA = r"^(\s*[=+@-]|[\t\r])"
HARMLESS = r" *[+-][0-9., ]*([eE][+-]?[0-9]+)?%?"


def table_format(out: Path) -> str:
    if out.suffix.lower() not in FORMATS:
        raise SettingsError(f"--out must end in .csv or .parquet, but is {out.name}.")
    return FORMATS[out.suffix.lower()]


def write_table(database: Database, columns: Sequence[tuple[str, str, bool]], rest: str, out: Path) -> int:
    """Each column is its heading, its SQL and whether it is text. `rest` is the query from FROM on."""
    form = table_format(out)
    if form == "csv":
        columns = [
            (as_text(name), _as_text(sql) if is_text else sql, is_text) for name, sql, is_text in columns
        ]
    query = f"select {', '.join(f'{sql} as {quote(name)}' for name, sql, _ in columns)} {rest}"
    out.parent.mkdir(parents=True, exist_ok=True)
    partial = out.absolute().with_name(f".{out.name}.{os.getpid()}.partial")
    try:
        # Opened here first, so that a folder that cannot be written to is told plainly.
        partial.touch()
        copy = f"copy ({query}) to {literal(str(partial))} (format {form}, use_tmp_file false)"
        rows: int = database.execute(copy).fetchall()[0][0]
        with partial.open("rb+") as file:
            os.fsync(file.fileno())
        partial.replace(out)
    finally:
        partial.unlink(missing_ok=True)
    return rows


def _as_text(column: str) -> str:
    runs = f"regexp_matches({column}, {literal(FORMULA)}) and not regexp_full_match({column}, {literal(HARMLESS)})"
    return f"case when {runs} then '''' || {column} else {column} end"
