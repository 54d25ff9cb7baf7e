"""Who is told what by email, and the sending of it."""

import logging
import os
from datetime import UTC, datetime
from email import policy

from monitoring.files import write_whole
from monitoring.jobs.workspace import Workspace
from monitoring.months import Month
from monitoring.reports.alert import alert_message
from monitoring.reports.mail import MailServer
from monitoring.results import Figures
from monitoring.warehouse import outbox

log = logging.getLogger(__name__)


def mail_server(url: str | None) -> MailServer | None:
    url = url or os.environ.get("SCOREWATCH_SMTP_URL")
    return MailServer.from_url(url) if url else None


def queue_alert(
    workspace: Workspace, result: Figures, pages: dict[str, bytes], server: MailServer | None
) -> None:
    """Put the month's alert, if one is due, in the outbox and beside its report. `pages` are attached."""
    first = result["restatement"] and result["restatement"]["first_reported"]["status"]
    if {result["status"], first} & {"amber", "red"} and result["trigger"]["state"] != "pending":
        folder = workspace.reports(Month.parse(result["month"]))
        write_whole(folder / "alert.eml", _alert(workspace, result, pages, server))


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
