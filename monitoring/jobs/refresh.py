"""Build a challenger now."""

from typing import Any

from monitoring.errors import FitError, InputError
from monitoring.months import Month
from monitoring.results import Figures
from monitoring.warehouse import ledger
from monitoring.workspace.alerts import deliver, mail_server
from monitoring.workspace.month import MonthJob, runnable_months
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
) -> Figures:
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
        if abandon:
            _abandon(job, abandon)
        else:
            fault = _build(job)
        result = publish(job, server)
        deliver(opened, server)
    if fault:
        raise FitError(f"No challenger could be built for {job.month}: {fault.rstrip('.')}.")
    return result


def _abandon(job: MonthJob, cause: str) -> None:
    if job.entry.refresh_state == "pending":
        result = job.result
        result["trigger"] |= {"state": "failed", "error": cause}
        ledger.amend_result(job.database, job.month, job.entry.revision, result)


def _build(job: MonthJob) -> str | None:
    """Returns why no challenger could be built, if none was."""
    if job.entry.refresh_state == "pending":
        job.refresh_if_due()
        return job.entry.summary["trigger"]["error"]
    try:
        job.refresh()
    except FitError as error:
        return str(error)
    return None
