"""The alert email, as text and HTML, and plain notices."""

import hashlib
import json
from datetime import datetime
from email.message import EmailMessage
from email.policy import SMTP
from email.utils import format_datetime
from pathlib import PurePath

from monitoring.month_result import MonthResult
from monitoring.rendering import wording as w
from monitoring.reports.pages import render
from monitoring.reports.verdict import verdict
from monitoring.settings import Settings

MEDIA_TYPES = {".html": ("text", "html"), ".json": ("application", "json")}


def alert_message(
    result: MonthResult,
    *,
    sender: str,
    recipients: list[str],
    attachments: dict[str, bytes],
    sent_at: datetime,
    replaces: str | None = None,
) -> EmailMessage:
    """The same alert has the same Message-ID whenever it is sent, so a mailbox can drop a repeat.

    `replaces` is the colour of the month's last alert, if there was one.
    """
    subject = _subject(result)
    more = {"attached": list(attachments), "restated": _restated(result, replaces)}
    text, html = (render(name, result, **more) for name in ("alert.txt", "alert.html"))
    files = {name: hashlib.sha256(content).hexdigest() for name, content in attachments.items()}
    digest = _digest(sender, recipients, subject, text, html, files)
    message = _headed(subject, sender, recipients, sent_at, digest)
    message.set_content(text, cte="quoted-printable")
    message.add_alternative(html, subtype="html", cte="quoted-printable")
    # Left alone, the boundaries would be random.
    message.set_boundary(f"=_body_{digest}")
    for name, data in attachments.items():
        main, sub = MEDIA_TYPES.get(PurePath(name).suffix, ("application", "octet-stream"))
        message.add_attachment(data, maintype=main, subtype=sub, filename=_header_text(name))
    if attachments:
        message.set_boundary(f"=_files_{digest}")
    return message


def notice_message(
    settings: Settings, subject: str, body: str, *, recipients: list[str], key: str, sent_at: datetime
) -> EmailMessage:
    label, sender = "[Simulated] " if settings.simulated else "", settings.email.sender
    subject = f"{label}{_header_text(settings.name)}: {_header_text(subject, 200)}"
    # A file's name may hold bytes that are not text in any encoding.
    subject, body = (text.encode(errors="replace").decode() for text in (subject, body))
    message = _headed(subject, sender, recipients, sent_at, _digest(sender, recipients, subject, body, key))
    message.set_content(body, cte="quoted-printable")
    return message


def _digest(*content: object) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:32]


def _headed(subject: str, sender: str, recipients: list[str], sent_at: datetime, digest: str) -> EmailMessage:
    message = EmailMessage(policy=SMTP.clone(refold_source="none"))
    if subject.isascii():
        # Folding can move a whole subject to the next line, and it is then read with a space in front.
        message.set_raw("Subject", subject)
    else:
        message["Subject"] = subject
    message["From"] = sender
    if recipients:
        message["To"] = ", ".join(recipients)
    message["Date"] = format_datetime(sent_at)
    message["Message-ID"] = f"<{digest}@scorewatch>"
    message["Auto-Submitted"] = "auto-generated"
    return message


def _restated(result: MonthResult, replaces: str | None) -> str:
    if not (result.month and (restatement := result.restatement)):
        return ""
    said = (
        f"This is a restatement. {w.month(result.month)} was first reported as "
        f"{restatement.first_reported.status}. Measured again, it is {result.status}."
    )
    return f"{said} This message replaces the {replaces} one." if replaces else said


def _subject(result: MonthResult) -> str:
    about = _header_text(result.name) + (f", {w.month(result.month)}" if result.month else "")
    labels = "[Simulated] " * result.simulated + "[Restatement] " * bool(result.restatement)
    return f"{labels}{verdict(result).headline} {about}"


def _header_text(text: str, most: int = 80) -> str:
    # The email package decodes "=?...?=", which could bring a line break back.
    return w.one_line(text, most).replace("=?", "= ?")
