"""Corrected, late and partial files, and changed settings."""

import csv
import json

import pandas as pd
import pytest

import monitoring
from monitoring.intake import arrival
from tests import kit

MONTHS = [f"2020-0{n}" for n in range(1, 7)]
BOOK = kit.lives(
    *[(f"{m}/{i}", m, 600 + i, [0, 0, 90 * (i in (0, 1, 3)), 0, 0, 0]) for m in MONTHS for i in range(10)]
).query("month <= '2020-06'")


def file(folder, month, frame=BOOK):
    return kit.save(frame[frame.month == month], folder / f"loans_{month}.csv")


def corrected():
    """The three safest accounts of 2020-02 turn out to have defaulted in 2020-04."""
    frame = BOOK.copy()
    frame.loc[frame.id.isin([f"2020-02/{i}" for i in (7, 8, 9)]) & (frame.month == "2020-04"), "dpd"] = 90
    return frame


@pytest.fixture
def reported(tmp_path):
    folder = kit.workspace(tmp_path / "w", kit.TINY)
    monitoring.ingest(folder, *[file(tmp_path, month) for month in MONTHS[:5]])
    monitoring.run(folder, first="2020-03", last="2020-05")
    return folder


def test_a_different_file_for_a_stored_month_needs_replace(reported, tmp_path):
    before = kit.stored_state(reported)
    with pytest.raises(monitoring.ScorewatchError, match=r"already stored for 2020-04.*--replace"):
        monitoring.ingest(reported, file(tmp_path, "2020-04", corrected()))
    assert kit.stored_state(reported) == before


def test_a_correction_marks_results_which_are_then_restated_beside_the_first(reported, tmp_path):
    first = monitoring.run(reported, month="2020-04")
    for _ in range(2):
        monitoring.ingest(reported, file(tmp_path, "2020-04", corrected()), replace=True)
    assert monitoring.status(reported)["out_of_date"] == ["2020-04", "2020-05"]
    assert kit.query(
        reported, "select count(distinct load_id) from snapshot_rows where month = '2020-04'"
    ) == [(2,)]
    result = monitoring.run(reported, month="2020-04")
    was = result["restatement"]["first_reported"]
    assert (was["bads"], was["status"], result["discrimination"]["bads"], result["status"]) == (
        3,
        "green",
        6,
        "red",
    )
    assert result["restatement"]["changed_months"] == ["2020-04"]
    assert json.loads((reported / "reports/2020-04/first-reported.json").read_text()) == first
    assert monitoring.status(reported)["out_of_date"] == ["2020-05"]
    assert monitoring.run(reported, month="2020-04") == result


def test_a_correction_leaves_the_baseline_frozen_and_says_so(reported, tmp_path):
    before = monitoring.run(reported, month="2020-05")["discrimination"]["development_gini"]
    monitoring.ingest(reported, file(tmp_path, "2020-03", BOOK.assign(dpd=0)), replace=True)
    result = monitoring.run(reported, month="2020-05")
    assert result["discrimination"]["development_gini"] == before
    assert any("frozen before 2020-03 was corrected" in warning for warning in result["warnings"])


@pytest.mark.slow
def test_months_in_any_order_give_the_same_figures(reported, tmp_path):
    other = kit.workspace(tmp_path / "other", kit.TINY)
    monitoring.ingest(
        other, *[file(tmp_path, month) for month in ("2020-05", "2020-01", "2020-03", "2020-02")]
    )
    assert monitoring.run(other, month="2020-05")["discrimination"]["bads"] == 3
    monitoring.ingest(other, file(tmp_path, "2020-04"))
    assert monitoring.status(other)["out_of_date"] == ["2020-05"]
    late, timely = (monitoring.run(folder, month="2020-05") for folder in (other, reported))
    assert (late["discrimination"], late["stability"]) == (timely["discrimination"], timely["stability"])


def test_a_file_that_grows_each_month_adds_only_its_new_month(reported, tmp_path):
    [load] = monitoring.ingest(reported, kit.save(BOOK, tmp_path / "all.csv"))
    assert (load["months"], monitoring.status(reported)["out_of_date"]) == (["2020-06"], [])


def test_a_corrected_file_left_in_the_inbox_does_not_come_back(reported, tmp_path):
    file(reported / "inbox", "2020-04")
    monitoring.ingest(reported, file(tmp_path, "2020-04", corrected()), replace=True)
    monitoring.run(reported)
    assert monitoring.run(reported, month="2020-04")["discrimination"]["bads"] == 6


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (
            {"outcome": {"window_months": 3}},
            "outcome.window_months was 2 when the baseline was frozen, and is now 3",
        ),
        ({"outcome": {"bad_from": 60}}, "outcome.bad_from"),
        ({"champion": {"bands": [603]}}, "champion.bands"),
        ({"development": {"to": "2020-02"}}, "development.to"),
        ({"columns": {"weight": "w"}}, "columns.weight was not set"),
        ({"characteristics": {"numeric": ["age"]}}, "characteristics.numeric"),
    ],
)
def test_a_change_that_needs_a_new_baseline_is_refused_with_the_way_forward(reported, change, words):
    before = kit.stored_state(reported)
    kit.workspace(reported, kit.TINY, **change)
    with pytest.raises(monitoring.ScorewatchError, match=f"(?s){words}.*start a new workspace"):
        monitoring.run(reported, month="2020-05")
    assert kit.stored_state(reported) == before


def test_an_edited_points_table_is_refused(tmp_path):
    champion = {"score": None, "higher_is": None, "points": "p.csv"}
    kit.workspace(tmp_path, kit.TINY, champion=champion, characteristics={"numeric": ["score"]})
    table = 'characteristic,bin,points\nscore,"[-inf,605)",10\nscore,other,{}\n'
    (tmp_path / "p.csv").write_text(table.format(20))
    monitoring.ingest(tmp_path, kit.save(BOOK, tmp_path / "all.csv"))
    monitoring.run(tmp_path, month="2020-04")
    (tmp_path / "p.csv").write_text(table.format(30))
    with pytest.raises(monitoring.ScorewatchError, match=r"p\.csv has changed"):
        monitoring.run(tmp_path)


def test_a_new_policy_applies_from_now_and_to_the_past_only_on_request(reported, tmp_path, caplog):
    before = monitoring.run(reported, month="2020-05")
    kit.workspace(reported, kit.TINY, policy={"gini_floor": 0.95})
    assert monitoring.run(reported, month="2020-05") == before
    assert "policy.gini_floor changed since" in caplog.text
    monitoring.ingest(reported, file(tmp_path, "2020-06"))
    [new] = monitoring.run(reported)
    assert (new["status"], new["provenance"]["changed_settings"]) == (
        "red",
        {"policy.gini_floor": [0.2, 0.95]},
    )
    restated = monitoring.run(reported, month="2020-05", restate=True)
    assert (restated["status"], list(restated["restatement"]["changed_settings"])) == (
        "red",
        ["policy.gini_floor"],
    )


def test_a_renamed_column_carries_on(reported, tmp_path):
    kit.workspace(reported, kit.TINY, columns={"account": "loan"})
    monitoring.ingest(reported, file(tmp_path, "2020-06", BOOK.rename(columns={"id": "loan"})))
    assert monitoring.run(reported)[0]["discrimination"]["bads"] == 9


def test_a_column_added_before_the_first_run_needs_the_files_again(tmp_path):
    book = kit.save(BOOK.assign(age=40), tmp_path / "all.csv")
    monitoring.ingest(kit.workspace(tmp_path, kit.TINY), book)
    kit.workspace(tmp_path, kit.TINY, characteristics={"numeric": ["age"]})
    with pytest.raises(monitoring.ScorewatchError, match=r'ask for "age".*Ingest those files again'):
        monitoring.run(tmp_path)
    monitoring.ingest(tmp_path, book)
    assert monitoring.run(tmp_path)[0]["stability"]["characteristics"]["age"]["bins"][0]["bin"] == "40"


@pytest.mark.slow
def test_a_file_that_is_open_for_writing_is_a_passing_fault(reported, tmp_path, monkeypatch):
    monkeypatch.setattr(arrival, "PATIENCE_SECONDS", 0)
    lines = file(tmp_path, "2020-06").read_text().splitlines(keepends=True)
    with (reported / "inbox/loans_2020-06.csv").open("w") as copying:
        copying.writelines(lines[:30])
        copying.flush()
        with pytest.raises(monitoring.TemporaryError, match="still being written"):
            monitoring.run(reported)
        copying.writelines(lines[30:])
    [result] = monitoring.run(reported)
    assert (result["data"]["rows"], result["restatement"]) == (60, None)


@pytest.mark.slow
def test_a_copy_that_stalled_unseen_is_completed_by_the_next_run(reported, tmp_path):
    lines = file(tmp_path, "2020-06").read_text().splitlines(keepends=True)
    for part in (lines[:30], lines):
        (reported / "inbox/loans_2020-06.csv").write_text("".join(part))
        [result] = monitoring.run(reported)
    assert (result["data"]["rows"], result["discrimination"]["bads"]) == (60, 9)
    assert monitoring.run(reported) == []


NASTY = ['x"); drop table loads; --', "<img src=x onerror=alert(1)>", "=1+1", "it's {{ 7*7 }} $1 ? %s"]


def test_quotes_sql_markup_and_formulas_stay_text(tmp_path):
    frame = pd.concat([BOOK.assign(id=BOOK.id + copy) for copy in "ab"], ignore_index=True).astype(
        {"dpd": str}
    )
    for heading in NASTY:
        frame[heading] = [NASTY[i % 4] for i in range(len(frame))]
    frame.loc[len(frame) - 1, "dpd"] = "=cmd|'/c calc'!A0"
    folder = kit.workspace(
        tmp_path / "it's {a} [w]",
        kit.TINY,
        name=NASTY[1],
        characteristics={"categorical": NASTY, "segments": NASTY[:2]},
    )
    kit.save(frame, folder / "inbox" / "=a'; <img src=x> \"[b]*.csv")
    [result] = monitoring.run(folder)
    assert list(result["stability"]["characteristics"]) == NASTY
    assert all(len(each["bins"]) == 4 for each in result["stability"]["characteristics"].values())
    for page in (folder / "reports").rglob("*.html"):
        assert "<img src=x" not in page.read_text()
    [aside] = (folder / "set-aside").iterdir()
    cells = [cell for row in csv.reader(aside.open(encoding="utf-8-sig")) for cell in row]
    assert "'=cmd|'/c calc'!A0" in cells
    assert not [cell for cell in cells if cell.startswith("=")]


def test_too_many_categories_are_refused(tmp_path):
    kit.workspace(tmp_path, kit.TINY, characteristics={"categorical": ["note"]})
    frame = pd.DataFrame({"id": range(10_001), "opened": "2020-01-15", "dpd": 0, "score": 1})
    with pytest.raises(monitoring.ScorewatchError, match='"note": more than 10,000 categories'):
        monitoring.ingest(
            tmp_path, kit.save(frame.assign(note="n" + frame.id.astype(str)), tmp_path / "2020-01.csv")
        )
