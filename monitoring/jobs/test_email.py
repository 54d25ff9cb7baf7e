"""A test message, to show that alerts will arrive."""

from datetime import UTC, datetime
from pathlib import Path
from typing import TypedDict

from monitoring.errors import ScorewatchError, SettingsError, TemporaryError
from monitoring.reports.alert import notice_message
from monitoring.settings import load_settings
from monitoring.workspace.alerts import mail_server
from monitoring.workspace.faults import plain_faults
from monitoring.workspace.workspace import PathLike

COLOURS = ("red", "amber", "green", "grey")


class TestMessage(TypedDict):
    server: str
    sender: str
    recipients: list[str]


def test_email(workspace: PathLike, *, smtp_url: str | None = None) -> TestMessage:
    """Send a test message to every address in the settings. It bypasses the outbox, so it is never retried."""
    with plain_faults():
        settings = load_settings(Path(workspace).absolute())
    email, server = settings.email, mail_server(smtp_url)
    lists = {f"{colour.capitalize()} months": email.recipients(colour) for colour in COLOURS} | {
        "Notices": email.to
    }
    recipients = list(dict.fromkeys(address for addresses in lists.values() for address in addresses))
    if server is None:
        raise SettingsError("No mail server is set. Set SCOREWATCH_SMTP_URL, such as smtp://host:25.")
    if not recipients:
        raise SettingsError("There is nobody to write to. List addresses under email.to in scorewatch.toml.")

    lines = [f"{what}: {', '.join(addresses) or 'nobody'}" for what, addresses in lists.items()]
    body = "\n".join(["This is a test, and needs no action. Emails will go to:", "", *lines])
    now = datetime.now(UTC)
    message = notice_message(settings, "Test message", body, recipients=recipients, key=str(now), sent_at=now)
    if refusals := server.send(message.as_bytes(), email.sender, recipients):
        faults = [f"{server} refused the message for {address} ({why})." for address, why in refusals.items()]
        taken = ", ".join(address for address in recipients if address not in refusals) or "nobody"
        lasting = any(refusal.code >= 500 for refusal in refusals.values())
        advice = "Check the [email] settings and the login." if lasting else "Try again later."
        raise (ScorewatchError if lasting else TemporaryError)(
            "\n".join([*faults, f"It went to {taken}. {advice}"])
        )
    return {"server": str(server), "sender": email.sender, "recipients": recipients}
