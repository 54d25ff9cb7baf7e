"""Which files are stored, and which of them stands for each month."""

from dataclasses import dataclass

from monitoring.months import Month
from monitoring.warehouse.database import Database, Row


@dataclass(frozen=True)
class Snapshot:
    load_id: int
    month: Month
    is_history: bool
    accounts: int
    set_aside: int

    def covers(self, month: Month) -> bool:
        return month == self.month or (self.is_history and month < self.month)


def current_snapshots(database: Database) -> list[Snapshot]:
    """Those that have not been replaced, oldest first."""
    stored = [
        Snapshot(
            row["load_id"], Month.parse(row["month"]), row["is_history"], row["accounts"], row["set_aside"]
        )
        for row in database.select("snapshots", replaced_by=None)
    ]
    return sorted(stored, key=lambda snapshot: snapshot.month)


def visible_at(snapshots: list[Snapshot], month: Month) -> list[Snapshot]:
    """Those that a run for this month may read."""
    return [each for each in snapshots if each.month <= month or each.is_history]


def signature(snapshots: list[Snapshot]) -> list[str]:
    """Tells one set of snapshots from another."""
    return [f"{each.month}:{each.load_id}" for each in snapshots]


def loads(database: Database) -> dict[int, Row]:
    return {row["load_id"]: row for row in database.select("loads")}
