"""Months that were taken out of use. What was reported of them is moved into their record, and sealed there."""

from dataclasses import dataclass

from monitoring.months import Month
from monitoring.results import to_document
from monitoring.warehouse import audit, outbox
from monitoring.warehouse.database import Database, Row, now
from monitoring.warehouse.registry import FIRST_VERSION
from monitoring.warehouse.seals import Seals, model_seals, result_seals, withdrawal_seals
from monitoring.warehouse.snapshots import (
    WITHDRAWN,
    Snapshot,
    current_snapshots,
    loads,
    months_in,
    signature,
    visible_at,
)

_BASELINE = "document ->> '$.provenance.baseline_as_of'"


@dataclass(frozen=True, kw_only=True)
class Withdrawal:
    month: str
    file: str
    by: str
    reason: str
    # The months whose results went with it: its own or a history's, and any judged by a baseline that it spoilt.
    results: list[str]
    # Who has had an alert about them.
    told: list[str]


def withdrawals(database: Database) -> list[Withdrawal]:
    """Oldest first."""
    return [
        Withdrawal(**entry["detail"]["withdrawal"]) for entry in audit.trail(database, event="withdrawal")
    ]


def withdraw_snapshot(database: Database, snapshot: Snapshot, by: str, reason: str) -> Withdrawal:
    month, sequence = str(snapshot.month), len(database.select("withdrawals", "sequence")) + 1
    with database.transaction():
        database.update("snapshots", {"replaced_by": WITHDRAWN}, load_id=snapshot.load_id, month=month)
        months = _months_resting_on(database, snapshot)
        gone: Seals = {}
        records = {
            "results": _take_results(database, months, gone),
            "models": _take_unused_baselines(database, gone),
            "outbox": outbox.take_alerts(database, months),
        }
        told = [
            address
            for mail in records["outbox"]
            for address in mail["recipients"]
            if mail["queued"] and address not in (*mail["waiting"], *mail["refused"])
        ]
        name = loads(database)[snapshot.load_id].name
        done = Withdrawal(
            month=month, file=name, by=by, reason=reason, results=months, told=list(dict.fromkeys(told))
        )
        database.insert(
            "withdrawals",
            sequence=sequence,
            month=month,
            withdrawn_by=by,
            reason=reason,
            withdrawn_at=now(),
            records=records,
        )
        detail = {"withdrawal": to_document(done), "replaced": signature([snapshot])}
        # An empty seal says that nothing is in that place any longer.
        seals = dict.fromkeys(gone, "") | withdrawal_seals(database, sequence)
        audit.record(database, "withdrawal", f"{by} withdrew {month} ({name}): {reason}", detail, seals)
    return done


def _months_resting_on(database: Database, snapshot: Snapshot) -> list[str]:
    """Running a month that is far ahead freezes v1 before its outcomes are in. What was judged by that goes too."""
    frozen_by: dict[str, Month] = {}
    waiting = None
    for entry in audit.trail(database):
        if entry["event"] == "model" and entry["detail"]["version"] == FIRST_VERSION:
            waiting = entry["detail"]["as_of"]
        elif entry["event"] in ("run", "restatement") and waiting:
            frozen_by[waiting], waiting = Month.parse(entry["detail"]["month"]), None
    stored = current_snapshots(database)
    spoilt = {
        row["as_of"]
        for row in database.select(
            "models", "as_of, document -> 'snapshots' as snapshots", version=FIRST_VERSION
        )
        if frozen_by.get(row["as_of"]) == snapshot.month > Month.parse(row["as_of"])
        and row["snapshots"]
        and set(months_in(row["snapshots"]))
        < {each.month for each in visible_at(stored, Month.parse(row["as_of"]))}
    }
    return sorted(
        {
            row["month"]
            for row in database.select("results", f"month, {_BASELINE} as as_of")
            if snapshot.covers(Month.parse(row["month"])) or row["as_of"] in spoilt
        }
    )


def _take_results(database: Database, months: list[str], gone: Seals) -> list[Row]:
    taken = [row for month in months for row in database.select("results", month=month)]
    for row in taken:
        gone |= result_seals(database, row["month"], row["revision"])
    database.execute("delete from results where month in ?", [months or [""]])
    return taken


def _take_unused_baselines(database: Database, gone: Seals) -> list[Row]:
    """A wrong month can freeze v1 too early, or on the wrong rows. It stays only where a standing result used it."""
    used = database.select("results", f"{_BASELINE} as as_of")
    stored = database.select("models", version=FIRST_VERSION)
    taken = [row for row in stored if {"as_of": row["as_of"]} not in used]
    for row in taken:
        gone |= model_seals(database, FIRST_VERSION, row["as_of"])
        for table in ("models", "baseline_scores"):
            database.execute(
                f"delete from {table} where version = ? and as_of = ?", [FIRST_VERSION, row["as_of"]]
            )
    return taken
