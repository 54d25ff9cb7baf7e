"""Which accounts came and went between one snapshot and the next, and whether the book was renumbered."""

import functools
import itertools
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from monitoring.engines.engine import Engine
from monitoring.intake.renumbering import Renumbering, pairs_for
from monitoring.months import Month
from monitoring.settings import Settings
from monitoring.warehouse.database import Database, render, subquery
from monitoring.warehouse.renumberings import tables_behind, under_first_numbers
from monitoring.warehouse.snapshots import Snapshot

# The load of a month that is staged, and not stored yet.
STAGED = -1
# Shares of the book, and the fewest accounts, that a sign of renumbering must reach.
WARN_SHARE, REFUSE_SHARE, MIN_ACCOUNTS = 0.01, 0.10, 5
# Where opening dates are absent, or were reset, the only sign is that far more accounts turn over than usual.
SWAPPED_SHARE, SWAPPED_SHARE_DATED, TIMES_USUAL, MIN_SWAPPED = 0.20, 0.80, 4, 20
# A month's: the least that is taken as usual, and what is for a behavioural book's first two snapshots.
MIN_TURNOVER, USUAL_TURNOVER = 0.02, 0.125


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
        matched = (
            step.matched_or_late if step.share(step.matched_or_late) >= SWAPPED_SHARE_DATED else step.matched
        )
        counts = {
            f"{matched:,} accounts have gone {since}, and as many with the same opening dates are new": matched,
            f"{step.with_new_date:,} accounts have changed their opening month {since}": step.with_new_date,
        }
        said = max(counts, key=counts.__getitem__)
        share = step.share(matched + step.with_new_date)
        if share < REFUSE_SHARE and self._is_sudden(step):
            share = 1
            said = f"{step.gone:,} of {step.before.accounts:,} accounts have gone {since}, and {step.fresh:,} are new"
        found = [Renumbered("account", said, share >= REFUSE_SHARE)] if share >= WARN_SHARE else []
        if (share := step.share(step.with_new_borrower)) >= WARN_SHARE:
            said = f"{step.with_new_borrower:,} accounts have changed their borrower {since}"
            found.append(
                Renumbered("borrower", said, share >= REFUSE_SHARE and self.settings.unit == "borrower")
            )
        return found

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
        rows = subquery(
            "intake/sightings",
            staged=[each for each in self.snapshots if each.load_id == STAGED],
            stored=[each for each in self.snapshots if each.load_id != STAGED],
            aliases=self.aliases,
        )
        if not tables_behind(self.snapshots):
            return rows
        return under_first_numbers(rows, self.snapshots, pairs_for(self.database, self.engine, self.tables))
