"""A stored result to its reports and its one alert."""

import logging

from monitoring.files import write_whole
from monitoring.month_result import MonthResult
from monitoring.months import Month, in_words
from monitoring.portfolio.version import load_version
from monitoring.progress import progress
from monitoring.reports.mail import MailServer
from monitoring.reports.model_document.page import version_page
from monitoring.reports.pages import comparison_page, monitoring_page
from monitoring.reports.workbook import workbook
from monitoring.results import Document, to_json
from monitoring.warehouse import ledger
from monitoring.warehouse.database import Database
from monitoring.warehouse.registry import timeline, versions
from monitoring.workspace.alerts import queue_alert, restore_alert
from monitoring.workspace.index import INDEX_FILES, write_index
from monitoring.workspace.month import MonthJob
from monitoring.workspace.workspace import Workspace

log = logging.getLogger(__name__)


def publish(job: MonthJob, server: MailServer | None) -> None:
    """Write the month's files and queue its alert. The alert waits while a refresh is pending."""
    result, pages = _write_month(job.workspace, job.month, job.document)
    write_model_documents(job.workspace, again=result.champion)
    write_index(job.workspace)
    with job.database.transaction():
        queue_alert(job.workspace, result, pages, server)
        ledger.mark_published(job.database, job.month, job.entry.revision)


def restore_reports(workspace: Workspace) -> None:
    """Write again whatever has been deleted from reports/. Nothing is measured, and nobody is emailed."""
    entries, database = ledger.entries(workspace.database), workspace.database
    lost = [
        entry
        for entry in entries.values()
        if entry.published
        and not all((workspace.reports(entry.month) / name).is_file() for name in _files(entry))
    ]
    for entry in progress(lost, "Writing reports again"):
        _write_month(workspace, entry.month, ledger.document(database, entry.month, entry.revision))
        restore_alert(workspace, entry.month)
    if lost:
        log.info(
            "The reports for %s were missing, and have been written again.",
            in_words([each.month for each in lost]),
        )
    if entries:
        write_model_documents(workspace)
    if lost or not all((workspace.folder / "reports" / name).is_file() for name in INDEX_FILES):
        write_index(workspace)


def _files(entry: ledger.Entry) -> list[str]:
    names = ["monitoring.html", "result.json", "monitoring.xlsx"]
    names += ["comparison.html"] if entry.summary.refresh else []
    return names + (["first-reported.html", "first-reported.json"] if entry.revision > 1 else [])


def _write_month(
    workspace: Workspace, month: Month, document: Document
) -> tuple[MonthResult, dict[str, bytes]]:
    """Returns the pages that go with its alert."""
    result, folder = MonthResult.from_document(document), workspace.reports(month)
    pages = {"monitoring.html": monitoring_page(result).encode()}
    if result.refresh:
        pages["comparison.html"] = comparison_page(result).encode()
    if result.restatement:
        first = ledger.document(workspace.database, month, 1)
        write_whole(folder / "first-reported.html", monitoring_page(MonthResult.from_document(first)))
        write_whole(folder / "first-reported.json", to_json(first))
    if not result.refresh:
        (folder / "comparison.html").unlink(missing_ok=True)
    for name, page in pages.items():
        write_whole(folder / name, page)
    write_whole(folder / "result.json", to_json(document))
    write_whole(folder / "monitoring.xlsx", workbook(result))
    return result, pages


def write_model_documents(workspace: Workspace, again: str | None = None) -> None:
    """Those that are missing, and the champion's `again`: its baseline, or the way it is reviewed, may have changed."""
    database = workspace.database
    stored = versions(database)
    for name, as_of in stored.items():
        path = workspace.folder / "reports" / "models" / f"{name}.html"
        if name == again or not path.is_file():
            rival = timeline(database).champion(as_of)
            champion = (
                None
                if rival == name or rival not in stored
                else load_version(database, rival, stored[rival]).model
            )
            write_whole(
                path, version_page(load_version(database, name, as_of), champion, _objection(database, name))
            )


def _objection(database: Database, version: str) -> str | None:
    """Why a challenger was not recommended when it was built."""
    for entry in ledger.revisions(database):
        if (refresh := entry.summary.refresh) and refresh.challenger == version != refresh.recommended:
            return str(ledger.document(database, entry.month, entry.revision)["refresh"]["reason"])
    return None
