"""One table, written in any combination of the forms that the reader takes, reads back the same."""

import csv
import datetime
import gzip
import io
import re
import zipfile

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from monitoring.intake.reader import Field, Kind, open_source
from monitoring.settings import InputFormat
from monitoring.warehouse.database import scratch_database

KINDS = {
    "loan_id": Kind.IDENTIFIER,
    "opened_on": Kind.DATE,
    "amount": Kind.NUMBER,
    "is_bad": Kind.FLAG,
    "branch": Kind.TEXT,
}
BRANCHES = ["NA", "Köln, Süd", "Côte d’Or", 'The "Old" Mill', "a;b|c", "two\nlines", "Total", "'; drop --"]
LOANS = st.lists(
    st.tuples(
        st.dates(datetime.date(1995, 1, 1), datetime.date(2020, 12, 31)),
        st.none() | st.integers(-(10**9), 10**9).map(lambda cents: cents / 100),
        st.booleans(),
        st.sampled_from(BRANCHES),
    ),
    max_size=8,
)
# This loan's date and amount can each be read in only one way.
PLAIN_LOAN = (datetime.date(1999, 7, 31), 1234.56, False, "Zürich")
DATES = ["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d/%m/%y", "%d%b%Y", "%d-%b-%y", "%Y%m%d", "%B %d, %Y"]


def pick(draw, *options):
    return draw(st.sampled_from(options))


def spelling(draw):
    """A way to write each column's values as text."""
    date, missing = pick(draw, *DATES), pick(draw, "", "NULL", ".", "#N/A", "n/a")
    marks = str.maketrans(
        dict(zip(",.", pick(draw, ("", "."), ",.", ".,", " ,", "'.", ("", ",")), strict=True))
    )
    unit, minus = pick(draw, "{}", "${}", "{} €", "EUR {}"), pick(draw, "-{}", "({})", "{}-")
    flags = pick(draw, "01", "NY", ("no", "yes"), ("FALSE", "TRUE"))

    def amount(value):
        if value is None:
            return missing
        text = unit.format(f"{abs(value):,.2f}".translate(marks))
        return minus.format(text) if value < 0 else text

    spell = (str, lambda day: day.strftime(date), amount, lambda bad: flags[bad], str)
    return dict(zip(KINDS, spell, strict=True))


def sheet_rows(draw, headings, body):
    """Each row, and whether it is a loan."""
    codes = [f"X{n}" for n in range(len(headings))]
    above = pick(draw, [], [["Loan tape, March"]], [["Loans"], ["As at", "2021-03-31"], []], [codes])
    below = pick(draw, [], [["Total", "", "12.50", "", ""]], [[], ["Total lent: 12.50"]])
    rows = [(row, False) for row in [*above, headings]]
    for row in body:
        rows += [([], False)] * pick(draw, 0, 0, 0, 1) + [(row, True)]
    return rows + [(row, False) for row in below]


def as_text(draw, rows):
    separator, end = pick(draw, *",;\t|"), pick(draw, "\n", "\r\n", "\r")
    quoting, trailing = pick(draw, csv.QUOTE_MINIMAL, csv.QUOTE_ALL), pick(draw, "", "", separator)
    text, is_wrapped, lines = pick(draw, "", "", f"sep={separator}{end}"), pick(draw, False, False, True), []
    for row, is_loan in rows:
        buffer = io.StringIO()
        csv.writer(buffer, delimiter=separator, quoting=quoting).writerow(row)
        line = buffer.getvalue().removesuffix("\r\n") + trailing
        lines += [len(re.findall("\r\n|\r|\n", text)) + 1] * is_loan
        text += ('"' + line.replace('"', '""') + '"' if is_wrapped and line else line) + end
    encoding = pick(draw, "utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "utf-32-le", "cp1252")
    return text.removesuffix(pick(draw, "", end)).encode(encoding), lines


@st.composite
def files(draw):
    loans = draw(st.permutations([*draw(LOANS), PLAIN_LOAN]))
    loans = [dict(zip(KINDS, (f"{n:05}", *loan), strict=True)) for n, loan in enumerate(loans, start=1)]
    order = draw(st.permutations(list(KINDS)))
    headings = list(map(pick(draw, str, str.upper, lambda name: name.replace("_", " ").title()), order))
    form, content = pick(draw, *["text"] * 6, "workbook", "parquet"), io.BytesIO()
    spell = (
        spelling(draw) if form == "text" or draw(st.booleans()) else dict.fromkeys(KINDS, lambda value: value)
    )
    body = [[spell[name](loan[name]) for name in order] for loan in loans]
    if form == "parquet":
        pq.write_table(pa.table(list(map(list, zip(*body, strict=True))), names=headings), content)
        data, lines = content.getvalue(), range(1, len(loans) + 1)
    elif form == "workbook":
        book, rows = openpyxl.Workbook(), sheet_rows(draw, headings, body)
        for row, _ in rows:
            book.active.append(row)
        book.save(content)
        data, lines = content.getvalue(), [line for line, (_, is_loan) in enumerate(rows, start=1) if is_loan]
    else:
        data, lines = as_text(draw, sheet_rows(draw, headings, body))
    packed = pick(draw, bytes, bytes, gzip.compress, zipped)(data)
    return packed, [(line, *loan.values()) for line, loan in zip(lines, loans, strict=True)]


def zipped(data):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("loans", data)
        archive.writestr("__MACOSX/._loans", b"\0\5")
    return content.getvalue()


@pytest.fixture(scope="module")
def database():
    with scratch_database() as database:
        yield database


@settings(max_examples=40)
@given(file=files())
def test_any_combination_of_forms_reads_back_the_same(database, tmp_path_factory, file):
    content, expected = file
    path = tmp_path_factory.getbasetemp() / "round-trip"
    path.write_bytes(content)
    with open_source(database, path, InputFormat()) as source:
        typed = source.typed({name: Field(source.find(name), kind) for name, kind in KINDS.items()})
        query = f"select line, {', '.join(KINDS)} from ({typed.sql}) order by line"
        assert database.execute(query).fetchall() == expected
