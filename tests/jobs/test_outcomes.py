"""Who is bad, good or unknown, on books small enough to check by eye. The window is two months."""

import pandas as pd
import pytest

import monitoring
from tests import kit

# A development cohort that stays on the book, so that every month has a snapshot.
BACKBONE = [(f"d{i}", "2020-01", 500 + i, [0, 0, 90 if i < 2 else 0] + [0] * 9) for i in range(5)]


@pytest.fixture
def judged(tmp_path):
    def run(frame, month="2020-04", without=(), **settings):
        folder = kit.workspace(tmp_path / "w", kit.TINY, **settings)
        monitoring.ingest(folder, kit.save(frame[~frame.month.isin(without)], tmp_path / "book.csv"))
        result = monitoring.run(folder, month=month, defer_refresh=True)
        return result["discrimination"] | {"warnings": " ".join(result["warnings"]), "result": result}

    return run


def tally(ranking):
    return {key: ranking[key] for key in ("accounts", "bads", "unknown", "left_early")}


def test_each_kind_of_life_gets_its_outcome(judged):
    paths = {
        "bad in the last month": [0, 60, 90],
        "bad, then cured": [0, 90, 0],
        "bad, then dropped": [0, 120],
        "bad too late": [0, 0, 60, 90],
        "repaid": [0, 29],
        "vanished in arrears": [0, 30],
        "late, cured, repaid": [30, 0],
        "booked late": [None, 0, 0],
    }
    ranking = judged(kit.lives(*BACKBONE, *[(name, "2020-02", 600, path) for name, path in paths.items()]))
    assert tally(ranking) == {"accounts": 7, "bads": 3, "unknown": 1, "left_early": 2}


def test_an_immature_cohort_gives_not_even_its_early_bads(judged):
    ranking = judged(kit.lives(*BACKBONE, ("a", "2020-02", 1, [0, 0, 0]), ("early", "2020-03", 1, [90, 120])))
    assert (ranking["cohorts"], ranking["accounts"], ranking["bads"]) == (["2020-02", "2020-02"], 1, 0)


def test_characteristics_are_as_first_seen(judged):
    frame = kit.lives(*BACKBONE, *[(f"a{i}", "2020-02", 600 + i, [0, 0, 90 * (i < 2)]) for i in range(4)])
    frame.loc[(frame.month > "2020-02") & frame.id.str.startswith("a"), "score"] *= -1
    assert judged(frame)["gini"] == 1


def test_a_status_marks_a_default_whatever_its_case(judged):
    frame = kit.lives(*BACKBONE, ("a", "2020-02", 1, [0, 0, 90]), ("b", "2020-02", 2, [0, 0, 0]))
    frame["state"] = frame.pop("dpd").map({0: "Current", 90: " WRITTEN off"})
    ranking = judged(frame, outcome={"days_past_due": None, "status": "state", "bad_values": ["written off"]})
    assert (ranking["accounts"], ranking["bads"]) == (2, 1)


@pytest.mark.parametrize(("month", "bads"), [("2020-04", 0), ("2020-05", 1)])
def test_a_default_date_is_known_from_the_snapshot_that_first_shows_it(judged, month, bads):
    frame = kit.lives(*BACKBONE, ("a", "2020-02", 1, [0, 0, 0, 0]))
    frame["defaulted"] = None
    frame.loc[(frame.id == "a") & (frame.month == "2020-05"), "defaulted"] = "2020-03-20"
    assert judged(frame, month, outcome={"default_date": "defaulted"})["bads"] == bads


def steady():
    cohorts = [f"2020-{month:02d}" for month in range(2, 11)]
    return kit.lives(*BACKBONE, *[(cohort, cohort, 600, [0, 0, 0]) for cohort in cohorts])


def test_one_missing_month_is_bridged_and_flagged(judged):
    ranking = judged(steady(), "2020-12", without=["2020-06"])
    assert (ranking["accounts"], ranking["left_out"]) == (9, [])
    assert "No snapshot for 2020-06" in ranking["warnings"]


def test_a_longer_gap_leaves_out_the_cohorts_that_it_could_hide_a_default_from(judged):
    ranking = judged(steady(), "2020-12", without=["2020-06", "2020-07"])
    assert ranking["cohorts"] == ["2020-02", "2020-10"]
    assert (ranking["accounts"], ranking["left_out"]) == (5, ["2020-04", "2020-05", "2020-06", "2020-07"])


def test_cohorts_from_before_the_first_snapshot_are_not_judged(judged):
    ranking = judged(steady(), "2020-08", without=["2020-01", "2020-02", "2020-03", "2020-04"])
    assert (ranking["cohorts"], ranking["development_gini"]) == (["2020-05", "2020-06"], None)
    assert "survivors only" in ranking["warnings"]


@pytest.mark.parametrize("champion", [{}, None], ids=["outside score", "no champion"])
def test_with_no_outcomes_yet_there_is_stability_and_a_date_for_gini(judged, champion):
    ranking = judged(
        steady().assign(age=30), "2020-02", champion=champion, characteristics={"numeric": ["age"]}
    )
    assert (ranking["status"], ranking["result"]["status"]) == ("grey", "grey")
    assert "matures in 2020-04" in ranking["reason"]
    assert ranking["result"]["stability"]["characteristics"]["age"]["psi"] == 0


def test_the_development_gini_arrives_when_its_cohorts_mature(judged, tmp_path):
    assert judged(steady(), "2020-02")["development_gini"] is None
    assert monitoring.run(tmp_path / "w", month="2020-03")["discrimination"]["development_gini"] == 1


def test_a_row_set_aside_does_not_turn_a_possible_default_into_a_good(judged):
    frame = kit.lives(*BACKBONE, *[(f"a{i}", "2020-02", 600, [0, 0, 0]) for i in range(40)]).astype(
        {"dpd": str}
    )
    frame.loc[(frame.id == "a0") & (frame.month == "2020-04"), "dpd"] = "9O"
    assert tally(judged(frame)) == {"accounts": 39, "bads": 0, "unknown": 1, "left_early": 0}


def test_a_booking_lag_measures_the_cohort_that_has_fully_arrived(judged):
    frame = pd.concat([steady(), kit.lives(("slow", "2020-03", 600, [None, 0]))])
    stability = judged(frame, policy={"booking_lag_months": 1})["result"]["stability"]
    assert (stability["cohorts"], stability["accounts"]) == (["2020-03", "2020-03"], 2)


def test_deep_arrears_after_a_missing_month_date_the_default_back(judged):
    lives = kit.lives(("deep", "2020-04", 1, [0, 60, None, 120]), ("fresh", "2020-04", 1, [0, 30, None, 90]))
    ranking = judged(pd.concat([steady(), lives]), "2020-12", without=["2020-06"])
    assert tally(ranking) == {"accounts": 11, "bads": 1, "unknown": 0, "left_early": 1}


def test_a_written_off_loan_with_no_date_in_a_history_is_unknown_and_warned_of(tmp_path):
    frame = pd.DataFrame({"id": list("dabc"), "opened": ["2020-01-15"] + ["2020-02-15"] * 3, "score": 1})
    frame = frame.assign(state=["paid", "paid", "lost", "lost"], defaulted=[None, None, "2020-03-10", None])
    outcome = {"days_past_due": None, "default_date": "defaulted", "status": "state", "bad_values": ["lost"]}
    kit.workspace(tmp_path, kit.TINY, outcome=outcome)
    [load] = monitoring.ingest(tmp_path, kit.save(frame, tmp_path / "2020-12.csv"), history=True)
    assert any("a default with no date" in (check["detail"] or "") for check in load["checks"])
    ranking = monitoring.run(tmp_path, month="2020-12")["discrimination"]
    assert tally(ranking) == {"accounts": 2, "bads": 1, "unknown": 1, "left_early": 0}


def test_a_few_early_bads_that_rank_backwards_do_not_stop_the_job(judged):
    frame = kit.lives(*[(f"a{i}", "2020-01", 600 + i, [0, 0, 90 * (i > 6)]) for i in range(9)])
    ranking = judged(frame, "2020-03", development={"to": "2020-02"}, policy={"min_bads": 30})
    assert (ranking["status"], ranking["development_gini"]) == ("grey", -1)
