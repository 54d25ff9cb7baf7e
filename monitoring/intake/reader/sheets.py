"""A script that copies a workbook's sheets to files of JSON lines, and lists them.

It runs in a process of its own, with capped memory: calamine allocates the whole rectangle round a sheet's
cells, and aborts the process when it cannot.
"""

import datetime
import json
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import python_calamine as calamine


def _plain(cell: Any) -> str | float:
    """A fraction stays a number. An error cell arrives empty."""
    if isinstance(cell, float):
        # A spreadsheet keeps 15 digits; the rest is noise from its arithmetic.
        number = cell if cell.is_integer() else float(f"{cell:.15g}")
        return str(int(number)) if number.is_integer() and abs(number) < 1e21 else number
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        return cell.date().isoformat()
    return str(cell).upper() if isinstance(cell, bool) else str(cell)


def _copy(sheet: calamine.CalamineSheet, path: Path) -> int:
    """Gives the number of rows that hold more than one value."""
    wide = 0
    with path.open("w", encoding="utf-8") as file:
        for line, cells in enumerate(sheet.iter_rows(), start=1):
            if filled := len(cells) - cells.count(""):
                wide += filled > 1
                print(json.dumps([line, [_plain(cell) for cell in cells]]), file=file)
    return wide


def _sheets(path: Path, folder: Path, wanted: str, max_columns: int) -> list[dict[str, Any]]:
    with path.open("rb") as file:
        book = calamine.CalamineWorkbook.from_filelike(file)
    found = []
    for at, each in enumerate(book.sheets_metadata):
        entry: dict[str, Any] = {"name": each.name}
        is_shown = each.visible == calamine.SheetVisibleEnum.Visible
        is_asked = each.name.strip().casefold() == wanted.strip().casefold() if wanted else is_shown
        if is_asked and each.typ == calamine.SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_index(at)
            entry |= {"path": str(folder / f"sheet-{at}"), "width": sheet.width if sheet.start else 0}
            if entry["width"]:
                entry["wide"] = _copy(sheet, Path(entry["path"])) if sheet.width <= max_columns else 2
        found.append(entry)
    return found


def main(path: str, folder: str, wanted: str, max_columns: str, max_memory: str) -> dict[str, Any]:
    # Windows has no such cap, and a lower one may be in force already.
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (int(max_memory), int(max_memory)))
    try:
        return {"sheets": _sheets(Path(path), Path(folder), wanted, int(max_columns))}
    except calamine.CalamineError as error:
        return {"fault": str(error), "has_password": isinstance(error, calamine.PasswordError)}
    except OSError as error:
        return {"fault": str(error), "errno": error.errno}


if __name__ == "__main__":
    print(json.dumps(main(*sys.argv[1:])))
