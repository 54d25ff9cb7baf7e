"""Forty public loans, in each of the forms in which lenders export them."""

import csv
import datetime

import pytest

import monitoring
from monitoring.errors import InputError
from monitoring.intake.reader import Field, Kind, open_source
from monitoring.settings import InputFormat
from monitoring.warehouse.database import scratch_database

KINDS = {
    "loan_id": Kind.IDENTIFIER,
    "disbursed_on": Kind.DATE,
    "charged_off_on": Kind.DATE,
    "amount": Kind.NUMBER,
    "guaranteed_share": Kind.NUMBER,
    "term_months": Kind.NUMBER,
    "branch": Kind.TEXT,
    "area": Kind.TEXT,
}
SETTINGS = """
name = "Loans"
columns = {account = "loan_id", opened = "disbursed_on"}
characteristics = {numeric = ["amount"]}
outcome = {default_date = "charged_off_on", window_months = 12}
development = {from = "1999-01", to = "2003-12"}
"""


def read(path):
    with scratch_database() as database, open_source(database, path, InputFormat()) as source:
        typed = source.typed({name: Field(source.find(name), kind) for name, kind in KINDS.items()})
        return database.execute(f"select {', '.join(KINDS)} from ({typed.sql}) order by line").fetchall()


def test_every_form_reads_as_the_clean_file(shared):
    folder = shared / "cases/files"
    parse = {Kind.DATE: datetime.date.fromisoformat, Kind.NUMBER: float}
    with (folder / "clean.csv").open(encoding="utf-8", newline="") as file:
        loans = [
            tuple(parse.get(kind, str)(row[name]) if row[name] else None for name, kind in KINDS.items())
            for row in csv.DictReader(file)
        ]
    paths = [path for path in folder.iterdir() if not path.name.startswith("refuse-")]
    assert len(loans) == 40 and len(paths) >= 10
    for path in paths:
        assert read(path) == loans, path.name


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("cut-off", "line 39: the file ends inside a quoted value"),
        ("day-or-month", r"(?s)day.first.*month.first.*input\.date_order"),
        ("account-twice", 'account "0016898" appears twice with different values, on lines 4 and 42'),
    ],
)
def test_a_faulty_file_is_refused(shared, tmp_path, name, message):
    (tmp_path / "scorewatch.toml").write_text(SETTINGS)
    with pytest.raises(InputError, match=message):
        monitoring.ingest(tmp_path, shared / f"cases/files/refuse-{name}.csv", month="2014-12")
