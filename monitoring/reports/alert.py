"""The alert email, as text and HTML."""

import hashlib
import json
from datetime import datetime
from email.message import EmailMessage
from email.policy import SMTP
from email.utils import format_datetime
from pathlib import PurePath

from monitoring.reports import wording as w
from monitoring.reports.rendering import render
from monitoring.reports.verdict import verdict
from monitoring.results import Figures

MEDIA_TYPES = {".html": ("text", "html"), ".json": ("application", "json")}


def alert_message(
    result: Figures,
    *,
    sender: str,
    recipients: list[str],
    attachments: dict[str, bytes],
    sent_at: datetime,
) -> EmailMessage:
    """The same alert has the same Message-ID whenever it is sent, so a mailbox can drop a repeat."""
    subject = _subject(result)
    text, html = (render(name, result, attached=list(attachments)) for name in ("alert.txt", "alert.html"))
    files = {name: hashlib.sha256(content).hexdigest() for name, content in attachments.items()}
    content = json.dumps([sender, recipients, subject, text, html, files])
    digest = hashlib.sha256(content.encode()).hexdigest()[:32]

    message = EmailMessage(policy=SMTP)
    message["Subject"] = subject
    message["From"] = sender
    if recipients:
        message["To"] = ", ".join(recipients)
    message["Date"] = format_datetime(sent_at)
    message["Message-ID"] = f"<{digest}@scorewatch>"
    message["Auto-Submitted"] = "auto-generated"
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


def _subject(result: Figures) -> str:
    about = _header_text(result["name"]) + (f", {w.month(result['month'])}" if result["month"] else "")
    return f"{'[Simulated] ' if result['simulated'] else ''}{verdict(result).headline} {about}"


def _header_text(text: str) -> str:
    # The email package decodes "=?...?=", which could bring a line break back.
    return w.one_line(text, 80).replace("=?", "= ?")
