"""Typed columns and kinds. The helpers here serve the tests of numbers, dates and words too."""

from dataclasses import dataclass
from datetime import date

import duckdb
import pytest

from monitoring.errors import InputError
from monitoring.intake.reader import values
from monitoring.intake.reader.table import Field, Kind, RawTable
from monitoring.months import Month
from monitoring.settings import InputFormat
from monitoring.warehouse.database import OFFLINE, Database
from monitoring.warehouse.sqltext import literal

DATABASE = Database(duckdb.connect(config=OFFLINE))


@dataclass
class Read:
    values: list
    unread: list
    notes: list


def table_of(query, separator=None, month=None, **formats):
    DATABASE.execute(f"create or replace table cells as {query}")
    described = DATABASE.execute("from cells limit 0").description
    columns = {name: (name, str(kind)) for name, kind, *_ in described}
    month = month and Month.parse(month)
    return RawTable(
        DATABASE, "a.csv", columns, "cells", "rowid + 2", "line", InputFormat(**formats), month, separator
    )


def text_table(cells, other=None, separator=",", **options):
    def column(texts):
        return f"unnest([{', '.join(map(literal, texts))}])".replace("\0", "' || chr(0) || '")

    beside = f", {column(other)} as other" if other else ""
    return table_of(f"select {column(cells)} as x{beside}", separator, **options)


def read_table(table, kind, alias="x"):
    typed = values.typed(table, {alias: Field("x", kind)})
    rows = DATABASE.execute(
        f"select {alias}, {typed.unread.get(alias, 'null')} from ({typed.sql})"
    ).fetchall()
    return Read(
        [row[0] for row in rows],
        [row[1] for row in rows if row[1] is not None],
        [note.text for note in typed.notes],
    )


def read(kind, cells, alias="x", **options):
    return read_table(text_table(cells, **options), kind, alias)


@pytest.mark.parametrize(
    ("kind", "cells"),
    [
        (Kind.NUMBER, ["0.125", "", "-3", "1e-3"]),
        (Kind.DATE, ["2024-01-02", ""]),
        (Kind.DATE, ["2024-01", ""]),
        (Kind.FLAG, ["0", "1", ""]),
        (Kind.TEXT, ["north", "south east", ""]),
        (Kind.IDENTIFIER, ["007", "A-1"]),
    ],
)
def test_a_clean_column_is_a_plain_cast_with_nothing_assumed(kind, cells):
    typed = values.typed(text_table(cells), {"x": Field("x", kind)})
    assert (typed.unread, typed.notes) == ({}, [])
    assert "regexp" not in typed.sql


@pytest.mark.parametrize(
    ("cells", "kind"),
    [
        ("0|1|1", Kind.NUMBER),
        ("yes|no", Kind.TEXT),
        ("|NULL", None),
        ("007|123", Kind.IDENTIFIER),
        ('="007"|="123"', Kind.IDENTIFIER),
        ("4000123412341234|4000123412341235", Kind.IDENTIFIER),
        ("1|2|3|A|B", Kind.TEXT),
        ("1A|1B|2B|3B", Kind.TEXT),
        ("1 year|2 years|3 years|10+ years|< 1 year", Kind.TEXT),
        ("10.5|11|12.O00|13", Kind.NUMBER),
        ("1|2|inf|3", Kind.NUMBER),
        ("1.234,50 €|NA|7,00 €", Kind.NUMBER),
        ("1.234|2.345", Kind.NUMBER),
        ("19990731|20000229|0", Kind.DATE),
        ("19990731|20001340", Kind.NUMBER),
        ("199907|200012", Kind.DATE),
        ("200000|199907", Kind.NUMBER),
        ("45000|45001", Kind.NUMBER),
        ("0|0", Kind.NUMBER),
        ("01/02/2024|03/04/2024", Kind.DATE),
        ("2024-03|2024-04", Kind.DATE),
        ("31JUL1999|.|0", Kind.DATE),
    ],
)
def test_a_column_shows_its_kind(cells, kind):
    assert values.kinds(text_table(cells.split("|"), separator=";"), ["x"]) == {"x": kind}


@pytest.mark.parametrize(
    ("stored", "kind", "expected", "unread"),
    [
        ("['0.1', 'nan', 'inf']::float[]", Kind.NUMBER, [0.1, None, None], []),
        ("[12.3]::decimal(38, 20)[]", Kind.NUMBER, [12.3], []),
        ("['23', '2.5', 'nan']::double[]", Kind.TEXT, ["23", "2.5", None], []),
        ("[123, 1e17]::double[]", Kind.IDENTIFIER, ["123", None], ["1e+17"]),
        ("[100]::decimal(9, 2)[]", Kind.IDENTIFIER, ["100"], []),
        ("[1, 0, 2]", Kind.FLAG, [True, False, None], ["2"]),
        ("[true, false]", Kind.NUMBER, [1, 0], []),
        ("[true, null]", Kind.FLAG, [True, None], []),
        ("[19990731, 0]", Kind.DATE, [date(1999, 7, 31), None], []),
        ("['19990731', 'nan']::double[]", Kind.DATE, [date(1999, 7, 31), None], []),
        ("['2024-03-31', '9999-12-31']::date[]", Kind.DATE, [date(2024, 3, 31), None], []),
        ("['2024-03-31 23:59:59']::timestamp_ns[]", Kind.DATE, [date(2024, 3, 31)], []),
        ("['2024-03-31']::date[]", Kind.NUMBER, [None], ["2024-03-31"]),
    ],
)
def test_stored_types_are_read_as_they_are(stored, kind, expected, unread):
    found = read_table(table_of(f"select unnest({stored}) as x"), kind)
    assert (found.values, found.unread) == (expected, unread)


def test_an_instant_has_one_date_in_every_time_zone():
    table = table_of("select timestamptz '2024-03-31 23:30:00+00' as x")
    for zone in ("Asia/Tokyo", "America/Lima"):
        DATABASE.execute(f"set timezone = '{zone}'")
        assert read_table(table, Kind.DATE).values == [date(2024, 3, 31)]


def test_a_stored_number_can_be_listed_as_missing():
    table = table_of("select unnest([-999, 5]) as x", missing=["-999"])
    assert read_table(table, Kind.NUMBER).values == [None, 5]


def test_a_nested_column_is_refused():
    with pytest.raises(InputError, match='column "x": it holds lists or records'):
        read_table(table_of("select [1, 2] as x"), Kind.TEXT)


def test_the_last_row_of_a_long_column_decides_its_format():
    query = "select case when range < 30000 then '1.234' else '1.234.567' end as x from range(30001)"
    assert set(read_table(table_of(query, ";"), Kind.NUMBER).values) == {1234, 1234567}


@pytest.mark.parametrize(
    ("heading", "kind"), [("opened_on", Kind.DATE), ("paid_to_date", Kind.NUMBER), ("income", Kind.NUMBER)]
)
def test_excel_serials_are_dates_only_under_the_heading_of_a_date(heading, kind):
    table = table_of(f"select unnest(['36372', '45000']) as {heading}")
    assert values.kinds(table, [heading]) == {heading: kind}
