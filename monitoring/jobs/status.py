"""Where things stand."""

from typing import TypedDict

from monitoring.months import holes, span
from monitoring.results import Document, Span, Status, to_document
from monitoring.warehouse import ledger, outbox, registry
from monitoring.warehouse.snapshots import current_snapshots
from monitoring.warehouse.withdrawals import withdrawals
from monitoring.workspace.due import due_months, months_not_run
from monitoring.workspace.ingest import survey_inbox, unread_months, withdrawal_notice
from monitoring.workspace.workspace import PathLike, open_workspace


class StatusReport(TypedDict):
    name: str
    snapshots: Span | None
    # The sources in the inbox that have not been stored.
    inbox: list[str]
    # A sentence on whatever is passed over there, though its month is not stored.
    passed_over: list[str]
    history: bool
    missing_months: list[str]
    # Of the latest month that was run.
    month: str | None
    status: Status | None
    gini: float | None
    psi: float | None
    champion: str | None
    undecided: Document | None
    refreshes_due: list[str]
    # What the next run would take up, apart from the inbox and refreshes.
    due: list[str]
    # Stored, and with no result.
    not_run: list[str]
    out_of_date: list[str]
    unsent_alerts: int
    decisions: list[Document]
    withdrawals: list[Document]


def status(workspace: PathLike) -> StatusReport:
    """What is stored, the latest month's colour and Gini, the champion, and whatever is waiting."""
    with open_workspace(workspace) as opened:
        database = opened.database
        snapshots, entries = current_snapshots(database), ledger.entries(database)
        months = [snapshot.month for snapshot in snapshots]
        latest = entries[max(entries)].summary if entries else None
        champion = registry.timeline(database).champion(max(entries) + 1) if entries else None
        inbox = survey_inbox(opened)
        notices = [withdrawal_notice(opened, path, load) for path, load in inbox.items() if load]
        return {
            "name": opened.settings.name,
            "snapshots": span(months),
            "inbox": [path.name for path, load in inbox.items() if not load],
            "passed_over": [*filter(None, notices), *unread_months(opened)],
            "history": any(snapshot.is_history for snapshot in snapshots),
            "missing_months": holes(months),
            "month": latest.month if latest else None,
            "status": latest.status if latest else None,
            "gini": latest.gini if latest else None,
            "psi": latest.psi if latest else None,
            "champion": champion if champion in registry.versions(database) else None,
            "undecided": to_document(registry.undecided(database, entries.values())),
            "refreshes_due": [
                str(month) for month, entry in entries.items() if entry.refresh_state == "pending"
            ],
            "due": [str(month) for month in due_months(opened, defer_refresh=True)],
            "not_run": [str(month) for month in months_not_run(opened)],
            "out_of_date": [str(month) for month in ledger.stale_months(database)],
            "unsent_alerts": len(outbox.unsent(database)),
            "decisions": to_document(registry.decisions(database)),
            "withdrawals": to_document(withdrawals(database)),
        }
