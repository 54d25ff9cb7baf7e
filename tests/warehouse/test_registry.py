"""Which challenger awaits a decision."""

from monitoring.warehouse import ledger, registry
from monitoring.warehouse.connect import open_warehouse


def report(database, month, challenger=None, revision=1):
    refresh = None
    if challenger:
        refresh = ledger.RefreshSummary(challenger=challenger, recalibrated=None, recommendation="promote")
        database.insert("models", version=challenger, as_of=month, document={})
    summary = ledger.MonthSummary(
        **dict.fromkeys(["gini", "gini_low", "gini_high", "psi"]),
        month=month,
        champion="v1",
        status="grey",
        floor=0.2,
        checks={},
        trigger=ledger.Trigger(state="done" if refresh else "not_due"),
        refresh=refresh,
    )
    ledger.add_result(database, revision, [], summary, {})


def test_a_withdrawn_months_challenger_supersedes_none(tmp_path):
    with open_warehouse(tmp_path, 1) as database:
        report(database, "2020-05", challenger="v2")
        report(database, "2020-06", challenger="v3")
        database.execute("delete from results where month = '2020-06'")
        report(database, "2020-06")
        assert registry.undecided(database, ledger.entries(database).values()).challenger == "v2"


def test_one_that_a_restatement_dropped_still_does(tmp_path):
    with open_warehouse(tmp_path, 1) as database:
        report(database, "2020-05", challenger="v2")
        report(database, "2020-06", challenger="v3")
        report(database, "2020-06", revision=2)
        assert registry.undecided(database, ledger.entries(database).values()) is None
