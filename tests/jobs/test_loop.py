"""The monthly loop on a simulated crisis."""

import json
import shutil

import pytest

import monitoring
from monitoring.months import Month
from monitoring.simulation import loan_book
from tests import kit

RED = "2022-03"


@pytest.mark.slow
def test_a_month_is_the_same_without_later_data_and_in_any_row_order(crisis, crisis_book, tmp_path):
    monitoring.run(crisis, month="2022-06", defer_refresh=True)
    with_future = monitoring.run(crisis, month=RED)
    other = kit.workspace(tmp_path / "other", kit.SIMULATED)
    known = crisis_book[crisis_book.month <= RED].sample(frac=1, random_state=1)
    monitoring.ingest(other, kit.save(known, tmp_path / "known.parquet"))
    assert with_future["refresh"]["recommendation"] == "promote"
    assert kit.figures(monitoring.run(other, month=RED)) == kit.figures(with_future)


@pytest.mark.slow
def test_a_history_shows_each_fact_only_from_when_it_happened(tmp_path):
    whole = loan_book.history(kit.CRISIS).to_pandas().drop(columns="month")
    whole["weight"] = 1 + whole.index % 7 / 3
    cut = whole[whole.opened_on.astype(str) < "2022-04"].sample(frac=1, random_state=2)
    cut["defaulted_on"] = cut.defaulted_on.where(cut.defaulted_on.astype(str) < "2022-04")
    results = []
    for month, frame in (("2022-06", whole), (RED, cut)):
        outcome = {"days_past_due": None, "default_date": "defaulted_on"}
        folder = kit.workspace(tmp_path / month, kit.SIMULATED, outcome=outcome, columns={"weight": "weight"})
        monitoring.ingest(folder, kit.save(frame, tmp_path / "extract.parquet"), history=True, month=month)
        results.append(kit.figures(monitoring.run(folder, month=RED)))
    assert results[0]["refresh"]
    assert results[0] == results[1]


def test_repeating_any_step_changes_nothing(crisis, _crisis_ingested):
    def every_step():
        monitoring.ingest(crisis, _crisis_ingested.parent / "book.parquet")
        result = monitoring.run(crisis, month=RED)
        monitoring.refresh(crisis, month=RED)
        monitoring.promote(crisis, "v2", by="Reviewer", reason="Won")
        return result, kit.stored_state(crisis)

    assert every_step() == every_step()


def test_promotion_changes_later_months_and_no_earlier_one(crisis):
    before = monitoring.run(crisis, month=RED)
    refresh = before["refresh"]
    decision = monitoring.promote(crisis, refresh["challenger"], by="Reviewer", reason="Won on the hold-out")
    assert (decision["effective"], decision["override"]) == ("2022-04", False)
    after = monitoring.run(crisis, month="2022-04")
    ranking, stability = after["discrimination"], after["stability"]
    assert after["champion"] == "v2"
    assert ranking["cohorts"] == [refresh["holdout"][0], "2021-04"]
    assert ranking["cohorts"][0] > refresh["training"][1]
    assert (ranking["development_gini"], ranking["overlaps_development"]) == (
        refresh["challenger_gini"],
        True,
    )
    assert stability["development_cohorts"] == refresh["training"]
    assert [point["champion"] for point in ranking["trend"][-2:]] == ["v1", "v2"]
    assert monitoring.run(crisis, month=RED) == before
    assert json.loads((crisis / "reports" / RED / "result.json").read_text()) == before
    assert monitoring.run(crisis, month="2022-02", defer_refresh=True)["champion"] == "v1"


@pytest.mark.slow
def test_a_promotion_waits_for_its_effective_month(crisis):
    monitoring.run(crisis, month=RED)
    monitoring.promote(crisis, "v2", by="Reviewer", reason="Won", effective="2022-05")
    assert [result["champion"] for result in monitoring.run(crisis)] == ["v1", "v2", "v2"]


def test_a_promotion_that_cannot_stand_is_refused(crisis):
    monitoring.run(crisis, month=RED)
    for change, message in [
        ({"by": " "}, "needs the name"),
        ({"reason": ""}, "needs the name"),
        ({"version": "v9"}, 'no version "v9"'),
        ({"version": "v1"}, "v2 is"),
        ({"effective": RED}, "earliest effective month is 2022-04"),
    ]:
        with pytest.raises(monitoring.ScorewatchError, match=message):
            monitoring.promote(crisis, **{"version": "v2", "by": "Reviewer", "reason": "Won"} | change)
        assert monitoring.status(crisis)["decisions"] == []


@pytest.mark.slow
def test_refreshes_keep_their_distance_and_the_newer_supersedes(crisis):
    results = monitoring.run(crisis, first=RED, last="2022-06")
    assert [result["trigger"]["state"] for result in results] == ["done", "waiting", "waiting", "done"]
    assert results[1]["trigger"]["undecided"]["challenger"] == "v2"
    with pytest.raises(monitoring.ScorewatchError, match="v3 is"):
        monitoring.promote(crisis, "v2", by="Reviewer", reason="Too late")


def test_the_first_plain_run_takes_the_latest_month_and_later_ones_catch_up(crisis_book, tmp_path):
    folder = kit.workspace(tmp_path, kit.SIMULATED)
    kit.save(crisis_book[crisis_book.month <= "2020-03"], folder / "inbox/backlog.parquet")
    assert [result["month"] for result in monitoring.run(folder)] == ["2020-03"]
    assert monitoring.run(folder) == []
    for month in ("2020-04", "2020-05"):
        kit.save(
            crisis_book[crisis_book.month == month].drop(columns="month"), folder / f"inbox/loans_{month}.csv"
        )
    assert [result["month"] for result in monitoring.run(folder)] == ["2020-04", "2020-05"]


def test_a_healthy_month_has_no_alert_and_a_requested_challenger_is_not_recommended(crisis):
    assert monitoring.run(crisis, month="2020-02")["status"] == "green"
    assert not (crisis / "reports/2020-02/alert.eml").exists()
    result = monitoring.refresh(crisis)
    assert (result["trigger"]["cause"], result["refresh"]["recommendation"]) == ("request", "keep")
    assert monitoring.promote(crisis, "v2", by="Reviewer", reason="Simpler")["override"]


@pytest.mark.slow
def test_the_hold_out_widens_until_it_holds_enough_bads(crisis):
    kit.workspace(crisis, kit.SIMULATED, policy={"holdout_cohorts": 1, "min_bads": 150})
    refresh = monitoring.run(crisis, month=RED)["refresh"]
    first, last = map(Month.parse, refresh["holdout"])
    bads = [
        (loan_book.applications(kit.CRISIS, c).to_pandas().default_age <= 12).sum()
        for c in first.through(last)
    ]
    assert sum(bads[1:]) < 150 <= sum(bads) == refresh["bads"]


def test_the_alert_waits_for_a_deferred_refresh_and_names_the_challenger(crisis):
    with kit.mail_server() as mailbox:
        monitoring.run(crisis, month=RED, defer_refresh=True, smtp_url=mailbox.url)
        assert (mailbox.messages, monitoring.status(crisis)["refreshes_due"]) == ([], [RED])
        assert (crisis / "reports" / RED / "monitoring.html").exists()
        monitoring.refresh(crisis, smtp_url=mailbox.url)
        monitoring.run(crisis, month=RED, smtp_url=mailbox.url)
    [message] = mailbox.messages
    assert "v2" in message.get_body(["plain"]).get_content()


def test_an_alert_outlives_a_mail_outage(crisis, caplog):
    port = kit.free_port()
    monitoring.run(crisis, month="2022-06", smtp_url=f"smtp://127.0.0.1:{port}")
    assert "the next run sends it" in caplog.text
    with kit.mail_server(port) as mailbox:
        for _ in range(2):
            assert monitoring.run(crisis, smtp_url=mailbox.url) == []
    assert mailbox.recipients == [["risk@example.com"]]


def test_when_a_refresh_fails_the_pack_and_the_alert_go_out_and_say_so(tmp_path):
    paths = [
        (f"{m}-{i}", m, 600 + i, [0, 0, 90 * (i in bad)])
        for m, bad in (("2020-01", (0, 1)), ("2020-02", (7, 8)))
        for i in range(9)
    ]
    folder = kit.workspace(tmp_path / "w", kit.TINY)
    monitoring.ingest(folder, kit.save(kit.lives(*paths), tmp_path / "book.csv"))
    copy = shutil.copytree(folder, tmp_path / "copy")
    result = monitoring.run(folder, month="2020-04")
    assert (result["status"], result["trigger"]["state"], result["refresh"]) == ("red", "failed", None)
    assert b"failed" in (folder / "reports/2020-04/alert.eml").read_bytes()
    with pytest.raises(monitoring.ScorewatchError, match="No challenger could be built for 2020-04"):
        monitoring.refresh(copy)
    assert (copy / "reports/2020-04/alert.eml").exists()


@pytest.mark.slow
def test_a_restatement_that_changes_the_recommendation_alerts_again(crisis):
    with kit.mail_server() as mailbox:
        monitoring.run(crisis, month=RED, smtp_url=mailbox.url)
        kit.workspace(crisis, kit.SIMULATED, policy={"min_gain": 0.9})
        for _ in range(2):
            result = monitoring.run(crisis, month=RED, restate=True, smtp_url=mailbox.url)
    assert (result["status"], result["refresh"]["recommendation"], len(mailbox.messages)) == (
        "red",
        "keep",
        2,
    )
