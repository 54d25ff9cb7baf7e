from pathlib import Path

import pandas as pd
import pytest

import monitoring
from monitoring.intake.dating import month_in_name
from monitoring.intake.local import batches
from tests import kit


def snapshot(rows=200, **columns):
    frame = pd.DataFrame({"id": [f"{i:05d}" for i in range(rows)], "opened": "2020-01-15", "dpd": "0"})
    return frame.assign(score=[str(500 + i % 90) for i in range(rows)], **columns)


@pytest.fixture
def ingest(tmp_path):
    def run(frame, name="loans_2020-03.csv", settings=None, **options):
        kit.workspace(tmp_path, kit.TINY, **settings or {})
        return monitoring.ingest(tmp_path, kit.save(frame, tmp_path / name), **options)[0]

    return run


def refused(tmp_path, call, *arguments, **options):
    with pytest.raises(monitoring.ScorewatchError) as error:
        call(*arguments, **options)
    assert kit.query(
        tmp_path, "select (from snapshot_rows select count(*)), (from loads select count(*))"
    ) == [(0, 0)]
    return str(error.value)


FAULTS = [
    ("score", "12.O00", '"12.O00" is not a number'),
    ("opened", "2020-02-30", '"2020-02-30" is not a date'),
    ("opened", "2020-04-01", "is after the snapshot's month"),
    ("opened", None, "is missing"),
    ("id", None, "is missing"),
    ("dpd", "-5", "is negative"),
]


@pytest.mark.parametrize(("column", "value", "reason"), FAULTS)
def test_up_to_one_percent_is_set_aside_kept_and_counted(
    ingest, tmp_path, monkeypatch, column, value, reason
):
    monkeypatch.setattr(batches, "BATCH_CELLS", 1500)
    frame = snapshot()
    frame.loc[[7, 190], column] = value
    load = ingest(frame)
    assert (load["rows"], load["set_aside"]) == (198, 2)
    kept = kit.query(tmp_path, "select line, reason from set_aside order by line")
    assert [line for line, _ in kept] == [9, 192]
    assert reason in kept[0][1]


@pytest.mark.parametrize(("column", "value", "reason"), FAULTS)
def test_more_refuses_the_file_with_the_line_and_the_cause(ingest, tmp_path, column, value, reason):
    frame = snapshot()
    frame.loc[[7, 8, 190], column] = value
    message = refused(tmp_path, ingest, frame)
    assert f'loans_2020-03.csv, line 9, column "{column}"' in message
    assert f"{reason} (3 rows like it, 1.5% of the file)" in message


def test_every_unreadable_row_is_counted_once_however_the_batches_fall(ingest, tmp_path, monkeypatch):
    # Batches of 70 rows, whose suspects are tried 25 at a time.
    sizes = iter([70])
    monkeypatch.setattr(batches, "_batch_rows", lambda checks: next(sizes, 25))
    frame = snapshot(120)
    frame.loc[10:99, "score"] = "x"
    frame.loc[90:104, "dpd"] = "y"
    message = refused(tmp_path, ingest, frame)
    assert "95 of 120 rows cannot be used" in message
    assert 'line 12, column "score"' in message


def test_an_exact_copy_is_set_aside_but_a_clash_refuses_the_file(ingest, tmp_path):
    frame = snapshot()
    clash = pd.concat([frame, frame[3:4].assign(score="1")])
    assert '"00003" appears twice with different values, on lines 5 and 202' in refused(
        tmp_path, ingest, clash
    )
    load = ingest(pd.concat([frame, frame[3:4]]))
    assert (load["rows"], load["set_aside"]) == (200, 1)


def test_a_pd_in_percent_is_refused(ingest, tmp_path):
    champion = {"score": None, "higher_is": None, "pd": "pd"}
    assert "is not a PD between 0 and 1" in refused(
        tmp_path, ingest, snapshot(pd="2.5"), settings={"champion": champion}
    )


def test_a_missing_column_is_named_with_its_setting(ingest, tmp_path):
    message = refused(tmp_path, ingest, snapshot().rename(columns={"opened": "opened_on"}))
    assert 'no column "opened" (columns.opened). Did you mean "opened_on"?' in message


@pytest.mark.parametrize(
    ("name", "column", "given", "message"),
    [
        ("loans_2020-03.csv", None, "2020-04", "its name says 2020-03, but --month says 2020-04"),
        ("loans_2020-03.csv", "2020-04", None, "its month column holds 2020-04"),
        ("loans.csv", "2020-04", "2020-03", "its month column holds 2020-04"),
        ("loans.csv", None, None, "does not say which month"),
    ],
)
def test_the_month_must_be_given_and_agree(ingest, tmp_path, name, column, given, message):
    assert message in refused(
        tmp_path, ingest, snapshot(month=column) if column else snapshot(), name, month=given
    )


def test_a_history_needs_default_dates(ingest, tmp_path):
    assert "outcome.default_date" in refused(tmp_path, ingest, snapshot(), history=True)


@pytest.mark.parametrize(
    "name",
    [
        "a_2024-03",
        "202403",
        "a20240331",
        "2024_03_31T0400",
        "Tape March 2024",
        "31MAR2024",
        "31.03.2024",
        "03-2024",
        "2024M03",
    ],
)
def test_a_month_is_found_in_a_name(name):
    assert str(month_in_name(Path(f"{name}.csv"))) == "2024-03"


@pytest.mark.parametrize(
    "name", ["loans", "batch_1202403999", "2023-01_to_2024-03", "01-03-2024", "loans2024", "market2024"]
)
def test_no_month_is_guessed_from_a_name(name):
    assert month_in_name(Path(f"{name}.csv")) is None
