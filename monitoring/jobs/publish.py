"""A stored result to its reports and its one alert."""

import logging
import os
from datetime import UTC, datetime
from email import policy

from monitoring.files import write_whole
from monitoring.jobs.month import MonthJob
from monitoring.jobs.workspace import Workspace
from monitoring.reports.alert import alert_message
from monitoring.reports.mail import MailServer
from monitoring.reports.pages import comparison_page, monitoring_page
from monitoring.results import Figures, to_json
from monitoring.warehouse import ledger, outbox

log = logging.getLogger(__name__)


def mail_server(url: str | None) -> MailServer | None:
    url = url or os.environ.get("SCOREWATCH_SMTP_URL")
    return MailServer.from_url(url) if url else None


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
    with job.database.transaction():
        # Whoever was alerted to a month must hear if it is restated as sound.
        if {result["status"], first and first["status"]} & {"amber", "red"} and result["trigger"][
            "state"
        ] != "pending":
            write_whole(folder / "alert.eml", _alert(job.workspace, result, pages, server))
        ledger.mark_published(job.database, job.month, job.entry.revision)
    return result


def _alert(
    workspace: Workspace, result: Figures, pages: dict[str, bytes], server: MailServer | None
) -> bytes:
    key, email = f"{result['month']} {result['status']}", workspace.settings.email
    if stored := outbox.find(workspace.database, key):
        message = stored["message"]
    else:
        composed = alert_message(
            result, sender=email.sender, recipients=email.to, attachments=pages, sent_at=datetime.now(UTC)
        )
        message = composed.as_bytes(policy=policy.SMTP)
        outbox.add(workspace.database, key, message, email.sender, email.to)
    if server:
        outbox.queue(workspace.database, key)
    return message


def deliver(workspace: Workspace, server: MailServer | None) -> None:
    """Send what is waiting. An outage only warns: the next run tries again."""
    if server is None:
        return
    for mail in outbox.unsent(workspace.database):
        try:
            refused = server.send(mail["message"], mail["sender"], mail["waiting"])
        except OSError as error:
            outbox.record_attempt(workspace.database, mail["key"], mail["waiting"], str(error))
            log.warning(
                "Mail to %s failed (%s). The alert is kept, and the next run sends it.", server, error
            )
            return
        outbox.record_attempt(workspace.database, mail["key"], list(refused), "refused" if refused else None)
        if refused:
            log.warning("The mail server refused %s. The next run tries again.", ", ".join(refused))
