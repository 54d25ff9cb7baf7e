"""Stored rows with one `account` for each loan, though a book is renumbered or a closed loan's number is used again."""

import functools
from dataclasses import dataclass
from typing import Any

from monitoring.engines.engine import Engine
from monitoring.intake.renumbering import pairs_for
from monitoring.warehouse.database import Database, render, subquery
from monitoring.warehouse.renumberings import UNITS, tables_behind, under_first_numbers
from monitoring.warehouse.snapshots import Snapshot, rows_of, signature, snapshot_loads


@dataclass(frozen=True)
class Identities:
    """No later snapshot changes what an account is called, so an earlier month can share these."""

    database: Database
    engine: Engine
    snapshots: tuple[Snapshot, ...]
    name: str
    # Whether an opening date tells two loans with one number apart.
    by_opening_date: bool

    @property
    def is_plain(self) -> bool:
        """Whether every account is simply its number."""
        return not (tables_behind(self.snapshots) or self._reused)

    @property
    def rows(self) -> str:
        """`snapshot_rows`. Unless they are plain, they keep their numbers as `given_account` and `given_borrower`."""
        given = "(select *, account as given_account, borrower as given_borrower from snapshot_rows)"
        return "snapshot_rows" if self.is_plain else self._told_apart(self._renumbered(given, UNITS))

    @property
    def set_aside(self) -> str:
        return self._told_apart(self._renumbered("set_aside", ("account",)))

    def rows_of(self, snapshot: Snapshot) -> str:
        return rows_of(snapshot, self.rows)

    def inputs(self, last: Snapshot) -> list[Any]:
        """All that decides what the accounts of the snapshots up to `last` are called."""
        earlier = [each for each in self.snapshots if each.month <= last.month]
        return [tables_behind(earlier), self._may_reuse and signature(earlier)]

    def _renumbered(self, rows: str, units: tuple[str, ...]) -> str:
        if not tables_behind(self.snapshots):
            return rows
        return under_first_numbers(rows, self.snapshots, self._pairs, units)

    def _told_apart(self, rows: str) -> str:
        return subquery("portfolio/told_apart", rows=rows, reused=self._reused) if self._reused else rows

    @functools.cached_property
    def _pairs(self) -> str:
        return pairs_for(self.database, self.engine)

    @functools.cached_property
    def _may_reuse(self) -> bool:
        """The gate notes whether any number has had two opening months, which spares most books the search."""
        return self.by_opening_date and any(load.may_reuse_numbers for load in snapshot_loads(self.database))

    @functools.cached_property
    def _reused(self) -> str | None:
        if not self._may_reuse or len(self.snapshots) < 2:
            return None
        rows = self._renumbered("snapshot_rows", ("account",))
        parts = {
            "rows": rows,
            "set_aside": self._renumbered("set_aside", ("account",)),
            "visible": self.snapshots,
        }
        table = f"reused_{self.name}"
        found = self.engine.keep(table, render("portfolio/reused_numbers", **parts))
        return table if found else None
