"""Values that change from one snapshot to the next, which no fact of an application does."""

from dataclasses import dataclass

from monitoring.engines.engine import Engine
from monitoring.intake.leaks.rows import MIN_OF_EACH

MIN_REPEATED = 20
# Corrections change a few accounts' values. More than this share is a column that moves with time.
MAX_CHANGING = 0.05


@dataclass(frozen=True, kw_only=True)
class SnapshotChanges:
    """Counts of the accounts that are in several snapshots. Being filled in or emptied is `touched` too."""

    repeated: int
    changed: int
    touched: int
    bads: int
    touched_bads: int

    @property
    def reason(self) -> str | None:
        if (share := self.changed / self.repeated) > MAX_CHANGING:
            return f"it changes during the life of {share:.0%} of accounts"
        if self.touched_bads < MIN_OF_EACH or self.bads == self.repeated:
            return None
        bad = self.touched_bads / self.bads
        good = (self.touched - self.touched_bads) / (self.repeated - self.bads)
        if bad >= max(0.2, 10 * good):
            return f"it changes during the life of {bad:.0%} of accounts that defaulted and {good:.0%} of the rest"
        return None


def count_changes(engine: Engine, rows: str, account: str, column: str, bads: str) -> SnapshotChanges | None:
    """None where too few accounts repeat to tell. `rows` is a relation of snapshots, and `bads` of accounts."""
    [counts] = engine.rows("intake/leaks/changes", rows=rows, account=account, column=column, bads=bads)
    return SnapshotChanges(**counts) if counts["repeated"] >= MIN_REPEATED else None
