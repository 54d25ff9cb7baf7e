"""The monthly job: read, check, store, measure, judge, refresh if due, report, alert."""

import logging
from typing import Any, Literal, get_args, overload

from monitoring.errors import InputError, ScorewatchError, SettingsError
from monitoring.months import Month, in_words
from monitoring.progress import progress
from monitoring.results import Document
from monitoring.warehouse.snapshots import current_snapshots
from monitoring.workspace.alerts import deliver, mail_server
from monitoring.workspace.due import due_months, months_not_run, runnable_months
from monitoring.workspace.index import write_index
from monitoring.workspace.ingest import ingest_inbox
from monitoring.workspace.month import MonthJob, require_runnable
from monitoring.workspace.publish import publish, restore_reports
from monitoring.workspace.receipt import warn_of_stale_results
from monitoring.workspace.settings_changes import accept_settings
from monitoring.workspace.workspace import PathLike, Workspace, open_accounts

log = logging.getLogger(__name__)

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

    With no month, ingest the inbox and run each stored month that is late or after the last one run (the first
    time, only the latest). `restate` measures a reported month again under changed settings. With `defer_refresh`, a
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
        if until in ("report", "alert"):
            restore_reports(opened)
        if until == "alert":
            deliver(opened, server)
            if not start:
                _warn_of_what_is_left(opened)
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
    if not runnable_months(workspace):
        if snapshots := current_snapshots(workspace.database):
            require_runnable(workspace, snapshots[-1].month)
        raise InputError("There is nothing to run: put a snapshot in the inbox, or use scorewatch ingest.")
    return due_months(workspace, defer_refresh)


def _warn_of_what_is_left(workspace: Workspace) -> None:
    if skipped := months_not_run(workspace):
        said = "Stored, but never run: %s. To judge them: scorewatch run --from %s --to %s"
        log.warning(said, in_words(skipped), skipped[0], skipped[-1])
    warn_of_stale_results(workspace.database)
