"""Build a challenger now."""

from typing import Any

from monitoring.errors import FitError, InputError
from monitoring.months import Month
from monitoring.results import Document
from monitoring.warehouse import ledger
from monitoring.workspace.alerts import deliver, mail_server
from monitoring.workspace.due import runnable_months
from monitoring.workspace.month import MonthJob
from monitoring.workspace.publish import publish
from monitoring.workspace.settings_changes import accept_settings
from monitoring.workspace.workspace import PathLike, open_accounts


def refresh(
    workspace: PathLike,
    *,
    month: str | None = None,
    abandon: str | None = None,
    smtp_url: str | None = None,
    spark: Any = None,
) -> Document:
    """Build a challenger for a month, by default the last one run, and return that month's whole result.

    If none can be built, the month's pack and alert still go out before `FitError` is raised. `abandon` gives a
    cause for building none: a refresh that is due is recorded as failed, so that its alert waits no longer.
    """
    server = mail_server(smtp_url)
    with open_accounts(workspace, spark) as opened:
        accept_settings(opened)
        known = list(ledger.entries(opened.database)) or runnable_months(opened)
        if not month and not known:
            raise InputError("There is nothing to refresh: ingest a snapshot first.")
        job = MonthJob(opened, Month.parse(month) if month else known[-1])
        job.measure()
        fault = None
        if not abandon:
            fault = _build(job)
        elif job.entry.refresh_state == "pending":
            job.fail_refresh(abandon)
        publish(job, server)
        result = job.document
        deliver(opened, server)
    if fault:
        raise FitError(f"No challenger could be built for {job.month}: {fault.rstrip('.')}.")
    return result


def _build(job: MonthJob) -> str | None:
    """Returns why no challenger could be built, if none was."""
    if job.entry.refresh_state == "pending":
        job.refresh_if_due()
        return job.entry.summary.trigger.error
    try:
        job.refresh()
    except FitError as error:
        return str(error)
    return None
