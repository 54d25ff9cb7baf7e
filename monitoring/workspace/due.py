"""Which stored months still have to be run."""

from monitoring.months import Month, holes
from monitoring.warehouse import audit, ledger
from monitoring.warehouse.snapshots import current_snapshots, loads, months_in
from monitoring.warehouse.withdrawals import withdrawals
from monitoring.workspace.workspace import Workspace


def runnable_months(workspace: Workspace) -> list[Month]:
    """The stored months, from the development sample's last on."""
    first, months = workspace.settings.development.last, []
    for snapshot in current_snapshots(workspace.database):
        months += first.through(snapshot.month) if snapshot.is_history else [snapshot.month]
    return [month for month in months if month >= first]


def due_months(workspace: Workspace, defer_refresh: bool) -> list[Month]:
    """Those that are new, late or unfinished. The first time, only the latest."""
    database = workspace.database
    stored, entries = runnable_months(workspace), ledger.entries(database)
    if not entries:
        return stored[-1:]
    unfinished = [
        entry.month
        for entry in entries.values()
        if not entry.published or (entry.refresh_state == "pending" and not defer_refresh)
    ]
    # A month that was run on part of a file is unfinished too, now that the rest has arrived.
    completed = {load_id for load_id, load in loads(database).items() if load.completes}
    partial = [each.month for each in current_snapshots(database) if each.load_id in completed]
    redone = set(ledger.stale_months(database)).intersection(partial)
    new = [month for month in stored if month > max(entries)]
    return sorted({*unfinished, *redone, *new, *late_months(workspace)}.intersection(stored))


def late_months(workspace: Workspace) -> list[Month]:
    """Those with no result that were missing when a later month was run, or whose result was withdrawn."""
    revisions, withdrawn = ledger.revisions(workspace.database), withdrawals(workspace.database)
    missed = {month for entry in revisions for month in holes(months_in(entry.loads))}
    missed |= {month for each in withdrawn for month in each.results}
    run = {entry.month for entry in revisions}
    return [month for month in runnable_months(workspace) if str(month) in missed and month not in run]


def months_not_run(workspace: Workspace) -> list[Month]:
    """The snapshots since monitoring began that have no result. A history's earlier months are run only on request."""
    entries, runnable = ledger.entries(workspace.database), set(runnable_months(workspace))
    stored = [each.month for each in current_snapshots(workspace.database) if each.month in runnable]
    # Not the oldest result, which may be of a gap from before then that has since been filled.
    runs = (Month.parse(each["detail"]["month"]) for each in audit.trail(workspace.database, event="run"))
    began = next((month for month in runs if month in entries), None)
    since = [month for month in stored if month > began] if began else stored[-1:]
    return sorted({*since, *late_months(workspace)} - entries.keys())
