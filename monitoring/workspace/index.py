"""Keep index.html, audit.html and status.json in reports/ true to the warehouse."""

from monitoring.files import write_whole
from monitoring.reports.overview import STATUS_FILE, WorkspaceStatus
from monitoring.results import from_document, to_document, to_json
from monitoring.warehouse import audit, ledger, registry
from monitoring.warehouse.database import Database
from monitoring.warehouse.withdrawals import withdrawals
from monitoring.workspace.workspace import Workspace

INDEX_FILES = ("index.html", "audit.html", STATUS_FILE)


def write_index(workspace: Workspace) -> None:
    from monitoring.reports.audit import AuditEntry, audit_page
    from monitoring.reports.index import IndexMonth, index_page

    database, settings = workspace.database, workspace.settings
    stale = ledger.stale_months(database)
    months = [
        IndexMonth(**vars(entry.summary), restated=entry.revision > 1, out_of_date=month in stale)
        for month, entry in ledger.entries(database).items()
    ]
    reports, decisions = workspace.folder / "reports", registry.decisions(database)
    if not months and not withdrawals(database):
        return
    trail = [
        AuditEntry(
            sequence=row["sequence"],
            at=str(row["happened_at"]),
            event=row["event"],
            summary=row["summary"],
            hash=row["hash"],
            decision=from_document(registry.Decision, row["detail"]) if row["event"] == "decision" else None,
        )
        for row in audit.trail(database)
    ]
    write_whole(reports / "audit.html", audit_page(settings.name, settings.simulated, trail))
    has_backtest = (reports / "backtest.html").exists()
    write_whole(
        reports / "index.html",
        index_page(settings.name, settings.simulated, months, decisions, has_backtest, withdrawals(database)),
    )
    if months:
        write_whole(reports / STATUS_FILE, to_json(_status(database).model_dump()))
    else:
        (reports / STATUS_FILE).unlink(missing_ok=True)


def _status(database: Database) -> WorkspaceStatus:
    entries = ledger.entries(database)
    latest = entries[max(entries)].summary
    champion = registry.timeline(database).champion(max(entries) + 1)
    return WorkspaceStatus(
        month=latest.month,
        status=latest.status,
        gini=latest.gini,
        floor=latest.floor,
        measured=latest.champion,
        champion=champion if champion in registry.versions(database) else None,
        undecided=to_document(registry.undecided(database, entries.values())),
        refresh_due=any(entry.refresh_state == "pending" for entry in entries.values()),
        out_of_date=[str(month) for month in ledger.stale_months(database)],
    )
