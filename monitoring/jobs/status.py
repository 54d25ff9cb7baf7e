"""Where things stand."""

import contextlib

from monitoring.engines.spark.address import in_inbox
from monitoring.engines.spark.reading import is_registered
from monitoring.files import sha256
from monitoring.intake.arrival import inbox_files, stamp
from monitoring.intake.dating import month_in_name
from monitoring.months import holes, span
from monitoring.results import Figures
from monitoring.warehouse import ledger, outbox, registry
from monitoring.warehouse.snapshots import current_snapshots, loads, months_of
from monitoring.workspace.workspace import PathLike, Workspace, open_workspace


def status(workspace: PathLike) -> Figures:
    """What is stored, the latest month's colour and Gini, the champion, and whatever is waiting."""
    with open_workspace(workspace) as opened:
        database = opened.database
        snapshots, entries = current_snapshots(database), ledger.entries(database)
        months = [snapshot.month for snapshot in snapshots]
        latest = entries[max(entries)].summary if entries else {}
        champion = registry.timeline(database).champion(max(entries) + 1) if entries else None
        return {
            "name": opened.settings.name,
            "snapshots": span(months),
            "inbox": _unread(opened),
            "history": any(snapshot.is_history for snapshot in snapshots),
            "missing_months": holes(months),
            **{key: latest.get(key) for key in ("month", "status", "gini", "psi")},
            "champion": champion if champion in registry.versions(database) else None,
            "undecided": registry.undecided(database, entries.values()),
            "refreshes_due": [
                str(month) for month, entry in entries.items() if entry.refresh_state == "pending"
            ],
            "out_of_date": [str(month) for month in ledger.stale_months(database)],
            "unsent_alerts": len(outbox.unsent(database)),
            "decisions": [registry.described(decision) for decision in registry.decisions(database)],
        }


def _unread(workspace: Workspace) -> list[str]:
    """The files in the inbox that have not been stored. A copy of one that has is not among them."""
    database, unread = workspace.database, []
    stored = [load for load in loads(database).values() if load["kind"] != "development"]
    stamps = {(load["name"], load["size"], load["modified"]) for load in stored}
    if workspace.settings.spark.master or any(map(is_registered, stored)):
        # Only Spark could tell a copy by its rows.
        return [each.name for each in in_inbox(workspace.folder) if (each.name, *each.stamp()) not in stamps]
    for path in inbox_files(workspace.folder / "inbox"):
        with contextlib.suppress(FileNotFoundError):
            if (path.name, *stamp(path)) in stamps:
                continue
            digest = any(load["size"] == stamp(path)[0] for load in stored) and sha256(path)
            same = [load["load_id"] for load in stored if load["sha256"] == digest]
            if not any(month_in_name(path) in (None, *months_of(database, load_id)) for load_id in same):
                unread.append(path.name)
    return unread
