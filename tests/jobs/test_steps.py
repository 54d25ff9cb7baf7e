"""The monthly job taken a step at a time, as an orchestrator takes it."""

import shutil

import pytest

import monitoring
from tests import kit

BOOK = kit.lives(*((f"a{n}", "2020-01", 500 + n, [0, 0, 90 * (n < 4)]) for n in range(12)))


@pytest.fixture
def folder(tmp_path):
    everyone = {key: ["risk@example.com"] for key in ("to", "green", "grey")}
    folder = kit.workspace(tmp_path / "loans", kit.TINY, email=everyone)
    kit.save(BOOK, folder / "inbox/book.csv")
    return folder


def test_each_step_stops_where_asked_and_together_they_equal_one_run(folder, tmp_path):
    [whole] = monitoring.run(shutil.copytree(folder, tmp_path / "other/loans"))
    seen = []
    with kit.mail_server() as mailbox:
        for until in ("ingest", "measure", "report", "alert"):
            monitoring.run(folder, until=until, smtp_url=mailbox.url)
            is_reported = (folder / "reports/2020-03/monitoring.html").exists()
            seen.append((monitoring.status(folder)["month"], is_reported, len(mailbox.messages)))
    assert seen == [(None, False, 0), ("2020-03", False, 0), ("2020-03", True, 0), ("2020-03", True, 1)]
    assert kit.figures(monitoring.run(folder, month="2020-03")) == kit.figures(whole)


def test_an_unknown_step_is_refused(folder):
    with pytest.raises(monitoring.ScorewatchError, match="is not a step"):
        monitoring.run(folder, until="publish")


def test_status_lists_only_the_files_not_yet_stored(folder):
    assert monitoring.status(folder)["inbox"] == ["book.csv"]
    monitoring.run(folder, until="ingest")
    for name in ("copy.csv", "book_2020-04.csv", "next.csv.part"):
        shutil.copyfile(folder / "inbox/book.csv", folder / "inbox" / name)
    assert monitoring.status(folder)["inbox"] == ["book_2020-04.csv"]


def test_a_notice_goes_once_for_each_key(folder):
    with kit.mail_server() as mailbox:
        for key in ("first", "first", "second"):
            monitoring.notify(folder, key, "The extract is delayed.", key=key, smtp_url=mailbox.url)
    assert [message["Subject"] for message in mailbox.messages] == ["loans: first", "loans: second"]
