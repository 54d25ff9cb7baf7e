"""Columns that Parquet stores as numbers, dates or booleans. Their type says how to read them."""

import math
import re
from contextlib import suppress

from monitoring.errors import InputError
from monitoring.intake.reader import dates, dates_zone
from monitoring.intake.reader.table import Field, Kind, RawTable
from monitoring.intake.reader.words import ColumnSql, has_no_value, unchanged
from monitoring.warehouse.sqltext import literal

# Past these, a float no longer holds every whole number.
_EXACT = {"FLOAT": 2**24, "DOUBLE": 2**53}


def is_number(stored_as: str) -> bool:
    return bool(
        re.fullmatch(r"U?(TINY|SMALL|BIG|HUGE)INT|U?INTEGER|FLOAT|DOUBLE|DECIMAL\([\d, ]+\)", stored_as)
    )


def is_date(stored_as: str) -> bool:
    return bool(re.fullmatch(r"DATE|TIMESTAMP[\w ]*", stored_as))


def read(table: RawTable, field: Field) -> ColumnSql | None:
    """None for a column that has to be read as text."""
    column, stored_as = table.columns[field.heading]
    if stored_as.endswith("]") or stored_as.startswith(("STRUCT", "MAP", "UNION", "VARIANT")):
        raise InputError(
            f'{table.name}, column "{field.heading}": it holds lists or records ({stored_as[:60]}), not single '
            "values. Flatten it in the export, or leave it out."
        )
    if is_date(stored_as):
        return _date(table, column, stored_as, field)
    if stored_as == "BOOLEAN" and field.kind in (Kind.FLAG, Kind.NUMBER):
        return ColumnSql(column, unchanged if field.kind is Kind.FLAG else _as_double)
    if is_number(stored_as) and field.kind is not Kind.DATE:
        return _number(table, column, stored_as, field.kind)
    return None


def _date(table: RawTable, column: str, stored_as: str, field: Field) -> ColumnSql:
    notes: tuple[str, ...] = ()
    if stored_as.endswith("TIME ZONE"):
        column = dates_zone.local_time(column, table.formats.time_zone)
        notes = (dates_zone.stored_note(table, field.heading),)
    if field.kind is Kind.DATE:
        return ColumnSql(f"cast({column} as date)", unchanged, dates.is_far_off, notes)
    if field.kind in (Kind.TEXT, Kind.IDENTIFIER):
        return ColumnSql(f"replace(cast({column} as varchar), ' 00:00:00', '')", notes=notes)
    return ColumnSql(
        column, lambda _: "null::double" if field.kind is Kind.NUMBER else "null::boolean", has_no_value
    )


def _number(table: RawTable, column: str, stored_as: str, kind: Kind) -> ColumnSql:
    is_float, is_whole = stored_as in _EXACT, "INT" in stored_as
    present = f"nullif({column}, 'nan'::{stored_as})" if is_float else column
    # Going by way of the shortest digits keeps a FLOAT's 0.1 as 0.1, and rounds a long decimal once.
    direct = is_whole or stored_as == "DOUBLE" or re.match(r"DECIMAL\((\d|1[0-5]),", stored_as)
    double = _as_double if direct else lambda cell: _as_double(_as_text(cell))
    if codes := _missing_codes(table):
        present = f"case when not list_contains([{codes}], {double(column)}) then {present} end"

    def flag(cell: str) -> str:
        return f"case when ({double(cell)} = 1) <> ({double(cell)} = 0) then {double(cell)} = 1 end"

    def float_as_name(cell: str) -> str:
        whole = f"cast(try_cast({cell} as hugeint) as varchar)"
        text = f"case when {cell} = floor({cell}) then {whole} else {_as_text(cell)} end"
        limit = f"abs({cell}) < {_EXACT[stored_as]}" if kind is Kind.IDENTIFIER else f"isfinite({cell})"
        return f"case when {limit} then {text} end"

    if kind is Kind.FLAG:
        return ColumnSql(present, flag, has_no_value)
    if kind is Kind.NUMBER and is_float:
        return ColumnSql(
            present, lambda cell: f"case when isfinite({cell}) then {double(cell)} end", has_no_value
        )
    if kind is Kind.NUMBER:
        return ColumnSql(present, double)
    if is_whole:
        return ColumnSql(present, _as_text)
    if is_float:
        return ColumnSql(present, float_as_name, has_no_value)
    return ColumnSql(present, lambda cell: f"regexp_replace({_as_text(cell)}, '\\.0+$', '')")


def _as_double(cell: str) -> str:
    return f"cast({cell} as double)"


def _as_text(cell: str) -> str:
    return f"cast({cell} as varchar)"


def _missing_codes(table: RawTable) -> str:
    codes = []
    for word in table.formats.missing:
        with suppress(ValueError):
            codes.append(float(word))
    return ", ".join(literal(code) for code in codes if math.isfinite(code))
