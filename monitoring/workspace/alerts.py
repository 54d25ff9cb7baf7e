"""Who is told what by email, and the sending of it."""

import logging
import os
from datetime import UTC, datetime
from email import policy
from email.message import EmailMessage
from email.parser import BytesHeaderParser

from monitoring.errors import ScorewatchError
from monitoring.files import write_whole
from monitoring.month_result import MonthResult
from monitoring.months import Month
from monitoring.reports.alert import alert_message, notice_message
from monitoring.reports.mail import MailServer
from monitoring.warehouse import ledger, outbox
from monitoring.workspace.workspace import Workspace

log = logging.getLogger(__name__)


def mail_server(url: str | None) -> MailServer | None:
    url = url or os.environ.get("SCOREWATCH_SMTP_URL")
    return MailServer.from_url(url) if url else None


def queue_alert(
    workspace: Workspace, result: MonthResult, pages: dict[str, bytes], server: MailServer | None
) -> None:
    """Put the month's alert, if one is due, in the outbox and beside its report. `pages` are attached."""
    summary = result.summary()
    if summary.trigger.state == "pending":
        return
    month, status, email = summary.month, summary.status, workspace.settings.email
    revision = result.restatement.revision if result.restatement else 1
    key = f"{month} {status} {revision}"
    earlier = outbox.alerts_of(workspace.database, month)
    if earlier and _still_stands(workspace, earlier[-1]["key"], result, revision):
        key = earlier.pop()["key"]
    # Whoever was told of another colour must hear that it no longer stands.
    told = [address for mail in earlier for address in mail["recipients"]]
    recipients = list(dict.fromkeys([*email.recipients(status), *told]))
    # With nobody to send it to, an amber or red alert is still written out, unless it was silenced.
    is_default = status in ("amber", "red") and getattr(email, status) is None
    if not (recipients or earlier or is_default):
        return
    message = alert_message(
        result,
        sender=email.sender,
        recipients=recipients,
        attachments=pages,
        sent_at=datetime.now(UTC),
        replaces=_colour(earlier[-1]["key"]) if earlier else None,
    )
    stored = _post(workspace, key, message, recipients, server)
    write_whole(workspace.reports(Month.parse(month)) / "alert.eml", stored)


def restore_alert(workspace: Workspace, month: Month) -> None:
    """Put the copy of a month's last alert back beside its report."""
    for mail in outbox.alerts_of(workspace.database, str(month))[-1:]:
        if stored := outbox.find(workspace.database, mail["key"]):
            write_whole(workspace.reports(month) / "alert.eml", stored["message"])


def _still_stands(workspace: Workspace, key: str, result: MonthResult, revision: int) -> bool:
    """Whether an earlier email has this month's colour, and no recommendation that a restatement has changed."""
    month, colour, told_revision = key.split()
    if colour != result.status or int(told_revision) == revision:
        return colour == result.status
    advice = result.refresh.recommendation if result.refresh else None
    told = ledger.revisions(workspace.database, month=month, revision=int(told_revision))
    return all(each.summary.refresh.recommendation == advice for each in told if each.summary.refresh)


def _colour(key: str) -> str:
    return key.split()[1]


def send_notice(workspace: Workspace, key: str, subject: str, body: str, server: MailServer | None) -> None:
    """Send a plain operational email to `email.to`, once for each key.

    Call it outside a transaction: a rollback would forget that the email has gone.
    """
    recipients = list(dict.fromkeys(workspace.settings.email.to))
    if recipients:
        message = notice_message(
            workspace.settings, subject, body, recipients=recipients, key=key, sent_at=datetime.now(UTC)
        )
        with workspace.database.transaction():
            _post(workspace, f"notice {key}", message, recipients, server)
        deliver(workspace, server)


def _post(
    workspace: Workspace, key: str, message: EmailMessage, recipients: list[str], server: MailServer | None
) -> bytes:
    """Returns the message that stands under the key. Once queued, it never changes."""
    stored = outbox.find(workspace.database, key)
    if stored and stored["queued"]:
        return stored["message"]
    if stored and _headers(stored["message"])["Message-ID"] == message["Message-ID"]:
        content = stored["message"]
    else:
        content = message.as_bytes()
        outbox.put(workspace.database, key, content, workspace.settings.email.sender, recipients)
    if server and recipients:
        outbox.queue(workspace.database, key)
    return content


def deliver(workspace: Workspace, server: MailServer | None) -> None:
    """Send what is waiting. A fault only warns, and the next run tries again unless a refusal was final."""
    if server is None:
        return
    for mail in outbox.unsent(workspace.database):
        try:
            refusals = server.send(mail["message"], mail["sender"], mail["waiting"])
        except ScorewatchError as error:
            outbox.record_attempt(workspace.database, mail, mail["waiting"], {}, str(error))
            log.warning("%s The email is kept, and the next run sends it.", error)
            return
        final = {address: str(refusal) for address, refusal in refusals.items() if refusal.is_final}
        waiting = [address for address in refusals if address not in final]
        answers = "; ".join(f"{address}: {refusal}" for address, refusal in refusals.items())
        outbox.record_attempt(workspace.database, mail, waiting, final, answers or None)
        subject = _headers(mail["message"])["Subject"]
        for address, refusal in refusals.items():
            then = "It will not be tried again." if refusal.is_final else "The next run tries again."
            log.warning('The mail server refused "%s" for %s (%s). %s', subject, address, refusal, then)


def _headers(message: bytes) -> EmailMessage:
    return BytesHeaderParser(EmailMessage, policy=policy.SMTP).parsebytes(message)
