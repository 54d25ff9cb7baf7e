"""Check the audit trail and what it sealed, and recompute every stored result."""

import tempfile
from pathlib import Path
from typing import Any, TypedDict

from monitoring.progress import progress
from monitoring.warehouse import audit
from monitoring.warehouse.seals import every_seal
from monitoring.warehouse.snapshots import current_snapshots, wrongly_current
from monitoring.workspace.verification import broken_seals, edited_files, recompute
from monitoring.workspace.workspace import PathLike, open_accounts


class Verification(TypedDict):
    ok: bool
    faults: list[str]
    results: int
    entries: int
    head: str | None


def verify(workspace: PathLike, *, spark: Any = None) -> Verification:
    """Returns `ok`, the `faults` found, each naming its place, and the trail's `head` hash. Changes nothing."""
    with (
        open_accounts(workspace, spark) as found,
        tempfile.TemporaryDirectory(prefix="scorewatch-") as scratch,
    ):
        # The workspace's cache is among the things to be checked, so nothing is taken from it.
        opened = found.caching_in(Path(scratch))
        database = opened.database
        entries = audit.trail(database)
        faults = [*audit.broken_links(entries), *broken_seals(entries, every_seal(database))]
        faults += [
            f"The snapshot in use for {month} is not the last one ingested."
            for month in wrongly_current(database)
        ]
        faults += edited_files(opened)
        faults += opened.store.changed_sources(current_snapshots(database))
        stored = database.select("results", "month, revision, loads")
        for row in progress(stored, "Recomputing results"):
            faults += recompute(opened, row)
    head = entries[-1]["hash"] if entries else None
    return {"ok": not faults, "faults": faults, "results": len(stored), "entries": len(entries), "head": head}
