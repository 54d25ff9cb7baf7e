"""Keep reports/index.html true to the warehouse."""

from monitoring.files import write_whole
from monitoring.jobs.workspace import Workspace
from monitoring.warehouse import ledger, registry


def write_index(workspace: Workspace) -> None:
    from monitoring.reports.index import index_page

    database, settings = workspace.database, workspace.settings
    stale = ledger.stale_months(database)
    months = [
        entry.summary | {"restated": entry.revision > 1, "out_of_date": month in stale}
        for month, entry in ledger.entries(database).items()
    ]
    if months:
        decisions = [registry.described(decision) for decision in registry.decisions(database)]
        page = index_page(settings.name, settings.simulated, months, decisions)
        write_whole(workspace.folder / "reports" / "index.html", page)
