"""Rows of accounts written to a CSV or Parquet file, whole or not at all."""

from collections.abc import Sequence
from pathlib import Path

from monitoring.engines.engine import Engine
from monitoring.errors import SettingsError
from monitoring.rendering.spreadsheet import as_text
from monitoring.warehouse.sqltext import literal, quote

FORMATS = {".csv": "csv", ".parquet": "parquet"}

# What a spreadsheet would run. A signed number, or a lone dash, it would not.
FORMULA = r"^(\s*[=+@-]|[\t\r])"
HARMLESS = r" *[+-][0-9., ]*([eE][+-]?[0-9]+)?%?"


def table_format(out: Path) -> str:
    if out.suffix.lower() not in FORMATS:
        raise SettingsError(f"--out must end in .csv or .parquet, but is {out.name}.")
    return FORMATS[out.suffix.lower()]


def write_table(engine: Engine, columns: Sequence[tuple[str, str, bool]], rest: str, out: Path) -> int:
    """Each column is its heading, its SQL and whether it is text. `rest` is the query from FROM on."""
    form = table_format(out)
    if form == "csv":
        columns = [
            (as_text(name), _as_text(sql) if is_text else sql, is_text) for name, sql, is_text in columns
        ]
    query = f"select {', '.join(f'{sql} as {quote(name)}' for name, sql, _ in columns)} {rest}"
    return engine.write(query, out, form)


def _as_text(column: str) -> str:
    runs = f"regexp_matches({column}, {literal(FORMULA)}) and not regexp_full_match({column}, {literal(HARMLESS)})"
    return f"case when {runs} then '''' || {column} else {column} end"
