"""Wrong and late months, deleted reports, a damaged cache or warehouse, and a full disk."""

import errno
import json
import os
import shlex
import shutil

import pandas as pd
import pytest

import monitoring
from monitoring import ScorewatchError, cli
from monitoring.workspace import index
from tests import kit
from tests.slips import BOOK, SETTINGS, SIGNED, dropped, month_file


@pytest.fixture(scope="module")
def _reported(tmp_path_factory):
    folder = kit.workspace(tmp_path_factory.mktemp("slips"), SETTINGS)
    monitoring.ingest(folder, month_file(folder, "2020-01", "2020-02", "2020-03", "2020-04", "2020-05"))
    monitoring.run(folder)
    return folder


@pytest.fixture
def folder(tmp_path, _reported):
    """Run up to 2020-05."""
    return shutil.copytree(_reported, tmp_path / "loans")


def months(results):
    return [each["month"] for each in results]


def test_a_leap_in_the_inbox_is_refused_until_it_is_confirmed(folder, caplog):
    wrong = dropped(folder, "2020-06", called="2030-06")
    with pytest.raises(ScorewatchError, match="121 months from the nearest other, 2020-05"):
        monitoring.run(folder)
    assert monitoring.status(folder)["snapshots"] == ["2020-01", "2020-05"]
    monitoring.ingest(folder, wrong)
    assert "scorewatch withdraw --month 2030-06" in caplog.text
    assert months(monitoring.run(folder)) == ["2030-06"]


def test_a_shorter_gap_is_warned_of(folder, caplog):
    dropped(folder, "2020-06", called="2021-05")
    monitoring.run(folder, until="ingest")
    assert "has rows for 2021-05, but nothing is stored for 2020-06 to 2021-04" in caplog.text
    assert monitoring.status(folder)["due"] == ["2021-05"]


def test_a_withdrawn_month_leaves_no_trace_in_any_figure_and_keeps_its_record(tmp_path, capsys):
    early = ("2020-01", "2020-02")
    wrong, fresh = (kit.workspace(tmp_path / name, SETTINGS, quality={"allow": ["leap"]}) for name in "ab")
    monitoring.ingest(wrong, month_file(wrong, *early))
    monitoring.run(wrong)
    # It comes before the development sample has matured, and so freezes the baseline too early.
    dropped(wrong, "2020-03", called="2030-03")
    assert months(monitoring.run(wrong)) == ["2030-03"]
    command = ["withdraw", "-w", str(wrong), "--month", "2030-03", "--by", "Ops", "--reason", "A <slip>"]
    assert cli.main(command) == cli.main(command) == 0
    assert "2030-03 (loans_2030-03.csv) was withdrawn by Ops" in capsys.readouterr().out
    assert json.loads((wrong / "withdrawn/2030-03/result.json").read_text())["month"] == "2030-03"
    assert not (wrong / "reports/2030-03").exists()
    assert "as known in February 2020" in (wrong / "reports/models/v1.html").read_text()
    assert "A &lt;slip&gt;" in (wrong / "reports/index.html").read_text()
    assert kit.query(wrong, "select month from bi.months") == [("2020-02",)]
    assert [each["month"] for each in monitoring.status(wrong)["withdrawals"]] == ["2030-03"]
    later = ("2020-03", "2020-04", "2020-05")
    monitoring.ingest(wrong, month_file(wrong, *later))
    monitoring.ingest(fresh, month_file(fresh, *early, *later))
    results = monitoring.run(wrong)
    assert months(results) == list(later)
    assert kit.figures(results[-1]) == kit.figures(monitoring.run(fresh)[0])
    assert monitoring.verify(wrong)["faults"] == []
    kit.edit(wrong, "update withdrawals set reason = 'Other'")
    assert "withdrawal 1" in monitoring.verify(wrong)["faults"][0]


@pytest.mark.slow
def test_results_judged_by_a_baseline_that_a_wrong_month_froze_are_made_afresh(tmp_path):
    wrong, fresh = (kit.workspace(tmp_path / name, SETTINGS) for name in "ab")
    monitoring.ingest(wrong, month_file(wrong, "2020-01", "2020-02"))
    monitoring.run(wrong)
    monitoring.ingest(wrong, dropped(wrong, "2020-03", called="2030-03"))
    monitoring.run(wrong)
    monitoring.ingest(wrong, month_file(wrong, "2020-03", "2020-04"))
    spoilt = monitoring.run(wrong)
    assert "The baseline of v1 was frozen before 2020-03 arrived, and is unchanged." in spoilt[-1]["warnings"]
    assert monitoring.withdraw(wrong, month="2030-03", **SIGNED)["results"] == [
        "2020-03",
        "2020-04",
        "2030-03",
    ]
    monitoring.ingest(fresh, month_file(fresh, "2020-01", "2020-02", "2020-03", "2020-04"))
    assert kit.figures(monitoring.run(wrong)[-1]) == kit.figures(monitoring.run(fresh)[0])
    assert monitoring.verify(wrong)["faults"] == []


def history(folder, month, called, rows=None):
    book = BOOK.assign(defaulted=BOOK.month.where(BOOK.dpd >= 90).groupby(BOOK.id).transform("first"))
    file = kit.save(book[book.month == month].drop(columns="month")[:rows], folder / f"loans_{called}.csv")
    kit.workspace(folder, SETTINGS, outcome={"days_past_due": None, "default_date": "defaulted"})
    monitoring.ingest(folder, file, history=True, replace=True)


def test_withdrawing_a_history_brings_back_what_it_displaced(tmp_path, caplog):
    history(tmp_path, "2020-03", called="2020-03")
    history(tmp_path, "2020-04", called="2030-04")
    assert "scorewatch withdraw --month 2030-04" in caplog.text
    assert monitoring.withdraw(tmp_path, month="2030-04", **SIGNED)["restored"] == ["2020-03"]
    assert monitoring.status(tmp_path)["snapshots"] == ["2020-03", "2020-03"]
    assert monitoring.verify(tmp_path)["faults"] == []


@pytest.mark.slow
def test_withdrawing_a_history_takes_only_the_results_that_were_made_from_it(tmp_path):
    history(tmp_path, "2020-05", called="2020-05")
    first = monitoring.run(tmp_path, first="2020-04", last="2020-05")
    history(tmp_path, "2020-05", called="2020-05", rows=200)
    assert monitoring.run(tmp_path, month="2020-05")["restatement"]
    for _ in range(2):
        assert monitoring.withdraw(tmp_path, month="2020-05", **SIGNED)["results"] == ["2020-05"]
    assert [each.name for each in (tmp_path / "withdrawn").iterdir()] == ["2020-05"]
    assert json.loads((tmp_path / "reports/2020-05/result.json").read_text()) == first[-1]
    assert monitoring.run(tmp_path, first="2020-04", last="2020-05") == first
    assert monitoring.verify(tmp_path)["faults"] == []


def test_a_few_rows_with_a_slip_in_their_year_are_a_leap_too(folder):
    rows = pd.read_csv(month_file(folder, "2020-06"))
    rows.loc[:1, "month"] = "2030-06"
    os.utime(kit.save(rows, folder / "inbox" / "extract_2.csv"), (0, 0))
    with pytest.raises(ScorewatchError, match="has rows for 2030-06, which is 120 months"):
        monitoring.run(folder)


def test_a_month_that_is_stored_again_is_judged_and_alerted_afresh(folder):
    kit.workspace(folder, SETTINGS, email={"green": ["all@example.com"], "grey": ["all@example.com"]})
    with kit.mail_server() as mailbox:
        for _ in range(2):
            monitoring.ingest(folder, month_file(folder, "2020-06"))
            [result] = monitoring.run(folder, smtp_url=mailbox.url)
            assert result["restatement"] is None
            assert monitoring.withdraw(folder, month="2020-06", **SIGNED)["told"] == mailbox.recipients[-1]
    assert len(mailbox.messages) == 2
    assert sorted(each.name for each in (folder / "withdrawn").iterdir()) == ["2020-06", "2020-06_2"]


def test_a_withdrawn_file_that_is_delivered_again_is_named_with_the_way_to_store_it(folder, caplog, capsys):
    monitoring.ingest(folder, dropped(folder, "2020-06"))
    monitoring.withdraw(folder, month="2020-06", **SIGNED)
    os.utime(dropped(folder, "2020-06"), (5, 5))
    assert monitoring.run(folder) == []
    [notice] = monitoring.status(folder)["passed_over"]
    cli.main(["status", "-w", str(folder)])
    assert notice in caplog.text and notice in capsys.readouterr().out
    cli.main([*shlex.split(notice.partition("use: scorewatch")[2]), "-w", str(folder)])
    status = monitoring.status(folder)
    assert (status["passed_over"], status["not_run"]) == ([], ["2020-06"])


def test_a_month_that_arrives_as_a_folder_of_csv_parts_is_not_forgotten(folder):
    (parts := folder / "inbox" / "loans_2020-06").mkdir(parents=True)
    (parts / "part-0.csv").write_text("id,dpd\n1,0\n")
    [notice] = monitoring.status(folder)["passed_over"]
    assert "2020-06 is not stored: a folder is read only as Parquet parts" in notice
    assert cli.main(["run", "-w", str(folder), "--fail-on", "red"]) == 3
    dropped(folder, "2020-06")
    assert monitoring.status(folder)["passed_over"] == []


def test_withdrawing_the_only_result_or_nothing(folder):
    with pytest.raises(
        ScorewatchError, match=r"No snapshot is stored for 2020-09. Stored: 2020-01 to 2020-05"
    ):
        monitoring.withdraw(folder, month="2020-09", **SIGNED)
    monitoring.withdraw(folder, month="2020-05", **SIGNED)
    assert "No month has been run yet" in (folder / "reports/index.html").read_text()
    assert not (folder / "reports/status.json").exists()
    assert months(monitoring.run(folder)) == ["2020-04"]


def test_a_late_month_is_judged_and_the_next_drops_the_warnings_that_it_caused(folder, caplog):
    monitoring.ingest(folder, month_file(folder, "2020-07"))
    [first] = monitoring.run(folder)
    assert any("rows, against 300 in 2020-05" in each for each in first["warnings"])
    dropped(folder, "2020-06")
    assert months(monitoring.run(folder)) == ["2020-06"]
    caplog.clear()
    assert monitoring.run(folder) == []
    assert "The results for 2020-07 are now out of date" in caplog.text
    command = ["run", "-w", str(folder), "--fail-on", "red"]
    assert cli.main(command) == 3
    again = monitoring.run(folder, month="2020-07")
    assert cli.main(command) == 0
    assert again["warnings"] == []
    assert {each["check"] for each in again["data"]["checks"]} == {
        each["check"] for each in first["data"]["checks"]
    }


@pytest.mark.slow
def test_a_month_builds_no_challenger_that_a_later_one_has_superseded(crisis):
    later = monitoring.refresh(crisis, month="2021-09")["refresh"]["challenger"]
    late = monitoring.run(crisis, month="2021-07")
    assert (late["status"], late["trigger"]["state"], late["refresh"]) == ("red", "waiting", None)
    assert monitoring.status(crisis)["undecided"]["challenger"] == later
    assert monitoring.verify(crisis)["faults"] == []


def test_a_correction_can_bring_a_warning_to_the_month_after_it(folder):
    copy = pd.read_csv(month_file(folder, "2020-05")).assign(month="2020-04")
    monitoring.ingest(
        folder, kit.save(copy.query("opened < '2020-05'")[:100], folder / "short.csv"), replace=True
    )
    assert any(
        "300 rows, against 100 in 2020-04" in each
        for each in monitoring.run(folder, month="2020-05")["warnings"]
    )


def test_a_month_that_was_skipped_by_hand_is_named_until_it_is_run(folder, caplog):
    monitoring.ingest(folder, month_file(folder, "2020-06", "2020-07"))
    monitoring.run(folder, month="2020-07")
    assert monitoring.run(folder) == []
    assert "Stored, but never run: 2020-06" in caplog.text
    assert monitoring.status(folder)["not_run"] == ["2020-06"]
    command = ["run", "-w", str(folder)]
    assert cli.main([*command, "--fail-on", "red"]) == 3
    assert cli.main(command) == cli.main([*command, "--fail-on", "red", "--month", "2020-07"]) == 0


@pytest.mark.slow
def test_filling_a_gap_from_before_monitoring_began_leaves_no_month_waiting(tmp_path):
    folder = kit.workspace(tmp_path, SETTINGS)
    for stored in (["2020-01", "2020-03", "2020-04"], ["2020-02"]):
        monitoring.ingest(folder, month_file(folder, *stored))
        assert months(monitoring.run(folder, until="measure"))[0] == stored[-1]
    assert monitoring.status(folder)["not_run"] == []


def reports(folder):
    return {path: path.read_bytes() for path in (folder / "reports").rglob("*") if path.is_file()}


def test_run_writes_deleted_reports_again_and_emails_nobody(folder):
    kit.workspace(folder, SETTINGS, email={"green": ["all@example.com"], "grey": ["all@example.com"]})
    monitoring.ingest(folder, month_file(folder, "2020-06"))
    monitoring.run(folder)
    before = reports(folder)
    assert folder / "reports/2020-06/alert.eml" in before
    shutil.rmtree(folder / "reports")
    with kit.mail_server() as mailbox:
        assert monitoring.run(folder, smtp_url=mailbox.url) == []
    assert (reports(folder), mailbox.messages) == (before, [])


def scribble(path, start, length):
    with path.open("rb+") as file:
        file.seek(start)
        file.write(b"\x55" * length)


def test_a_cache_that_is_damaged_inside_is_built_again(folder, tmp_path):
    untouched = shutil.copytree(folder, tmp_path / "untouched")
    for path in (folder / "cache").iterdir():
        scribble(path, path.stat().st_size // 3, 200)
    for each in (folder, untouched):
        monitoring.ingest(each, month_file(each, "2020-06"))
    assert kit.figures(monitoring.run(folder)[0]) == kit.figures(monitoring.run(untouched)[0])


DAMAGE = {
    "cut short": lambda path: path.write_bytes(path.read_bytes()[:300_000]),
    "emptied": lambda path: path.write_bytes(b""),
    "headers": lambda path: scribble(path, 0, 12_000),
    "every block": lambda path: [scribble(path, at, 9) for at in range(20_000, path.stat().st_size, 2**18)],
    "a table dropped": lambda path: kit.edit(path.parent, "drop table outbox"),
    "a version lost": lambda path: kit.edit(path.parent, "delete from schema_version where version > 2"),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_warehouse_exits_1_and_says_to_restore_it(folder, capsys, damage):
    DAMAGE[damage](folder / "warehouse.duckdb")
    assert cli.main(["verify", "-w", str(folder)]) == 1
    assert "Restore the workspace from a backup" in capsys.readouterr().err


@pytest.mark.slow
def test_a_decision_that_is_recorded_is_not_said_to_be_undone(crisis, monkeypatch):
    challenger = monitoring.refresh(crisis, month="2021-09")["refresh"]["challenger"]

    def full(path, content):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(index, "write_whole", full)
        with pytest.raises(
            monitoring.TemporaryError, match=r"^The decision is recorded, but .*No space"
        ) as told:
            monitoring.promote(crisis, challenger, **SIGNED)
    assert "undone" not in str(told.value)
    monitoring.promote(crisis, challenger, **SIGNED)
    assert len(monitoring.status(crisis)["decisions"]) == 1
    assert json.loads((crisis / "reports/status.json").read_text())["champion"] == challenger
