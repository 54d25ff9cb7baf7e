"""Keep reports/index.html and reports/audit.html true to the warehouse."""

from monitoring.files import write_whole
from monitoring.jobs.workspace import Workspace
from monitoring.warehouse import audit, ledger, registry


def write_index(workspace: Workspace) -> None:
    from monitoring.reports.audit import audit_page
    from monitoring.reports.index import index_page

    database, settings = workspace.database, workspace.settings
    stale = ledger.stale_months(database)
    months = [
        entry.summary | {"restated": entry.revision > 1, "out_of_date": month in stale}
        for month, entry in ledger.entries(database).items()
    ]
    if not months:
        return
    reports, decisions = (
        workspace.folder / "reports",
        list(map(registry.described, registry.decisions(database))),
    )
    trail = [entry | {"at": str(entry["happened_at"])} for entry in audit.trail(database)]
    write_whole(reports / "audit.html", audit_page(settings.name, settings.simulated, trail))
    has_backtest = (reports / "backtest.html").exists()
    write_whole(
        reports / "index.html",
        index_page(settings.name, settings.simulated, months, decisions, has_backtest=has_backtest),
    )
