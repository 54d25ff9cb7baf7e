"""Months that were taken out of use. What was reported of them is moved into their record, and sealed there."""

from dataclasses import dataclass, field

from monitoring.months import Month, in_words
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
    replaced_by,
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
    # The months whose snapshots a history had displaced, and which are in use again.
    restored: list[str] = field(default_factory=list)


def withdrawals(database: Database) -> list[Withdrawal]:
    """Oldest first."""
    return [
        Withdrawal(**entry["detail"]["withdrawal"]) for entry in audit.trail(database, event="withdrawal")
    ]


def withdraw_snapshot(database: Database, snapshot: Snapshot, by: str, reason: str) -> Withdrawal:
    month, sequence = str(snapshot.month), len(database.select("withdrawals", "sequence")) + 1
    with database.transaction():
        database.update("snapshots", {"replaced_by": WITHDRAWN}, load_id=snapshot.load_id, month=month)
        readings = _readings(database, snapshot)
        restored = _restore_displaced(database, readings) if snapshot.is_history else []
        revisions = _revisions_resting_on(database, snapshot, readings)
        gone: Seals = {}
        records = {
            "results": _take_results(database, revisions, gone),
            "models": _take_unused_baselines(database, gone),
            "outbox": outbox.take_alerts(database, revisions),
        }
        told = [
            address
            for mail in records["outbox"]
            for address in mail["recipients"]
            if mail["queued"] and address not in (*mail["waiting"], *mail["refused"])
        ]
        name = loads(database)[snapshot.load_id].name
        done = Withdrawal(
            month=month,
            file=name,
            by=by,
            reason=reason,
            results=list(revisions),
            told=list(dict.fromkeys(told)),
            restored=sorted(str(each.month) for each in restored),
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
        detail = {
            "withdrawal": to_document(done),
            "replaced": signature([snapshot]),
            "restored": signature(restored),
        }
        # An empty seal says that nothing is in that place any longer.
        seals = dict.fromkeys(gone, "") | withdrawal_seals(database, sequence)
        back = f", restoring {in_words([each.month for each in restored])}" if restored else ""
        audit.record(database, "withdrawal", f"{by} withdrew {month} ({name}){back}: {reason}", detail, seals)
    return done


def _readings(database: Database, snapshot: Snapshot) -> list[Snapshot]:
    """The snapshot, and those that it replaced only as a new reading of the same file, or as the whole of it."""
    stored, found = loads(database), [snapshot]
    for each in found:
        load = stored[each.load_id]
        found += [
            old
            for old in replaced_by(database, each.load_id)
            if old.month == each.month
            and old.is_history == each.is_history
            and (stored[old.load_id].sha256 == load.sha256 or old.load_id == load.completes)
        ]
    return found


def _restore_displaced(database: Database, history: list[Snapshot]) -> list[Snapshot]:
    """A history takes the place of everything before it. That comes back, unless its place has been filled since."""
    stored = current_snapshots(database)
    restored = [
        old
        for each in history
        for old in replaced_by(database, each.load_id)
        if old not in history and not any(old.covers(other.month) for other in stored)
    ]
    for old in restored:
        database.update("snapshots", {"replaced_by": None}, load_id=old.load_id, month=str(old.month))
    return restored


def _revisions_resting_on(database: Database, snapshot: Snapshot, readings: list[Snapshot]) -> dict[str, int]:
    """For each month, the first revision that has to go. Those before it were made from other snapshots."""
    stored, spoilt = current_snapshots(database), _spoilt_baselines(database, snapshot)
    going: dict[str, list[int]] = {}
    for row in database.select("results", f"month, revision, loads, {_BASELINE} as as_of"):
        month = Month.parse(row["month"])
        is_made_from_it = not set(signature(readings)).isdisjoint(row["loads"])
        is_stored = any(each.covers(month) for each in stored)
        if (snapshot.covers(month) and (is_made_from_it or not is_stored)) or row["as_of"] in spoilt:
            going.setdefault(str(month), []).append(row["revision"])
    return {month: min(revisions) for month, revisions in sorted(going.items())}


def _spoilt_baselines(database: Database, snapshot: Snapshot) -> set[str]:
    """Running a month that is far ahead freezes v1 before its outcomes are in."""
    frozen_by: dict[str, Month] = {}
    waiting = None
    for entry in audit.trail(database):
        if entry["event"] == "model" and entry["detail"]["version"] == FIRST_VERSION:
            waiting = entry["detail"]["as_of"]
        elif entry["event"] in ("run", "restatement") and waiting:
            frozen_by[waiting], waiting = Month.parse(entry["detail"]["month"]), None
    stored = current_snapshots(database)
    return {
        row["as_of"]
        for row in database.select(
            "models", "as_of, document -> 'snapshots' as snapshots", version=FIRST_VERSION
        )
        if frozen_by.get(row["as_of"]) == snapshot.month > Month.parse(row["as_of"])
        and row["snapshots"]
        and set(months_in(row["snapshots"]))
        < {each.month for each in visible_at(stored, Month.parse(row["as_of"]))}
    }


def _take_results(database: Database, revisions: dict[str, int], gone: Seals) -> list[Row]:
    taken = [
        row
        for month, first in revisions.items()
        for row in database.select("results", month=month)
        if row["revision"] >= first
    ]
    for row in taken:
        gone |= result_seals(database, row["month"], row["revision"])
        database.execute(
            "delete from results where month = ? and revision = ?", [row["month"], row["revision"]]
        )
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
