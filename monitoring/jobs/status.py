"""Where things stand."""

from monitoring.months import holes, span
from monitoring.results import Figures
from monitoring.warehouse import ledger, outbox, registry
from monitoring.warehouse.snapshots import current_snapshots
from monitoring.workspace.ingest import unread_in_inbox
from monitoring.workspace.workspace import PathLike, open_workspace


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
            "inbox": unread_in_inbox(opened),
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
