"""Excel workbooks: one sheet, with its cells as text."""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from monitoring.errors import InputError
from monitoring.intake.limits import LONGEST_VALUE, MAX_COLUMNS, MAX_WORKBOOK_MEMORY
from monitoring.intake.reader.cells import Cells, too_long
from monitoring.intake.reader.dialect import first_rows
from monitoring.intake.reader.headings import check_width
from monitoring.intake.reader.records import RawRow
from monitoring.results import Note
from monitoring.settings import InputFormat


def load_workbook(cells: Cells, path: Path, formats: InputFormat) -> list[int]:
    """Gives the columns that hold anything."""
    sheet = _choose(_sheets(path, cells, formats.sheet), cells, formats.sheet)
    check_width(sheet["width"], cells.name)
    fractions: set[int] = set()
    # The first row below the headings on which each column holds text.
    first_text: dict[int, int] = {}

    def rows() -> Iterator[RawRow]:
        with Path(sheet["path"]).open(encoding="utf-8") as file:
            for line, values in map(json.loads, file):
                for at, value in enumerate(values):
                    if isinstance(value, float):
                        fractions.add(at)
                        values[at] = repr(value).replace(".", formats.decimal or ".")
                    elif len(value) > LONGEST_VALUE:
                        raise too_long(f"{cells.name}, row {line:,}")
                    elif (
                        cells.headings
                        and cells.body_after < line
                        and value.strip()
                        and not value.removeprefix("-").isdecimal()
                    ):
                        first_text.setdefault(at, line)
                yield RawRow(line, values)

    sample = first_rows(rows(), formats.header_line)
    cells.head(sample, formats)
    cells.load(rows())
    filled = cells.clear()
    last = cells.database.execute(f"select max(line) from {cells.relation}").fetchall()[0][0] or 0
    cells.numbers = {f"c{at}" for at in fractions if first_text.get(at, last + 1) > last}
    return filled


def _sheets(path: Path, cells: Cells, wanted: str | None) -> list[dict[str, Any]]:
    arguments = [path, cells.folder, wanted or "", MAX_COLUMNS, MAX_WORKBOOK_MEMORY]
    command = [sys.executable, "-P", Path(__file__).with_name("sheets.py"), *arguments]
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, errors="replace")
    is_starved = done.returncode and "memory" in done.stderr.lower()
    if is_starved or done.stdout.startswith('{"fault": "Cell limit'):
        raise InputError(
            f"{cells.name} has a sheet that spans more than the limit of 100 million cells or "
            f"{MAX_WORKBOOK_MEMORY / 2**30:g} GB. Delete any stray cells far from the table, or save it as CSV."
        )
    answer: dict[str, Any]
    if done.returncode:
        answer = {"fault": (done.stderr.strip() or f"status {done.returncode}").splitlines()[-1]}
    else:
        answer = json.loads(done.stdout)
    if code := answer.get("errno"):
        raise OSError(int(code), os.strerror(int(code)))
    if answer.get("has_password"):
        raise InputError(f"{cells.name} is protected by a password. Save a copy without one.")
    if "fault" in answer:
        raise InputError(
            f"{cells.name} is cut off, damaged or not a workbook ({answer['fault']}). Copy or save it again."
        )
    return answer["sheets"]


def _choose(sheets: list[dict[str, Any]], cells: Cells, wanted: str | None) -> dict[str, Any]:
    listed = ", ".join(f'"{sheet["name"]}"' for sheet in sheets)
    if wanted and not any("path" in sheet for sheet in sheets):
        raise InputError(f'{cells.name} has no sheet "{wanted}" (input.sheet). Its sheets are {listed}.')
    filled = [sheet for sheet in sheets if sheet.get("width")]
    tables = [sheet for sheet in filled if sheet["wide"] > 1] or filled
    if not tables:
        which = f'the sheet "{wanted}"' if wanted else "every visible sheet"
        raise InputError(
            f"{cells.name} has no rows: {which} is empty. Its sheets are {listed} (input.sheet)."
        )
    if len(tables) > 1:
        raise InputError(
            f"{cells.name} has several sheets ({listed}). Name the one to read under input.sheet."
        )
    if not wanted and any(sheet.get("width", 1) for sheet in sheets if sheet is not tables[0]):
        cells.notes.append(
            Note.plain(f'Of the sheets {listed}, "{tables[0]["name"]}" was read (input.sheet).')
        )
    return tables[0]
