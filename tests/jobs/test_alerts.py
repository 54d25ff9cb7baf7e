import json
import shutil

import pytest

import monitoring
from monitoring.cli import main
from monitoring.workspace.alerts import deliver, mail_server, queue_alert, send_notice
from monitoring.workspace.workspace import open_workspace
from tests import kit
from tests.reports.render import typed

RISK, HEAD, AUDIT = "risk@example.com", "head@example.com", "audit@example.com"
STATE_OF = {"red": "waiting", "amber": "fallen", "green": "green", "grey": "no outcomes"}


class Choosy(kit.Mailbox):
    """Answers as told for an address, or for a message that holds a word."""

    def __init__(self, port):
        super().__init__(port)
        self.answers, self.asked = {}, []

    async def handle_RCPT(self, server, session, envelope, address, options):
        self.asked.append(address)
        if address not in self.answers:
            envelope.rcpt_tos.append(address)
        return self.answers.get(address, "250 OK")

    async def handle_DATA(self, server, session, envelope):
        for word, answer in self.answers.items():
            if "@" not in word and word.encode() in envelope.content:
                return answer
        return await super().handle_DATA(server, session, envelope)


@pytest.fixture
def mailbox():
    with kit.mail_server(handler=Choosy) as served:
        yield served


@pytest.fixture(scope="module")
def _empty(tmp_path_factory):
    folder = kit.workspace(tmp_path_factory.mktemp("alerts"), kit.TINY)
    with open_workspace(folder):
        return folder


@pytest.fixture
def folder(tmp_path, _empty):
    return kit.workspace(shutil.copytree(_empty, tmp_path / "loans"), kit.TINY, email={"to": [RISK]})


def address(folder, **lists):
    kit.workspace(folder, kit.TINY, email=lists)


@pytest.fixture
def publish(made):
    def run(folder, url, *colours, month="2009-12"):
        """Publish a month, restate it in each further colour, and publish each revision twice."""
        server, restated = mail_server(url), made("restated")["restatement"]
        restated["first_reported"]["status"] = colours[0]
        with open_workspace(folder) as opened:
            for revision, colour in enumerate(colours, start=1):
                result = made(STATE_OF[colour]) | {"month": month, "simulated": False}
                result["restatement"] = restated | {"revision": revision} if revision > 1 else None
                for _ in range(2):
                    queue_alert(opened, typed(result), {"monitoring.html": b"report"}, server)
                    deliver(opened, server)

    return run


def subjects(mailbox):
    return [message["Subject"].partition(":")[0] for message in mailbox.messages]


@pytest.mark.parametrize(
    ("lists", "expected"),
    [
        ({}, {"Red": [RISK], "Amber": [RISK]}),
        ({"red": [HEAD, HEAD], "amber": []}, {"Red": [HEAD]}),
        (
            {"green": [AUDIT], "grey": [HEAD]},
            {"Red": [RISK], "Amber": [RISK], "Green": [AUDIT], "Grey": [HEAD]},
        ),
    ],
)
def test_each_colour_goes_to_its_own_list(publish, folder, mailbox, lists, expected):
    address(folder, to=[RISK], **lists)
    for number, colour in enumerate(("red", "amber", "green", "grey"), start=1):
        publish(folder, mailbox.url, colour, month=f"2009-0{number}")
    assert list(zip(subjects(mailbox), mailbox.recipients, strict=True)) == list(expected.items())
    assert len(list(folder.glob("reports/*/alert.eml"))) == len(expected)


@pytest.mark.parametrize(
    ("colours", "expected"),
    [
        (["red", "red"], ["Red"]),
        (["green", "grey"], []),
        (["green", "amber"], ["[Restatement] Amber"]),
        (["red", "green", "green", "red"], ["Red", "[Restatement] Green", "[Restatement] Red"]),
    ],
)
def test_a_restatement_writes_again_only_when_the_colour_changes(publish, folder, mailbox, colours, expected):
    publish(folder, mailbox.url, *colours)
    assert subjects(mailbox) == expected


def test_those_told_of_the_old_colour_hear_of_the_new(publish, folder, mailbox):
    address(folder, to=[RISK], red=[HEAD])
    publish(folder, mailbox.url, "red", "amber")
    assert mailbox.recipients == [[HEAD], [RISK, HEAD]]
    for kind in ("plain", "html"):
        body = mailbox.messages[1].get_body([kind]).get_content()
        assert "This is a restatement. December 2009 was first reported as red" in body


def test_a_month_run_before_mail_was_set_up_is_sent_only_when_run_again(publish, folder, mailbox):
    address(folder, to=[])
    publish(folder, mailbox.url, "red")
    address(folder, to=[RISK])
    publish(folder, None, "red")
    before = kit.stored_state(folder)
    publish(folder, None, "red")
    publish(folder, mailbox.url, "green", month="2010-01")
    assert (kit.stored_state(folder), mailbox.messages) == (before, [])
    publish(folder, mailbox.url, "red")
    assert mailbox.recipients == [[RISK]]


def test_after_an_outage_each_alert_arrives_once_and_in_order(publish, folder, caplog):
    port = kit.free_port()
    publish(folder, f"smtp://127.0.0.1:{port}", "red", "green")
    assert "the next run sends it" in caplog.text
    assert monitoring.status(folder)["unsent_alerts"] == 2
    with kit.mail_server(port) as mailbox:
        publish(folder, mailbox.url, "green", month="2010-01")
    assert subjects(mailbox) == ["Red", "[Restatement] Green"]


def test_a_5xx_is_final_a_4xx_is_retried_and_nobody_gets_it_twice(publish, folder, mailbox, caplog):
    address(folder, to=[RISK, HEAD, AUDIT])
    mailbox.answers = {HEAD: "550 No such user", AUDIT: "450 Try later"}
    publish(folder, mailbox.url, "red")
    mailbox.answers = {}
    publish(folder, mailbox.url, "red")
    assert (mailbox.recipients, mailbox.asked.count(HEAD)) == ([[RISK], [AUDIT]], 1)
    assert f"{HEAD} (550 No such user). It will not be tried again." in caplog.text
    [(refused,)] = kit.query(folder, "select refused from outbox")
    assert json.loads(refused) == {HEAD: "550 No such user"}


@pytest.mark.parametrize("answer", ["421 Closing down", "530 Log in first"])
def test_a_session_cut_short_or_a_missing_login_loses_nobody(publish, folder, mailbox, answer):
    address(folder, to=[RISK, HEAD, AUDIT])
    mailbox.answers = {HEAD: answer}
    publish(folder, mailbox.url, "red")
    mailbox.answers = {}
    publish(folder, mailbox.url, "red")
    assert sorted(each for sent in mailbox.recipients for each in sent) == [AUDIT, HEAD, RISK]


@pytest.mark.parametrize(
    ("answer", "expected"), [("552 Too big", ["Amber"]), ("451 Try later", ["Amber", "Red"])]
)
def test_a_refused_message_does_not_block_the_next(publish, folder, mailbox, answer, expected):
    mailbox.answers = {"Subject: Red": answer}
    publish(folder, mailbox.url, "red")
    publish(folder, mailbox.url, "amber", month="2010-01")
    mailbox.answers = {}
    publish(folder, mailbox.url, "red")
    assert subjects(mailbox) == expected
    assert monitoring.status(folder)["unsent_alerts"] == 0


def test_a_notice_outlives_an_outage_and_goes_once_for_each_key(folder):
    port = kit.free_port()
    server = mail_server(f"smtp://127.0.0.1:{port}")
    subject = f"Refused: prêts\udcff.csv\r\nBcc: {AUDIT}"
    with open_workspace(folder) as opened:
        send_notice(opened, "a", subject, "Nothing was stored.\n.\nПроверьте", server)
        with kit.mail_server(port) as mailbox:
            for key in "aabb":
                send_notice(opened, key, "Late", "No snapshot has come.", server)
    first, second = mailbox.messages
    assert mailbox.recipients == [[RISK], [RISK]]
    assert first["Subject"] == f"loans: Refused: prêts?.csv Bcc: {AUDIT}"
    assert first.keys() == second.keys()
    assert first.get_content().splitlines() == ["Nothing was stored.", ".", "Проверьте"]


@pytest.mark.parametrize(
    ("answer", "status"), [(None, 0), ("550 No such user", 1), ("450 Try later", 75), ("outage", 75)]
)
def test_the_test_message_exits_by_what_went_wrong(folder, mailbox, monkeypatch, answer, status):
    address(folder, to=[RISK], green=[HEAD])
    mailbox.answers = {HEAD: answer} if answer else {}
    url = f"smtp://127.0.0.1:{kit.free_port()}" if answer == "outage" else mailbox.url
    monkeypatch.setenv("SCOREWATCH_SMTP_URL", url)
    assert main(["test-email", "-w", str(folder)]) == status
    assert mailbox.recipients == {None: [[RISK, HEAD]], "outage": []}.get(answer, [[RISK]])
    assert kit.query(folder, "from outbox") == []


def test_the_test_message_needs_a_server_and_a_recipient(folder, mailbox):
    with pytest.raises(monitoring.ScorewatchError, match="SCOREWATCH_SMTP_URL"):
        monitoring.test_email(folder)
    address(folder, to=[])
    with pytest.raises(monitoring.ScorewatchError, match=r"email\.to"):
        monitoring.test_email(folder, smtp_url=mailbox.url)


@pytest.mark.parametrize("text", [f"{RISK}\r\nBcc: {HEAD}", "=?utf-8?q?a=0D=0ABcc?=@example.com", "a@b..c"])
@pytest.mark.parametrize("key", ["red", "sender"])
def test_an_address_cannot_add_a_header(folder, mailbox, key, text):
    address(folder, to=[RISK], **{key: [text] if key == "red" else text})
    with pytest.raises(monitoring.ScorewatchError, match="not a plain email address"):
        monitoring.test_email(folder, smtp_url=mailbox.url)
