"""Handing a message to the mail server."""

import smtplib
import ssl
from dataclasses import dataclass, field
from urllib.parse import unquote, urlsplit

from monitoring.errors import SettingsError

_PORTS = {"smtp": 25, "smtp+starttls": 587, "smtps": 465}
TIMEOUT_SECONDS = 30


@dataclass(frozen=True)
class MailServer:
    scheme: str
    host: str
    port: int
    user: str | None
    password: str = field(repr=False)

    @classmethod
    def from_url(cls, url: str) -> "MailServer":
        # No message may quote the URL: it holds the password.
        fault = SettingsError(
            "The mail server's URL must look like smtp://host:25, smtp+starttls://user:password@host:587 or "
            "smtps://user:password@host:465, with any / ? # or @ in the password percent-encoded."
        )
        try:
            parts = urlsplit(url.strip())
            port = parts.port
        except ValueError:
            raise fault from None
        if (
            parts.scheme not in _PORTS
            or not parts.hostname
            or parts.path.strip("/")
            or parts.query
            or parts.fragment
        ):
            raise fault
        user = unquote(parts.username) if parts.username else None
        return cls(
            parts.scheme, parts.hostname, port or _PORTS[parts.scheme], user, unquote(parts.password or "")
        )

    def __str__(self) -> str:
        return f"{self.host}:{self.port}"

    def send(self, message: bytes, sender: str, recipients: list[str]) -> dict[str, tuple[int, bytes]]:
        """Returns the recipients that the server refused. Raises OSError if nobody got the message."""
        session = self._connect()
        try:
            if self.scheme == "smtp+starttls":
                session.starttls(context=ssl.create_default_context())
            if self.user:
                session.login(self.user, self.password)
            return session.sendmail(sender, recipients, message)
        except smtplib.SMTPRecipientsRefused as error:
            return error.recipients
        finally:
            # The message is delivered by now, so a failed goodbye must not count against it.
            try:
                session.quit()
            except OSError:
                session.close()

    def _connect(self) -> smtplib.SMTP:
        if self.scheme == "smtps":
            context = ssl.create_default_context()
            return smtplib.SMTP_SSL(self.host, self.port, timeout=TIMEOUT_SECONDS, context=context)
        return smtplib.SMTP(self.host, self.port, timeout=TIMEOUT_SECONDS)
