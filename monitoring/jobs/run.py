"""The monthly job: read, check, store, measure, judge, refresh if due, report, alert."""

from typing import Any, Literal, get_args, overload

from monitoring.errors import InputError, ScorewatchError, SettingsError
from monitoring.months import Month
from monitoring.progress import progress
from monitoring.results import Document
from monitoring.warehouse import ledger
from monitoring.warehouse.snapshots import current_snapshots, loads
from monitoring.workspace.alerts import deliver, mail_server
from monitoring.workspace.index import write_index
from monitoring.workspace.ingest import ingest_inbox
from monitoring.workspace.month import MonthJob, require_runnable, runnable_months
from monitoring.workspace.publish import publish
from monitoring.workspace.settings_changes import accept_settings
from monitoring.workspace.workspace import PathLike, Workspace, open_accounts

Step = Literal["ingest", "measure", "report", "alert"]


@overload
def run(
    workspace: PathLike,
    *,
    month: str,
    restate: bool = ...,
    defer_refresh: bool = ...,
    until: Step = ...,
    smtp_url: str | None = ...,
    spark: Any = ...,
) -> Document: ...
@overload
def run(
    workspace: PathLike,
    *,
    first: str | None = ...,
    last: str | None = ...,
    restate: bool = ...,
    defer_refresh: bool = ...,
    until: Step = ...,
    smtp_url: str | None = ...,
    spark: Any = ...,
) -> list[Document]: ...
def run(
    workspace: PathLike,
    *,
    month: str | None = None,
    first: str | None = None,
    last: str | None = None,
    restate: bool = False,
    defer_refresh: bool = False,
    until: Step = "alert",
    smtp_url: str | None = None,
    spark: Any = None,
) -> Document | list[Document]:
    """Run one month and return its result, or run several and return a list.

    With no month, ingest the inbox and run each stored month after the last one run (the first time, only
    the latest). `restate` measures a reported month again under changed settings. With `defer_refresh`, a
    refresh that is due, and that month's alert, are left to `refresh`. `until` stops after that step, and a
    later call goes on from there. After "ingest", a result holds only its month. `spark` is a master URL or a
    SparkSession, in place of the settings' [spark].
    """
    if (month and (first or last)) or bool(first) != bool(last):
        raise SettingsError("Give one month, or both the first and the last of a range.")
    if until not in get_args(Step):
        raise SettingsError(f'"{until}" is not a step. Choose from {", ".join(get_args(Step))}.')
    server = mail_server(smtp_url)
    with open_accounts(workspace, spark) as opened:
        try:
            accept_settings(opened)
            start, end = month or first, month or last
            months = (
                _range(opened, Month.parse(start), Month.parse(end))
                if start and end
                else _due(opened, defer_refresh)
            )
            results: list[Document] = []
            for each in progress(months, "Running months"):
                if until == "ingest":
                    results.append({"month": str(each)})
                    continue
                job = MonthJob(opened, each)
                job.measure(restate)
                if not defer_refresh:
                    job.refresh_if_due()
                if until != "measure":
                    publish(job, server)
                results.append(job.document)
        except ScorewatchError:
            # An alert from an earlier month must not wait on this month's fault.
            deliver(opened, server)
            raise
        if until == "alert":
            deliver(opened, server)
    return results[0] if month else results


def _range(workspace: Workspace, first: Month, last: Month) -> list[Month]:
    if first > last:
        raise SettingsError(f"The range runs backwards, from {first} to {last}.")
    if not set(first.through(last)) <= set(runnable_months(workspace)):
        ingest_inbox(workspace)
    require_runnable(workspace, first)
    require_runnable(workspace, last)
    return [month for month in runnable_months(workspace) if first <= month <= last]


def _due(workspace: Workspace, defer_refresh: bool) -> list[Month]:
    ingest_inbox(workspace)
    write_index(workspace)
    stored, entries = runnable_months(workspace), ledger.entries(workspace.database)
    if not stored:
        if snapshots := current_snapshots(workspace.database):
            require_runnable(workspace, snapshots[-1].month)
        raise InputError("There is nothing to run: put a snapshot in the inbox, or use scorewatch ingest.")
    if not entries:
        return stored[-1:]
    unfinished = [
        entry.month
        for entry in entries.values()
        if not entry.published or (entry.refresh_state == "pending" and not defer_refresh)
    ]
    # A month that was run on part of a file is unfinished too, now that the rest has arrived.
    completed = {load_id for load_id, load in loads(workspace.database).items() if load.completes}
    partial = [each.month for each in current_snapshots(workspace.database) if each.load_id in completed]
    stale = ledger.stale_months(workspace.database)
    due = {
        *unfinished,
        *(month for month in stale if month in partial),
        *(m for m in stored if m > max(entries)),
    }
    return sorted(due.intersection(stored))
