"""CSV and other delimited text. DuckDB reads a regular file in parallel; any other goes row by row."""

from pathlib import Path

import duckdb

from monitoring.intake.limits import LONGEST_LINE
from monitoring.intake.reader.cells import Cells
from monitoring.intake.reader.dialect import DECLARATION, find_dialect, first_rows
from monitoring.intake.reader.encoding import Text, as_utf8
from monitoring.intake.reader.headings import check_width
from monitoring.intake.reader.records import Dialect, records
from monitoring.settings import InputFormat
from monitoring.warehouse.database import Database, render


def load_text(cells: Cells, path: Path, formats: InputFormat) -> tuple[str, list[int]]:
    """Gives the separator, and the columns that hold anything."""
    name = cells.name
    text = as_utf8(path, name, formats.encoding, cells.folder, cells.notes)
    dialect = find_dialect(text.path, name, formats)
    sample = first_rows(records(text.path, name, dialect), formats.header_line)
    if sample and DECLARATION.fullmatch(dialect.separator.join(sample[0].cells)):
        sample = sample[1:]
    check_width(max((len(row.cells) for row in sample), default=0), name)
    cells.head(sample, formats)
    is_regular = all(len(row.cells) == len(cells.headings) for row in sample if row.line > cells.body_after)
    first = next((row.line for row in sample if row.line > cells.body_after), None)
    above = "".join(cell for row in sample if row.line <= cells.body_after for cell in row.cells)
    is_regular = is_regular and "\n" not in above and "\r" not in above
    if not (is_regular and first and _load_regular(cells, text, dialect, first)):
        cells.load(records(text.path, name, dialect))
    return dialect.separator, cells.clear(text.is_ended)


def _load_regular(cells: Cells, text: Text, dialect: Dialect, first: int) -> bool:
    """Succeeds only if every line is one row, so that a row's position in the table gives its line."""
    parts = {"path": str(text.path), "columns": cells.columns, "longest": LONGEST_LINE}
    query = render("intake/reader/regular", dialect=dialect, skip=first - 1, **parts)
    try:
        if _in_transaction(cells.database):
            # A failed read would abort the caller's transaction, so it is tried outside first.
            with cells.database.connection.cursor() as trial:
                trial.execute(f"select count(columns(*)) from ({query})").fetchall()
        rows = cells.database.execute(f"create temp table {cells.table} as {query}").fetchall()[0][0]
    except duckdb.InvalidInputException:
        return False
    if rows != text.lines - first + 1:
        return False
    # Inside a transaction, rowid does not start at zero.
    start = cells.database.execute(f"select min(rowid) from {cells.table}").fetchall()[0][0]
    cells.line = f"(rowid + {first - start})"
    return True


def _in_transaction(database: Database) -> bool:
    first, second = (database.execute("select txid_current()").fetchall() for _ in range(2))
    return first == second
