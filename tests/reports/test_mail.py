import base64
import contextlib
import logging
import ssl
import traceback
from urllib.parse import quote

import pytest
import trustme
from aiosmtpd.smtp import AuthResult
from hypothesis import given
from hypothesis import strategies as st

import monitoring
from monitoring.errors import SettingsError
from monitoring.reports.mail import MailServer
from tests import kit

PASSWORD = "hunter2/@#%?x"
SECURE = ["smtp+starttls", "smtps"]

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning:aiosmtpd", "ignore:Session.login_data")


@pytest.fixture
def authority(tmp_path, monkeypatch):
    trusted = trustme.CA()
    trusted.cert_pem.write_to_path(tmp_path / "authority.pem")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "authority.pem"))
    return trusted


@pytest.fixture
def folder(tmp_path):
    return kit.workspace(tmp_path / "loans", kit.TINY, email={"to": ["risk@example.com"]})


@contextlib.contextmanager
def guarded(scheme, certificate=None, password=PASSWORD, port=None):
    """A server that wants a login, and that quotes a wrong password back."""
    logins, options = [], {"auth_require_tls": False}

    def check(server, session, envelope, mechanism, login):
        logins.append((login.password.decode(), server.transport.get_extra_info("ssl_object") is not None))
        quoted = f"535 Not {login.password.decode()} or {base64.b64encode(login.password).decode()}"
        is_right = (login.login, login.password.decode()) == (b"risk", password)
        return AuthResult(success=is_right, handled=False, message=None if is_right else quoted)

    if certificate:
        context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        certificate.configure_cert(context)
        options["ssl_context" if scheme == "smtps" else "tls_context"] = context
    port = port or kit.free_port()
    with kit.mail_server(port, authenticator=check, auth_required=True, **options) as mailbox:
        mailbox.url, mailbox.logins = f"{scheme}://risk:{quote(PASSWORD, safe='')}@127.0.0.1:{port}", logins
        yield mailbox


@pytest.mark.parametrize("scheme", ["smtp", *SECURE])
def test_mail_goes_with_a_login(folder, authority, scheme):
    with guarded(scheme, authority.issue_cert("127.0.0.1") if scheme in SECURE else None) as mailbox:
        monitoring.test_email(folder, smtp_url=mailbox.url)
    assert mailbox.logins == [(PASSWORD, scheme in SECURE)]
    assert [message["Subject"] for message in mailbox.messages] == ["loans: Test message"]


@pytest.mark.parametrize("scheme", SECURE)
@pytest.mark.parametrize("fault", ["authority", "host"])
def test_an_untrusted_certificate_is_refused_before_the_login(folder, authority, scheme, fault):
    wrong = authority.issue_cert("mail.example") if fault == "host" else trustme.CA().issue_cert("127.0.0.1")
    with guarded(scheme, wrong) as mailbox, pytest.raises(monitoring.ScorewatchError) as raised:
        monitoring.test_email(folder, smtp_url=mailbox.url)
    assert "certificate is not trusted" in str(raised.value)
    assert (raised.value.exit_status, mailbox.logins, mailbox.messages) == (1, [], [])


def test_starttls_never_falls_back_to_plain(folder):
    with guarded("smtp+starttls") as mailbox, pytest.raises(monitoring.ScorewatchError) as raised:
        monitoring.test_email(folder, smtp_url=mailbox.url)
    assert "STARTTLS" in str(raised.value)
    assert (raised.value.exit_status, mailbox.logins) == (1, [])


def test_a_failed_login_is_retried_and_the_password_is_written_nowhere(folder, authority, caplog):
    caplog.set_level(logging.DEBUG, "monitoring")
    # After development the bads have the best scores, so the month is red.
    paths = [(f"a{i}", "2020-01", 600 + i, [0, 0, 90 * (i < 2)]) for i in range(9)]
    paths += [(f"b{i}", "2020-02", 600 + i, [0, 0, 90 * (i > 6)]) for i in range(9)]
    monitoring.ingest(folder, kit.save(kit.lives(*paths), folder / "inbox" / "book.csv"))
    certificate = authority.issue_cert("127.0.0.1")
    with guarded("smtps", certificate, password="another") as mailbox:
        assert monitoring.run(folder, month="2020-04", smtp_url=mailbox.url)["status"] == "red"
        with pytest.raises(monitoring.ScorewatchError, match="login was refused") as raised:
            monitoring.test_email(folder, smtp_url=mailbox.url)
    assert raised.value.exit_status == 1
    [(error,)] = kit.query(folder, "select last_error from outbox")
    assert "535" in error

    logged = [record.getMessage() for record in caplog.records if record.name.startswith("monitoring")]
    assert any("login was refused" in line for line in logged)
    written = "".join([*logged, error, *traceback.format_exception(raised.value)]).encode()
    written += b"".join(path.read_bytes() for path in folder.rglob("*") if path.is_file())
    assert b"hunter2" not in written
    assert base64.b64encode(PASSWORD.encode()) not in written

    with guarded("smtps", certificate) as mailbox:
        for _ in range(2):
            monitoring.run(folder, month="2020-04", smtp_url=mailbox.url)
    [message] = mailbox.messages
    attached = next(message.iter_attachments()).get_payload(decode=True)
    assert attached == (folder / "reports/2020-04/monitoring.html").read_bytes()


@pytest.mark.parametrize(
    "url",
    [
        "risk:hunter2@127.0.0.1",
        "http://risk:hunter2@127.0.0.1",
        "smtp://risk:hunter2",
        "smtp://:hunter2@127.0.0.1",
        "smtp://risk:hunter2/x@127.0.0.1",
        "smtp://risk:12#hunter2@127.0.0.1",
        "smtp://risk:[hunter2]@127.0.0.1",
        "smtp://risk:hunter2@127.0.0.1:99999",
        "smtp://risk:hunter2@127..1",
        "smtp://risk hunter2 127.0.0.1",
        "smtp://risk:hunter2é@127.0.0.1",
        "smtp://risk:hunter2%C3%A9@127.0.0.1",
        "smtp://risk:hunter2\udcff@127.0.0.1",
    ],
    ids=ascii,
)
def test_a_malformed_url_is_explained_without_its_secret(url):
    with pytest.raises(SettingsError, match="SCOREWATCH_SMTP_URL") as raised:
        MailServer.from_url(url)
    assert "hunter2" not in "".join(traceback.format_exception(raised.value))


@given(st.text(st.characters(codec="ascii")))
def test_any_ascii_password_can_be_given_and_is_never_shown(ending):
    server = MailServer.from_url(f"smtps://risk:hunter2{quote(ending, safe='')}@127.0.0.1")
    assert (server.password, server.port) == (f"hunter2{ending}", 465)
    assert "hunter2" not in f"{server} {server!r}"
