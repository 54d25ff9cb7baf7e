"""Versions of the model, the decisions on them, and so which is champion in each month."""

import itertools
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from monitoring.months import Month
from monitoring.warehouse import audit
from monitoring.warehouse.database import Database, Row, now
from monitoring.warehouse.ledger import Entry
from monitoring.warehouse.seals import decision_seals

FIRST_VERSION = "v1"


@dataclass(frozen=True)
class Timeline:
    """Each change of champion, in the order decided: the month it takes effect, and the version."""

    changes: tuple[tuple[Month, str], ...]
    # The versions that are read from a column of the lender's files.
    outside: frozenset[str]

    def champion(self, month: Month) -> str:
        in_force = [version for effective, version in self.changes if effective <= month]
        return in_force[-1] if in_force else FIRST_VERSION

    def distrusted(self, month: Month) -> tuple[Month, ...]:
        """The cohorts up to `month` whose outside score column production may have filled from another model."""
        start = min((effective for effective, _ in self.changes), default=month + 1)
        return tuple(
            each for each in start.through(month) if self.outside and self.champion(each) not in self.outside
        )


def timeline(database: Database) -> Timeline:
    changes = [row for row in decisions(database) if row["action"] != "reject"]
    kinds = database.select("models", "version, document ->> '$.model.kind' as kind") if changes else []
    outside = frozenset(row["version"] for row in kinds if row["kind"].endswith("column"))
    return Timeline(tuple((Month.parse(row["effective"]), row["version"]) for row in changes), outside)


def bearing_on(database: Database, month: Month) -> list[Row]:
    """The decision that made the month's champion, and any other that takes effect in it."""
    made = [each for each in decisions(database) if each["effective"] <= str(month)]
    in_force = [each for each in made if each["action"] != "reject"][-1:]
    return [described(each) for each in made if each in in_force or each["effective"] == str(month)]


def succession(database: Database) -> list[str]:
    """The champion, last, after those that a rollback would restore in turn."""
    line = [FIRST_VERSION]
    for decision in decisions(database):
        if decision["action"] == "promote":
            line.append(decision["version"])
        elif decision["action"] == "rollback":
            line.pop()
    return line


def recommended(refresh: Row) -> str | None:
    """The version that a refresh recommends promoting, if any."""
    return {"promote": refresh["challenger"], "recalibrate": refresh["recalibrated"]}.get(
        refresh["recommendation"]
    )


def forget_challengers(database: Database) -> None:
    """Only for a copy of the warehouse, in which history is to be replayed."""
    database.execute("delete from decisions; delete from results")
    for table in ("models", "baseline_scores"):
        database.execute(f"delete from {table} where version <> ?", [FIRST_VERSION])


def decisions(database: Database) -> list[Row]:
    return sorted(database.select("decisions"), key=lambda row: row["sequence"])


def record_decision(
    database: Database, action: str, version: str, effective: Month, by: str, reason: str, is_override: bool
) -> Row:
    sequence = len(decisions(database)) + 1
    decision = {
        "sequence": sequence,
        "action": action,
        "version": version,
        "effective": str(effective),
        "decided_by": by,
        "reason": reason,
        "is_override": is_override,
        "decided_at": now(),
    }
    did = {"promote": f"promoted {version} from {effective}", "reject": f"rejected {version}"}
    summary = f"{by} {did.get(action, f'rolled back to {version} from {effective}')}"
    summary += ", against the recommendation." if is_override else "."
    with database.transaction():
        database.insert("decisions", **decision)
        audit.record(database, "decision", summary, described(decision), decision_seals(database, sequence))
    return decision


def versions(database: Database) -> dict[str, Month]:
    """Each version, oldest first, with the latest month at which it was frozen."""
    rows = sorted(
        database.select("models", "version, as_of"), key=lambda r: (int(r["version"][1:]), r["as_of"])
    )
    return {row["version"]: Month.parse(row["as_of"]) for row in rows}


def next_versions(database: Database) -> Iterator[str]:
    return (f"v{number}" for number in itertools.count(len(versions(database).keys() | {FIRST_VERSION}) + 1))


def undecided(database: Database, entries: Collection[Entry]) -> Row | None:
    """The newest challenger of these months, unless it was decided or superseded, or its champion has gone."""
    newest = max(
        (entry for entry in entries if entry.summary["refresh"]), key=lambda entry: entry.month, default=None
    )
    if newest is None or newest.summary["champion"] != succession(database)[-1]:
        return None
    refresh, last = newest.summary["refresh"], max(entry.month for entry in entries)
    # One that a restatement withdrew still supersedes those before it.
    is_superseded = any(
        newest.month < as_of <= last for name, as_of in versions(database).items() if name != FIRST_VERSION
    )
    is_decided = any(
        each["version"] in (refresh["challenger"], refresh["recalibrated"]) for each in decisions(database)
    )
    return None if is_superseded or is_decided else refresh | {"month": str(newest.month)}


def described(decision: Row) -> Row:
    return {
        "action": decision["action"],
        "version": decision["version"],
        "effective": decision["effective"],
        "by": decision["decided_by"],
        "reason": decision["reason"],
        "override": decision["is_override"],
    }
