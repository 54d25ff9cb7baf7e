"""Decisions, the shadow, the audit trail and `verify`."""

import json
import shutil

import duckdb
import pytest
from sklearn.metrics import roc_auc_score

import monitoring
from monitoring.cli import main
from monitoring.models.documents import model_from_document
from monitoring.simulation import loan_book
from tests import kit

SIGNED = {"by": "Reviewer", "reason": "As minuted"}


@pytest.fixture(scope="module")
def _challenged(tmp_path_factory, _crisis_ingested):
    folder = shutil.copytree(_crisis_ingested, tmp_path_factory.mktemp("challenged") / "loans")
    assert monitoring.run(folder, month="2022-02")["refresh"]["recommendation"] == "promote"
    return folder


@pytest.fixture
def challenged(tmp_path, _challenged):
    return shutil.copytree(_challenged, tmp_path / "loans")


@pytest.mark.slow
def test_promote_roll_back_and_promote_again(challenged):
    results = []
    for month, decide in (
        ("2022-03", lambda: monitoring.promote(challenged, "v2", **SIGNED)),
        ("2022-04", lambda: monitoring.rollback(challenged, **SIGNED)),
        ("2022-05", lambda: monitoring.promote(challenged, "v2", **SIGNED)),
    ):
        assert decide() == decide()
        results.append(monitoring.run(challenged, month=month))
    assert [result["champion"] for result in results] == ["v2", "v1", "v2"]
    assert [point["champion"] for point in results[-1]["discrimination"]["trend"][-4:]] == [
        "v1",
        "v2",
        "v1",
        "v2",
    ]
    assert monitoring.run(challenged, first="2022-03", last="2022-05") == results
    events = [event for (event,) in kit.query(challenged, "select event from audit order by sequence")]
    assert events == ["settings", "ingest", "model", "run", "model", "refresh", *["decision", "run"] * 3]
    assert "Reviewer rolled back to v1 from 2022-04" in (challenged / "reports/audit.html").read_text()
    assert monitoring.verify(challenged)["faults"] == []


def test_a_rejected_challenger_is_closed(challenged):
    assert monitoring.reject(challenged, "v2", **SIGNED)["override"]
    with pytest.raises(monitoring.ScorewatchError, match="not the challenger that awaits"):
        monitoring.promote(challenged, "v2", **SIGNED)
    with pytest.raises(monitoring.ScorewatchError, match="nothing to roll back"):
        monitoring.rollback(challenged, **SIGNED)
    result = monitoring.run(challenged, month="2022-03")
    assert (result["champion"], result["shadow"]) == ("v1", None)


def test_an_undecided_challenger_is_scored_in_shadow_on_cohorts_it_has_not_seen(challenged, crisis_book):
    shadow = monitoring.run(challenged, month="2022-04")["shadow"]
    assert shadow["cohorts"] == ["2020-09", "2021-04"]
    book = crisis_book.assign(cohort=crisis_book.opened_on.astype(str).str[:7]).query(
        "'2020-09' <= cohort <= '2021-04'"
    )
    book = book[book.groupby("loan_id").cumcount() <= 12]
    last = book.groupby("loan_id").days_past_due.agg(["max", "last", "size"])
    known = last[(last["max"] >= 90) | (last["size"] == 13) | (last["last"] < 30)]
    rows = book.drop_duplicates("loan_id").set_index("loan_id").loc[known.index]
    [(document,)] = kit.query(challenged, "select document from models where version = 'v2'")
    scores = model_from_document(json.loads(document), "v2").scores(rows)
    assert shadow["challenger_gini"] == pytest.approx(2 * roc_auc_score(known["max"] >= 90, -scores) - 1)


def test_the_hold_out_breakdowns_add_up(_challenged):
    refresh = json.loads((_challenged / "reports/2022-02/result.json").read_text())["refresh"]
    for parts in (refresh["by_cohort"], refresh["segments"]["channel"], refresh["fairness"]["gender"]):
        assert (sum(p["accounts"] for p in parts), sum(p["bads"] for p in parts)) == (
            refresh["accounts"],
            refresh["bads"],
        )
    moves = refresh["grade_moves"]["accounts"]
    assert [sum(row) for row in moves] == [
        grade["accounts"] for grade in refresh["calibration"]["champion"]["grades"]
    ]
    assert [sum(c) for c in zip(*moves, strict=True)] == [
        g["accounts"] for g in refresh["calibration"]["challenger"]["grades"]
    ]


@pytest.mark.slow
def test_an_outside_score_is_not_trusted_for_cohorts_scored_while_it_was_replaced(tmp_path):
    frame = loan_book.history(kit.CRISIS).to_pandas().drop(columns="month")
    frame["score"] = -frame.debt_to_income
    outcome = {"days_past_due": None, "default_date": "defaulted_on", "window_months": 6}
    kit.workspace(tmp_path, kit.SIMULATED, outcome=outcome, champion={"score": "score", "higher_is": "safer"})
    monitoring.ingest(tmp_path, kit.save(frame, tmp_path / "loans.parquet"), history=True, month="2022-06")
    monitoring.refresh(tmp_path, month="2021-06")
    monitoring.promote(tmp_path, "v2", **SIGNED)
    monitoring.run(tmp_path, month="2021-08", defer_refresh=True)
    monitoring.rollback(tmp_path, **SIGNED)
    result = monitoring.run(tmp_path, month="2022-06", defer_refresh=True)
    assert result["discrimination"]["left_out"] == ["2021-07", "2021-08"]
    assert result["discrimination"]["accounts"] == 10 * kit.CRISIS.new_accounts
    assert any("another model was in use" in warning for warning in result["warnings"])


EDITS = {
    "result": (
        """update results set document = replace(document, '"status": "red"', '"status": "green"')""",
        "the result for 2022-02",
    ),
    "model": (
        """update models set document = replace(document, '"odds": 50.0', '"odds": 60.0') where version = 'v2'""",
        "model v2",
    ),
    "number": (
        "update snapshot_rows set num_age = num_age + 1 where line = (select max(line) from snapshot_rows)",
        "the rows for 2022-06",
    ),
    "category": ("update snapshot_rows set cat_region = 'x' where line = 1", "the rows for 2018-01"),
    "deleted row": ("delete from snapshot_rows where line = 1", "the rows for 2018-01"),
    "hidden month": (
        "update snapshots set replaced_by = 1 where month = '2022-05'",
        "snapshot in use for 2022-05",
    ),
    "audit entry": ("update audit set summary = 'Nothing happened.' where sequence = 4", "Audit entry 4"),
    "middle of the trail": ("delete from audit where sequence = 1", "Audit entry 1 has been removed"),
    "end of the trail": ("delete from audit where sequence = 6", "the result for 2022-02"),
    "forged decision": (
        "insert into decisions values (1, 'promote', 'v2', '2022-03', 'x', 'y', false, now())",
        "decision 1",
    ),
    "mangled summary": ("update results set summary = '{}'", "the result for 2022-02"),
    "mangled result": ("update results set document = '{}'", "cannot be recomputed"),
}


@pytest.mark.parametrize(("edit", "place"), EDITS.values(), ids=EDITS)
def test_verify_exits_4_and_names_the_place_of_an_edit(challenged, capsys, edit, place):
    with duckdb.connect(challenged / "warehouse.duckdb") as connection:
        assert connection.execute(edit).fetchall()[0][0] > 0
    assert main(["verify", "-w", str(challenged)]) == 4
    assert place in capsys.readouterr().out


def test_verify_recomputes_and_does_not_only_compare_hashes(challenged):
    with duckdb.connect(challenged / "warehouse.duckdb") as connection:
        connection.execute(
            "update snapshot_rows set days_past_due = 90 where month = '2021-06' and line % 50 = 0"
        )
    assert any("but the data give" in fault for fault in monitoring.verify(challenged)["faults"])


@pytest.mark.parametrize(
    ("patch", "fault"),
    [
        ({"calibration": None, "checks": {"calibration": "grey"}}, "checks.calibration = grey"),
        ({"early_warning": {"roll_rates": {"reason": "all is well"}}}, "reason = all is well"),
    ],
)
def test_verify_recomputes_a_check_that_was_taken_out_or_reworded(challenged, patch, fault):
    with duckdb.connect(challenged / "warehouse.duckdb") as connection:
        connection.execute("update results set document = json_merge_patch(document, ?)", [json.dumps(patch)])
    assert any(fault in each for each in monitoring.verify(challenged)["faults"])


def test_verify_notices_an_edited_result_file(challenged):
    path = challenged / "reports/2022-02/result.json"
    path.write_text(path.read_text().replace('"red"', '"green"'))
    assert monitoring.verify(challenged)["faults"][0].startswith("reports/2022-02/result.json differs")


@pytest.mark.slow
def test_verify_passes_after_corrections_and_new_settings_and_changes_nothing(
    challenged, crisis_book, tmp_path
):
    monitoring.run(challenged, first="2019-11", last="2019-12")
    corrected = crisis_book[crisis_book.month == "2021-06"].assign(days_past_due=0)
    monitoring.ingest(challenged, kit.save(corrected, tmp_path / "fixed.parquet"), replace=True)
    kit.workspace(challenged, kit.SIMULATED, policy={"gini_cohorts": 9})
    assert monitoring.run(challenged, month="2022-02")["restatement"]
    before = kit.stored_state(challenged)
    found = monitoring.verify(challenged)
    assert (found["faults"], found["results"]) == ([], 4)
    assert kit.stored_state(challenged) == before
    summaries = [summary for (summary,) in kit.query(challenged, "select summary from audit")]
    assert {"Settings changed: policy.gini_cohorts.", "Restated 2022-02: red."} <= set(summaries)


def test_a_promotion_dated_far_ahead_and_rolled_back_blocks_no_later_challenger(challenged):
    monitoring.promote(challenged, "v2", effective="2032-03", **SIGNED)
    monitoring.rollback(challenged, **SIGNED)
    monitoring.refresh(challenged, month="2022-03")
    assert monitoring.promote(challenged, "v3", **SIGNED)["effective"] == "2022-04"


@pytest.mark.slow
def test_a_restatement_rebuilds_a_requested_challenger_and_revives_no_older_one(crisis):
    for month in ("2020-11", "2020-12"):
        monitoring.refresh(crisis, month=month)
    kit.workspace(crisis, kit.SIMULATED, policy={"psi_amber": 0.11})
    assert monitoring.run(crisis, month="2020-12", restate=True)["refresh"]["challenger"] == "v4"
    with pytest.raises(monitoring.ScorewatchError, match="v4 is"):
        monitoring.promote(crisis, "v2", **SIGNED)


@pytest.mark.slow
def test_a_settled_month_that_is_restated_beside_an_earlier_months_challenger_verifies(challenged):
    monitoring.reject(challenged, "v2", **SIGNED)
    assert monitoring.refresh(challenged, month="2022-01")["refresh"]["challenger"] == "v3"
    kit.workspace(challenged, kit.SIMULATED, policy={"psi_amber": 0.11})
    restated = monitoring.run(challenged, month="2022-02", restate=True)
    assert (restated["refresh"]["challenger"], restated["shadow"]["challenger"]) == ("v2", "v3")
    assert monitoring.verify(challenged)["faults"] == []


@pytest.mark.parametrize(
    "champion", [None, {"score": "age", "higher_is": "safer"}], ids=["fitted", "external"]
)
@pytest.mark.slow
def test_a_history_that_arrives_after_the_first_run_leaves_one_baseline_and_verifies(tmp_path, champion):
    frame = loan_book.history(kit.CRISIS).to_pandas().drop(columns="month")
    outcome = {"days_past_due": None, "default_date": "defaulted_on"}
    kit.workspace(tmp_path, kit.SIMULATED, outcome=outcome, champion=champion)
    monitoring.ingest(tmp_path, kit.save(frame[frame.closed_on.isna()], tmp_path / "open_2022-06.parquet"))
    assert monitoring.run(tmp_path)[0]["discrimination"]["gini"] is None
    monitoring.ingest(tmp_path, kit.save(frame, tmp_path / "all_2022-06.parquet"), history=True, replace=True)
    results = [monitoring.run(tmp_path, month=month, defer_refresh=True) for month in ("2020-06", "2022-06")]
    assert kit.query(tmp_path, "select count(*) from models") == [(1,)]
    assert any("into a new workspace" in warning for warning in results[1]["warnings"]) == bool(champion)
    assert monitoring.verify(tmp_path)["faults"] == []
