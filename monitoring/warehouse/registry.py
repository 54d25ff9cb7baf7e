"""Versions of the model, the decisions on them, and so which is champion in each month."""

import itertools
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Literal

from monitoring.months import Month
from monitoring.results import to_document
from monitoring.warehouse import audit
from monitoring.warehouse.database import Database, now
from monitoring.warehouse.ledger import Entry, Undecided, revisions
from monitoring.warehouse.seals import decision_seals

FIRST_VERSION = "v1"

Action = Literal["promote", "reject", "rollback"]


@dataclass(frozen=True, kw_only=True)
class Decision:
    action: Action
    # That of a rollback is the one that it restores.
    version: str
    effective: str
    by: str
    reason: str
    # Whether it went against the recommendation.
    override: bool = False


@dataclass(frozen=True)
class Timeline:
    """Each change of champion, in the order decided: the month it takes effect, and the version."""

    changes: tuple[tuple[Month, str], ...]

    def champion(self, month: Month) -> str:
        in_force = [version for effective, version in self.changes if effective <= month]
        return in_force[-1] if in_force else FIRST_VERSION


def timeline(database: Database) -> Timeline:
    changes = tuple(
        (Month.parse(each.effective), each.version) for each in decisions(database) if each.action != "reject"
    )
    return Timeline(changes)


def bearing_on(database: Database, month: Month) -> list[Decision]:
    """The decision that made the month's champion, and any other that takes effect in it."""
    made = [each for each in decisions(database) if each.effective <= str(month)]
    in_force = next((each for each in reversed(made) if each.action != "reject"), None)
    return [each for each in made if each is in_force or each.effective == str(month)]


def succession(database: Database) -> list[str]:
    """The champion, last, after those that a rollback would restore in turn."""
    line = [FIRST_VERSION]
    for decision in decisions(database):
        if decision.action == "promote":
            line.append(decision.version)
        elif decision.action == "rollback":
            line.pop()
    return line


def forget_challengers(database: Database) -> None:
    """Only for a copy of the warehouse, in which history is to be replayed."""
    database.execute("delete from decisions; delete from results")
    for table in ("models", "baseline_scores"):
        database.execute(f"delete from {table} where version <> ?", [FIRST_VERSION])


def decisions(database: Database) -> list[Decision]:
    """Oldest first."""
    return [
        Decision(
            action=row["action"],
            version=row["version"],
            effective=row["effective"],
            by=row["decided_by"],
            reason=row["reason"],
            override=row["is_override"],
        )
        for row in sorted(database.select("decisions"), key=lambda row: row["sequence"])
    ]


def record_decision(database: Database, decision: Decision) -> None:
    sequence, version, effective = len(decisions(database)) + 1, decision.version, decision.effective
    did = {
        "promote": f"promoted {version} from {effective}",
        "reject": f"rejected {version}",
        "rollback": f"rolled back to {version} from {effective}",
    }
    summary = f"{decision.by} {did[decision.action]}{', against the recommendation' * decision.override}."
    with database.transaction():
        database.insert(
            "decisions",
            sequence=sequence,
            action=decision.action,
            version=version,
            effective=effective,
            decided_by=decision.by,
            reason=decision.reason,
            is_override=decision.override,
            decided_at=now(),
        )
        audit.record(database, "decision", summary, to_document(decision), decision_seals(database, sequence))


def versions(database: Database) -> dict[str, Month]:
    """Each version, oldest first, with the latest month at which it was frozen."""
    rows = sorted(
        database.select("models", "version, as_of"), key=lambda r: (int(r["version"][1:]), r["as_of"])
    )
    return {row["version"]: Month.parse(row["as_of"]) for row in rows}


def next_versions(database: Database) -> Iterator[str]:
    return (f"v{number}" for number in itertools.count(len(versions(database).keys() | {FIRST_VERSION}) + 1))


def challenged_months(database: Database) -> set[Month]:
    """Those whose challenger supersedes earlier ones: even if a restatement dropped it, but not if it was withdrawn."""
    return {entry.month for entry in revisions(database) if entry.summary.refresh}


def undecided(database: Database, entries: Collection[Entry]) -> Undecided | None:
    """The newest challenger of these months, unless it was decided or superseded, or its champion has gone."""
    newest = max(
        (entry for entry in entries if entry.summary.refresh), key=lambda entry: entry.month, default=None
    )
    if (
        newest is None
        or not (refresh := newest.summary.refresh)
        or newest.summary.champion != succession(database)[-1]
    ):
        return None
    last = max(entry.month for entry in entries)
    is_superseded = any(newest.month < month <= last for month in challenged_months(database))
    is_decided = any(
        each.version in (refresh.challenger, refresh.recalibrated) for each in decisions(database)
    )
    return None if is_superseded or is_decided else Undecided(**vars(refresh), month=str(newest.month))
