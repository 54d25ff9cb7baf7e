"""A stored result to its reports and its one alert."""

from monitoring.files import write_whole
from monitoring.month_result import MonthResult
from monitoring.portfolio.version import load_version
from monitoring.reports.mail import MailServer
from monitoring.reports.model_document.page import version_page
from monitoring.reports.pages import comparison_page, monitoring_page
from monitoring.reports.workbook import workbook
from monitoring.results import to_json
from monitoring.warehouse import ledger
from monitoring.warehouse.registry import timeline, versions
from monitoring.workspace.alerts import queue_alert
from monitoring.workspace.index import write_index
from monitoring.workspace.month import MonthJob
from monitoring.workspace.workspace import Workspace


def publish(job: MonthJob, server: MailServer | None) -> None:
    """Write the month's files and queue its alert. The alert waits while a refresh is pending."""
    document, folder = job.document, job.workspace.reports(job.month)
    result = MonthResult.from_document(document)
    pages = {"monitoring.html": monitoring_page(result).encode()}
    if result.refresh:
        pages["comparison.html"] = comparison_page(result).encode()
    if result.restatement:
        first = ledger.document(job.database, job.month, 1)
        write_whole(folder / "first-reported.html", monitoring_page(MonthResult.from_document(first)))
        write_whole(folder / "first-reported.json", to_json(first))
    if not result.refresh:
        (folder / "comparison.html").unlink(missing_ok=True)
    for name, page in pages.items():
        write_whole(folder / name, page)
    write_whole(folder / "result.json", to_json(document))
    write_whole(folder / "monitoring.xlsx", workbook(result))
    write_model_documents(job.workspace)
    write_index(job.workspace)
    with job.database.transaction():
        queue_alert(job.workspace, result, pages, server)
        ledger.mark_published(job.database, job.month, job.entry.revision)


def write_model_documents(workspace: Workspace) -> None:
    database = workspace.database
    stored = versions(database)
    for name, as_of in stored.items():
        path = workspace.folder / "reports" / "models" / f"{name}.html"
        # The first version is frozen again each month until its development sample matures.
        if not path.is_file() or len(database.select("models", "as_of", version=name)) > 1:
            rival = timeline(database).champion(as_of)
            champion = None if rival == name else load_version(database, rival, stored[rival]).model
            write_whole(path, version_page(load_version(database, name, as_of), champion))
