import email
import email.policy
from datetime import UTC, datetime

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from tests.reports import render
from tests.reports.examples import STATES
from tests.reports.reading import percent

REPORT = "<p>Résumé</p>\n".encode()


def alert(result, **changes):
    arguments = {
        "sender": "scorewatch@example.com",
        "recipients": ["risk@example.com", "audit@example.com"],
        "attachments": {"monitoring.html": REPORT},
        "sent_at": datetime(2010, 1, 5, tzinfo=UTC),
    }
    return render.alert(result, **arguments | changes)


@pytest.fixture(scope="module")
def green(made):
    return made("green")


def received(message):
    return email.message_from_bytes(message.as_bytes(), policy=email.policy.default)


def bodies(message):
    return [received(message).get_body([kind]).get_content() for kind in ("plain", "html")]


def test_the_alert_holds_the_verdict_the_challenger_and_the_report(made):
    result = made("promote")
    message, gini = alert(result), percent(result["discrimination"]["gini"])
    assert received(message)["Subject"] == "[Simulated] Red: replace the model. Test loans, April 2020"
    assert message["To"] == "risk@example.com, audit@example.com"
    for body in bodies(message):
        assert all(part in body for part in (gini, "Challenger v2", "promote v2", "no real lender"))
    (report,) = received(message).iter_attachments()
    assert (report.get_filename(), report.get_payload(decode=True)) == ("monitoring.html", REPORT)


def test_it_says_when_the_refresh_failed(made):
    assert all("The refresh failed" in body for body in bodies(alert(made("failed"))))


@pytest.mark.parametrize("state", STATES)
def test_every_state_gives_the_same_seven_bit_bytes_each_time(made, state):
    first, second = (alert(made(state)).as_bytes() for _ in range(2))
    assert first == second
    assert first.isascii()


def test_the_message_id_follows_the_content_and_not_the_time(made, green):
    first = alert(green)["Message-ID"]
    assert alert(green, sent_at=datetime(2011, 1, 1, tzinfo=UTC))["Message-ID"] == first
    assert alert(made("fallen"))["Message-ID"] != first
    assert alert(green, attachments={"monitoring.html": b"other"})["Message-ID"] != first


def test_recipients_and_attachments_may_be_empty(green):
    message = received(alert(green, recipients=[], attachments={}))
    assert "To" not in message
    assert message.get_content_type() == "multipart/alternative"


@given(st.text(min_size=1))
@example("Loans\r\nBcc: other@example.com")
@example("Loans\u2028Bcc: other@example.com")
@example("=?utf-8?q?Loans=0D=0ABcc:_other@example.com?=")
def test_a_name_cannot_add_a_header(green, name):
    message = received(alert(green | {"name": name}))
    assert message.keys() == received(alert(green)).keys()
    assert len(message["Subject"].splitlines()) == 1


def test_markup_in_a_name_is_text_in_both_bodies(green):
    text, html = bodies(alert(green | {"name": "<i>Cars & vans</i>"}))
    assert "<i>Cars & vans</i>" in text
    assert "&lt;i&gt;Cars &amp; vans" in html
    assert "<i>" not in html
