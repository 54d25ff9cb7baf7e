"""Which files are stored, and which of them stands for each month."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from typing import Literal, TypedDict

from monitoring.months import Month, in_words
from monitoring.results import Document
from monitoring.warehouse import audit
from monitoring.warehouse.database import Database
from monitoring.warehouse.seals import load_seals

# What a withdrawn snapshot is `replaced_by`. No load has this number.
WITHDRAWN = 0


class ColumnProfile(TypedDict):
    filled: int
    constant: bool | None
    # The geometric mean of its amounts, if it has any.
    size: float | None


class MonthProfile(TypedDict):
    """How a month's columns are filled, as it is stored for the checks on the next month."""

    rows: int
    columns: dict[str, ColumnProfile]


@dataclass(frozen=True, kw_only=True)
class Load:
    """One ingest of one source: a row of `loads`."""

    load_id: int
    kind: Literal["snapshot", "history", "development"]
    name: str
    sha256: str
    size: int
    modified: int
    stored_at: datetime
    # The load of this file's first part, where it arrived in two.
    completes: int | None
    # Intake writes and reads these: the settings that it was read under, and what the gate found.
    reading: Document
    summary: Document

    @property
    def is_registered(self) -> bool:
        """Whether its rows stay where they are, rather than in the warehouse."""
        return "source" in self.summary

    @property
    def may_reuse_numbers(self) -> bool:
        """Whether one of its accounts may have another opening month elsewhere. The first release did not look."""
        return bool(self.summary.get("redates", True))


@dataclass(frozen=True)
class Snapshot:
    load_id: int
    month: Month
    is_history: bool
    accounts: int
    set_aside: int
    # A snapshot stands for the months since the one before it, and a history for all months.
    stands_from: int = 0
    # The tables of old and new numbers that it is the first to use.
    renumbered_by: tuple[str, ...] = ()

    def covers(self, month: Month) -> bool:
        return month == self.month or (self.is_history and month < self.month)


def current_snapshots(database: Database) -> list[Snapshot]:
    """Those that have not been replaced or withdrawn, oldest first."""
    return replaced_by(database, None)


def replaced_by(database: Database, load_id: int | None) -> list[Snapshot]:
    """Those whose place a load took, oldest first."""
    columns = "load_id, month, is_history, accounts, set_aside, renumbered_by"
    rows = database.select("snapshots", columns, replaced_by=load_id)
    stored: list[Snapshot] = []
    for row in sorted(rows, key=lambda row: row["month"]):
        month, tables = Month.parse(row.pop("month")), tuple(row.pop("renumbered_by"))
        first = 0 if row["is_history"] else (stored[-1].month + 1 if stored else month).number
        stored.append(Snapshot(month=month, stands_from=first, renumbered_by=tables, **row))
    return stored


def visible_at(snapshots: list[Snapshot], month: Month) -> list[Snapshot]:
    """Those that a run for this month may read."""
    return [each for each in snapshots if each.month <= month or each.is_history]


def signature(snapshots: Sequence[Snapshot]) -> list[str]:
    """Tells one set of snapshots from another."""
    return [f"{each.month}:{each.load_id}" for each in snapshots]


def months_in(parts: Iterable[str]) -> list[Month]:
    """Those of a signature, or of some of its parts."""
    return sorted({Month.parse(part.partition(":")[0]) for part in parts})


def loads(database: Database) -> dict[int, Load]:
    return {row["load_id"]: Load(**row) for row in database.select("loads")}


def snapshot_loads(database: Database) -> list[Load]:
    """All but the development files."""
    return [load for load in loads(database).values() if load.kind != "development"]


def months_of(database: Database, load_id: int) -> list[Month]:
    """The months that a load brought, whether or not they have been replaced."""
    return sorted(Month.parse(row["month"]) for row in database.select("snapshots", "month", load_id=load_id))


def has_new_past(database: Database, snapshot: Snapshot) -> bool:
    """Whether an earlier month may have arrived, been corrected or been withdrawn since it was stored."""
    return any(
        row["month"] < str(snapshot.month)
        and (row["load_id"] > snapshot.load_id or row["replaced_by"] == WITHDRAWN)
        for row in database.select("snapshots", "month, load_id, replaced_by")
    )


def rows_of(snapshot: Snapshot, table: str = "snapshot_rows") -> str:
    return f"(select * from {table} where load_id = {snapshot.load_id} and month = '{snapshot.month}')"


def profile_of(database: Database, snapshot: Snapshot) -> MonthProfile:
    [row] = database.select("snapshots", "profile", load_id=snapshot.load_id, month=str(snapshot.month))
    return row["profile"]


def add_snapshots(
    database: Database,
    load_id: int,
    profiles: dict[Snapshot, MonthProfile],
    aside: dict[str | None, int],
    replaced: Sequence[Snapshot],
) -> None:
    for old in replaced:
        database.update("snapshots", {"replaced_by": load_id}, load_id=old.load_id, month=str(old.month))
    for new, profile in profiles.items():
        set_aside = aside.get(str(new.month), 0)
        database.insert(
            "snapshots",
            load_id=load_id,
            month=str(new.month),
            is_history=new.is_history,
            renumbered_by=list(new.renumbered_by),
            accounts=profile["rows"] - set_aside,
            set_aside=set_aside,
            profile=profile,
        )


def audit_load(database: Database, load_id: int, replaced: Sequence[Snapshot], tables: list[str]) -> None:
    """`tables` names the files of old and new numbers that came with it."""
    load = loads(database)[load_id]
    months = in_words(months_of(database, load_id))
    covered = {"snapshot": f"for {months}", "history": f"up to {months}"}.get(
        load.kind, "of development sample"
    )
    summary = f"Stored {load.name}: {load.summary['rows']:,} rows {covered}"
    summary += f", renumbered by {' and '.join(tables)}" if tables else ""
    summary += f", replacing {in_words([each.month for each in replaced])}." if replaced else "."
    detail = {
        "load": load_id,
        "file": load.name,
        "sha256": load.sha256,
        "replaced": signature(replaced),
    }
    audit.record(database, "ingest", summary, detail, load_seals(database, load_id))


def wrongly_current(database: Database) -> list[str]:
    """Months whose snapshot in use is not the one that the audit trail leaves in place."""
    replaced: set[str] = set()
    for entry in audit.trail(database):
        replaced.update(entry["detail"].get("replaced", []))
        replaced.difference_update(entry["detail"].get("restored", []))
    stored = database.select("snapshots", "month, load_id, replaced_by")
    wrong = (
        row
        for row in stored
        if (f"{row['month']}:{row['load_id']}" in replaced) == (row["replaced_by"] is None)
    )
    return sorted({row["month"] for row in wrong})


@contextmanager
def as_they_were(database: Database, in_use: list[str]) -> Iterator[None]:
    """For a while, only the snapshots of this signature exist. A temporary table hides the real one."""
    rows = "select * replace (null::integer as replaced_by) from snapshots where month || ':' || load_id in ?"
    database.execute(f"create temp table snapshots as {rows}", [in_use])
    try:
        yield
    finally:
        database.execute("drop table temp.snapshots")
