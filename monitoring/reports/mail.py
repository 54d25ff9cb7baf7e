"""Handing a message to the mail server."""

import base64
import re
import smtplib
import ssl
from dataclasses import dataclass, field
from urllib.parse import unquote, urlsplit

from monitoring.errors import ScorewatchError, SettingsError, TemporaryError
from monitoring.rendering.wording import one_line

_PORTS = {"smtp": 25, "smtp+starttls": 587, "smtps": 465}
# Replies that ask for a login or for TLS. They say nothing against the message or its recipient.
_LOGIN_CODES = (530, 534, 535, 538)
TIMEOUT_SECONDS = 30


@dataclass(frozen=True)
class Refusal:
    """The server's answer for one recipient who did not get the message."""

    code: int
    reply: str

    @property
    def is_final(self) -> bool:
        return self.code >= 500 and self.code not in _LOGIN_CODES

    def __str__(self) -> str:
        return f"{self.code} {self.reply}"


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
            "The mail server's URL (SCOREWATCH_SMTP_URL) must look like smtp://host:25, "
            "smtp+starttls://user:password@host:587 or smtps://user:password@host:465, with any / ? # [ ] % or @ "
            "in the password percent-encoded."
        )
        try:
            parts = urlsplit(url.strip())
            port, host = parts.port, (parts.hostname or "").encode("idna").decode()
        except ValueError:
            raise fault from None
        if (
            parts.scheme not in _PORTS
            or not re.fullmatch(r"[\w.:-]+", host)
            or port == 0
            or (parts.password and not parts.username)
            or parts.path.strip("/")
            or parts.query
            or parts.fragment
        ):
            raise fault
        user, password = unquote(parts.username or ""), unquote(parts.password or "")
        if not (user + password).isascii():
            raise SettingsError(
                "The user name or password in the mail server's URL (SCOREWATCH_SMTP_URL) has a character outside "
                "ASCII, which the login cannot carry. Use one without, and write any % in it as %25."
            )
        return cls(parts.scheme, host, port or _PORTS[parts.scheme], user or None, password)

    def __str__(self) -> str:
        return f"{self.host}:{self.port}"

    def send(self, message: bytes, sender: str, recipients: list[str]) -> dict[str, Refusal]:
        """Returns those who did not get the message.

        Raises TemporaryError for an outage, and ScorewatchError for a fault of the login or of TLS.
        """
        try:
            session = self._connect()
            try:
                if self.scheme == "smtp+starttls":
                    session.starttls(context=ssl.create_default_context())
                if self.user:
                    session.login(self.user, self.password)
                return self._offer(session, message, sender, recipients)
            finally:
                # The message is delivered by now, so a failed goodbye must not count against it.
                try:
                    session.quit()
                except OSError:
                    session.close()
        except OSError as error:
            raise self._fault(error) from None

    def _connect(self) -> smtplib.SMTP:
        if self.scheme == "smtps":
            context = ssl.create_default_context()
            return smtplib.SMTP_SSL(self.host, self.port, timeout=TIMEOUT_SECONDS, context=context)
        return smtplib.SMTP(self.host, self.port, timeout=TIMEOUT_SECONDS)

    def _offer(
        self, session: smtplib.SMTP, message: bytes, sender: str, recipients: list[str]
    ) -> dict[str, Refusal]:
        try:
            answers = session.sendmail(sender, recipients, message)
        except smtplib.SMTPRecipientsRefused as error:
            # A 421 ends the session midway, and then even those already accepted get nothing.
            answers = dict.fromkeys(recipients, (421, b"The server closed the connection")) | error.recipients
        except (smtplib.SMTPSenderRefused, smtplib.SMTPDataError) as error:
            return dict.fromkeys(recipients, Refusal(error.smtp_code, self._told(error.smtp_error)))
        return {address: Refusal(code, self._told(reply)) for address, (code, reply) in answers.items()}

    def _fault(self, error: OSError) -> ScorewatchError:
        said, lasting, advice = self._told(str(error)), False, ""
        if isinstance(error, smtplib.SMTPResponseException):
            said, lasting = f"{error.smtp_code} {self._told(error.smtp_error)}", error.smtp_code >= 500
            if isinstance(error, smtplib.SMTPAuthenticationError):
                said, advice = f"the login was refused: {said}", " Check the user name and password."
        elif isinstance(error, ssl.SSLCertVerificationError):
            said, lasting = f"its certificate is not trusted: {error.verify_message}", True
            advice = " Check the host's name, or set SSL_CERT_FILE to the certificate of your own authority."
        elif isinstance(error, ssl.SSLError | smtplib.SMTPException):
            cut_off = (
                ssl.SSLEOFError
                | ssl.SSLZeroReturnError
                | ssl.SSLSyscallError
                | smtplib.SMTPServerDisconnected
            )
            lasting = not isinstance(error, cut_off)
            advice = " Check that the URL's scheme, port and login suit the server." if lasting else ""
        return (ScorewatchError if lasting else TemporaryError)(f"Mail to {self} failed ({said}).{advice}")

    def _told(self, reply: str | bytes) -> str:
        """A server's words, which may quote the login back, without the password."""
        text = reply.decode(errors="replace") if isinstance(reply, bytes) else reply
        if self.password:
            sent = (f"\0{self.user}\0{self.password}", self.password)
            for secret in (*(base64.b64encode(each.encode()).decode() for each in sent), self.password):
                text = text.replace(secret, "***")
        return one_line(text, 300)
