"""Which accounts came and went between one snapshot and the next, and whether the book was renumbered."""

import functools
import itertools
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any

from monitoring.engines.engine import Engine
from monitoring.intake.renumbering import Renumbering, pairs_for
from monitoring.months import Month
from monitoring.settings import Settings
from monitoring.warehouse.database import Database, render, subquery
from monitoring.warehouse.renumberings import tables_behind, under_first_numbers, unit_of
from monitoring.warehouse.snapshots import Snapshot

# The load of a month that is staged, and not stored yet.
STAGED = -1
# Shares of the book, and the fewest accounts, that a sign of renumbering must reach.
WARN_SHARE, REFUSE_SHARE, MIN_ACCOUNTS = 0.01, 0.10, 5
# Where opening dates are absent, or were reset, the only sign is that far more accounts turn over than usual.
SWAPPED_SHARE, SWAPPED_SHARE_DATED, TIMES_USUAL, MIN_SWAPPED = 0.20, 0.80, 4, 20
# A month's: the least that is taken as usual, and what is for a behavioural book's first two snapshots.
MIN_TURNOVER, USUAL_TURNOVER = 0.02, 0.125
# Of the book: less than a month's lending, even in a book of mortgages.
SLIGHT_SHARE = 0.0025
# Values that are drawn afresh single out at most 1 / e² of the accounts twice by chance.
SHIFTED_SHARE = 0.25
# A column is fixed if this share of accounts keep their value, and so many such columns tell loans apart.
FIXED_SHARE, MAX_FIXED = 0.95, 12


@dataclass(frozen=True)
class Turnover:
    before: Snapshot
    now: Snapshot
    gone: int = 0
    # Never seen before, or under a number that another loan had.
    fresh: int = 0
    returned: int = 0
    reused: int = 0
    # With another opening month in any other snapshot, earlier or later.
    redated: int = 0
    with_new_borrower: int = 0
    with_new_date: int = 0
    matched: int = 0
    matched_or_late: int = 0

    def share(self, accounts: int) -> float:
        size = min(self.before.accounts, self.now.accounts)
        return accounts / size if accounts >= MIN_ACCOUNTS and size else 0

    @property
    def swapped(self) -> int:
        return min(self.gone, self.fresh)

    @property
    def months(self) -> int:
        return self.now.month - self.before.month


@dataclass(frozen=True)
class Renumbered:
    """A sign that accounts or borrowers have new numbers."""

    unit: str
    # It quotes no row's value.
    detail: str
    is_certain: bool


@dataclass(frozen=True)
class SnapshotSeries:
    """Every snapshot, oldest first. `aliases` are the columns of the newest rows."""

    database: Database
    engine: Engine
    settings: Settings
    snapshots: Sequence[Snapshot]
    aliases: Collection[str]
    tables: Sequence[Renumbering] = ()
    _counted: dict[Month, Turnover] = field(default_factory=dict, init=False)

    def turnover(self, months: Collection[Month]) -> list[Turnover]:
        """Into each of these months that has a snapshot before it."""
        steps = [step for step in itertools.pairwise(self.snapshots) if step[1].month in months]
        if new := [step for step in steps if step[1].month not in self._counted]:
            parts = {
                "sightings": self._sightings,
                "steps": [(before.month, now.month) for before, now in new],
            }
            self.engine.keep("moves", render("intake/moves", **parts))
            rows = self.engine.rows(
                "intake/turnover",
                lag=self.settings.policy.booking_lag_months,
                snapshots=self.snapshots,
                **parts,
            )
            counts = {row.pop("month"): row for row in rows}
            for before, now in new:
                self._counted[now.month] = Turnover(before, now, **counts.get(str(now.month), {}))
        return [self._counted[now.month] for _, now in steps]

    def signs(self, step: Turnover) -> list[Renumbered]:
        """At most one for accounts, the strongest, and one for borrowers."""
        since = f"since {step.before.month}"
        is_unlisted = self._outruns_its_table(step)
        counts_late = is_unlisted or step.share(step.matched_or_late) >= SWAPPED_SHARE_DATED
        matched = step.matched_or_late if counts_late else step.matched
        counts = {
            f"{matched:,} accounts have gone {since}, and as many with the same opening dates are new": matched,
            f"{step.with_new_date:,} accounts have changed their opening month {since}": step.with_new_date,
        }
        said = max(counts, key=counts.__getitem__)
        share = 1 if is_unlisted else step.share(matched + step.with_new_date)
        if share < REFUSE_SHARE and self._is_sudden(step):
            share = 1
            said = f"{step.gone:,} of {step.before.accounts:,} accounts have gone {since}, and {step.fresh:,} are new"
        if share < REFUSE_SHARE and step.share(shifted := self._shifted(step)) >= SHIFTED_SHARE:
            share = 1
            said = f"{shifted:,} accounts have the characteristics that another number had in {step.before.month}"
        found = [Renumbered("account", said, share >= REFUSE_SHARE)] if share >= WARN_SHARE else []
        if (share := step.share(step.with_new_borrower)) >= WARN_SHARE:
            said = f"{step.with_new_borrower:,} accounts have changed their borrower {since}"
            found.append(
                Renumbered("borrower", said, share >= REFUSE_SHARE and self.settings.unit == "borrower")
            )
        return found

    def _outruns_its_table(self, step: Turnover) -> bool:
        """In the month of a migration, loans that seem to be booked late are likelier to be missing from its table."""
        if "account" not in map(unit_of, step.now.renumbered_by):
            return False
        usual = sum(last.matched_or_late for last in self.turnover([step.before.month]))
        return step.share(step.matched_or_late) >= SLIGHT_SHARE and step.matched_or_late > TIMES_USUAL * usual

    def _shifted(self, step: Turnover) -> int:
        """Accounts whose fixed characteristics have passed to another number.

        Numbers that move along also fill the gaps of closed loans and cross cohorts. Other books are spared the search.
        """
        if step.share(step.matched + step.returned + step.reused + step.with_new_date) < SLIGHT_SHARE:
            return 0
        columns = [alias for alias in self.aliases if alias.startswith(("num_", "cat_"))]
        if any(each.load_id != STAGED for each in self.snapshots):
            stored = {name.lower() for name in self.engine.columns("snapshot_rows")}
            columns = [alias for alias in columns if alias.lower() in stored]

        def counted(query: str, of: Turnover) -> list[Any]:
            rows = self._rows(columns)
            parts = {"sightings": rows, "columns": columns, "before": of.before.month, "now": of.now.month}
            return list(self.engine.rows(query, is_local=self.engine.is_local, **parts)[0].values())

        for last in self.turnover([step.before.month]) if columns else ():
            kept = counted("intake/steady_columns", last)
            columns = [
                alias for alias, share in zip(columns, kept, strict=True) if (share or 0) >= FIXED_SHARE
            ]
        columns = columns[:MAX_FIXED]
        return int(counted("intake/shifted", step)[0]) if columns else 0

    def _is_sudden(self, step: Turnover) -> bool:
        share, needed = (
            step.share(step.swapped),
            SWAPPED_SHARE_DATED if "opened" in self.aliases else SWAPPED_SHARE,
        )
        if step.before.is_history or step.swapped < MIN_SWAPPED or share < needed:
            return False
        for last in self.turnover([step.before.month]):
            if not last.before.is_history:
                return share / step.months >= TIMES_USUAL * max(
                    last.share(last.swapped) / last.months, MIN_TURNOVER
                )
        return self.settings.is_behavioural and share / step.months >= TIMES_USUAL * USUAL_TURNOVER

    @functools.cached_property
    def _sightings(self) -> str:
        return self._rows()

    def _rows(self, columns: Sequence[str] = ()) -> str:
        rows = subquery(
            "intake/sightings",
            staged=[each for each in self.snapshots if each.load_id == STAGED],
            stored=[each for each in self.snapshots if each.load_id != STAGED],
            aliases=self.aliases,
            columns=columns,
        )
        if not tables_behind(self.snapshots):
            return rows
        return under_first_numbers(rows, self.snapshots, pairs_for(self.database, self.engine, self.tables))
