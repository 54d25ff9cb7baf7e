"""A stored result to its reports and its one alert."""

from monitoring.files import write_whole
from monitoring.jobs.alerts import queue_alert
from monitoring.jobs.index import write_index
from monitoring.jobs.month import MonthJob
from monitoring.reports.mail import MailServer
from monitoring.reports.pages import comparison_page, monitoring_page
from monitoring.reports.workbook import workbook
from monitoring.results import Figures, to_json
from monitoring.warehouse import ledger


def publish(job: MonthJob, server: MailServer | None) -> Figures:
    """Write the month's files and queue its alert. The alert waits while a refresh is pending."""
    result, folder = job.result, job.workspace.reports(job.month)
    pages = {"monitoring.html": monitoring_page(result).encode()}
    if result["refresh"]:
        pages["comparison.html"] = comparison_page(result).encode()
    first = result["restatement"] and ledger.result(job.database, job.month, 1)
    if first:
        write_whole(folder / "first-reported.html", monitoring_page(first))
        write_whole(folder / "first-reported.json", to_json(first))
    if not result["refresh"]:
        (folder / "comparison.html").unlink(missing_ok=True)
    for name, page in pages.items():
        write_whole(folder / name, page)
    write_whole(folder / "result.json", to_json(result))
    write_whole(folder / "monitoring.xlsx", workbook(result))
    write_index(job.workspace)
    with job.database.transaction():
        queue_alert(job.workspace, result, pages, server)
        ledger.mark_published(job.database, job.month, job.entry.revision)
    return result
