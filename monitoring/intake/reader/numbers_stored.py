"""Columns that Parquet stores as numbers, dates or booleans. Their type says how to read them."""

import math
import re
from contextlib import suppress

from monitoring.errors import InputError
from monitoring.intake.reader import dates
from monitoring.intake.reader.table import Field, Kind, Table
from monitoring.intake.reader.words import CELL, NO_VALUE, Reading
from monitoring.warehouse.sqltext import literal

# Past these, a float no longer holds every whole number.
_EXACT = {"FLOAT": 2**24, "DOUBLE": 2**53}


def is_number(stored_as: str) -> bool:
    return bool(
        re.fullmatch(r"U?(TINY|SMALL|BIG|HUGE)INT|U?INTEGER|FLOAT|DOUBLE|DECIMAL\([\d, ]+\)", stored_as)
    )


def is_date(stored_as: str) -> bool:
    return bool(re.fullmatch(r"DATE|TIMESTAMP[\w ]*", stored_as))


def read(table: Table, field: Field) -> Reading | None:
    """None for a column that has to be read as text."""
    column, stored_as = table.columns[field.heading]
    if stored_as.endswith("]") or stored_as.startswith(("STRUCT", "MAP", "UNION", "VARIANT")):
        raise InputError(
            f'{table.name}, column "{field.heading}": it holds lists or records ({stored_as[:60]}), not single '
            "values. Flatten it in the export, or leave it out."
        )
    if is_date(stored_as):
        return _date(column, stored_as, field)
    if stored_as == "BOOLEAN" and field.kind in (Kind.FLAG, Kind.NUMBER):
        return Reading(column, CELL if field.kind is Kind.FLAG else f"cast({CELL} as double)")
    if is_number(stored_as) and field.kind is not Kind.DATE:
        return _number(table, column, stored_as, field.kind)
    return None


def _date(column: str, stored_as: str, field: Field) -> Reading:
    notes: tuple[str, ...] = ()
    if stored_as.endswith("TIME ZONE"):
        column = f"case when isfinite({column}) then make_timestamp(epoch_us({column})) end"
        notes = (f'Times in "{field.heading}" are read in UTC.',)
    if field.kind is Kind.DATE:
        return Reading(f"cast({column} as date)", CELL, dates.is_far_off(), notes)
    if field.kind in (Kind.TEXT, Kind.IDENTIFIER):
        return Reading(f"replace(cast({column} as varchar), ' 00:00:00', '')", notes=notes)
    return Reading(column, "null::double" if field.kind is Kind.NUMBER else "null::boolean", NO_VALUE)


def _number(table: Table, column: str, stored_as: str, kind: Kind) -> Reading:
    is_float, is_whole = stored_as in _EXACT, "INT" in stored_as
    cell = f"nullif({column}, 'nan'::{stored_as})" if is_float else column
    # Going by way of the shortest digits keeps a FLOAT's 0.1 as 0.1, and rounds a long decimal once.
    direct = is_whole or stored_as == "DOUBLE" or re.match(r"DECIMAL\((\d|1[0-5]),", stored_as)
    double = f"cast({CELL} as double)" if direct else f"cast(cast({CELL} as varchar) as double)"
    if codes := _missing_codes(table):
        cell = f"case when not list_contains([{codes}], {double.replace(CELL, column)}) then {cell} end"
    if kind is Kind.FLAG:
        return Reading(cell, f"case when ({double} = 1) <> ({double} = 0) then {double} = 1 end", NO_VALUE)
    if kind is Kind.NUMBER:
        return (
            Reading(cell, f"case when isfinite({CELL}) then {double} end", NO_VALUE)
            if is_float
            else Reading(cell, double)
        )
    text = f"cast({CELL} as varchar)"
    if is_whole:
        return Reading(cell, text)
    if not is_float:
        return Reading(cell, f"regexp_replace({text}, '\\.0+$', '')")
    text = (
        f"case when {CELL} = floor({CELL}) then cast(try_cast({CELL} as hugeint) as varchar) else {text} end"
    )
    limit = f"abs({CELL}) < {_EXACT[stored_as]}" if kind is Kind.IDENTIFIER else f"isfinite({CELL})"
    return Reading(cell, f"case when {limit} then {text} end", NO_VALUE)


def _missing_codes(table: Table) -> str:
    codes = []
    for word in table.formats.missing:
        with suppress(ValueError):
            codes.append(float(word))
    return ", ".join(literal(code) for code in codes if math.isfinite(code))
