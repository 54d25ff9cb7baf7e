"""Whatever interrupts a command, the same command again ends where an undisturbed one does."""

import email
import email.policy
import itertools
import json
import os
import random
import re
import shutil
import signal
import subprocess
import sys
from collections import Counter

import pyarrow.parquet as pq
import pytest

from monitoring.months import Month
from monitoring.simulation import loan_book
from tests import disturb, kit

pytestmark = [pytest.mark.slow, pytest.mark.skipif(sys.platform != "linux", reason="needs fork and /proc")]

BOOK = loan_book.Scenario(
    first=Month.of(2019, 7), months=31, new_accounts=150, crisis=Month.of(2020, 1), bad_rate=0.15
)
LAST = str(BOOK.last)
SNAPSHOT = f"loans_{LAST}.csv"
SETTINGS = kit.SIMULATED | {
    "characteristics": {"numeric": ["debt_to_income", "loan_to_value"], "categorical": ["sector"]},
    "development": {"from": "2019-07", "to": "2019-12"},
    "champion": {"score": "debt_to_income", "higher_is": "riskier"},
}
# Columns that hold the time of day, or a hash of it. An email holds it too, and is compared by `gist`.
CLOCKED = "stored_at|modified|sent_at|message|happened_at|hash"

SLOW_COPY = """
import sys, time
data, pause = open(sys.argv[1], "rb").read().splitlines(keepends=True), float(sys.argv[3])
with open(sys.argv[2], "wb", buffering=0) as target:
    target.writelines(data[: len(data) // 2])
    print("half", flush=True)
    if not pause:
        sys.stdin.read()
    for start in range(len(data) // 2, len(data), 50):
        target.writelines(data[start : start + 50])
        time.sleep(pause)
"""


def gist(message):
    parts = [(part.get_filename(), part.get_payload(decode=True)) for part in message.walk()]
    return message["Subject"], message["To"], parts


def written(folder):
    """Every file but the warehouse and the inputs, hidden ones too."""
    found = {}
    for path in folder.rglob("*"):
        name = path.relative_to(folder).as_posix()
        if path.is_file() and not name.startswith(("inbox/", "warehouse.duckdb", ".warehouse.lock")):
            found[name] = path.read_bytes()
            if path.suffix == ".eml":
                found[name] = gist(email.message_from_bytes(found[name], policy=email.policy.default))
            elif path.name == "audit.html":
                found[name] = re.sub(rb"[\d-]{10} [\d:]{8}|\b[0-9a-f]{64}\b", b"", found[name])
            elif name.startswith("cache/") and path.suffix == ".parquet":
                # Its name holds a hash of when the rows were stored, and they are in no set order.
                del found[name]
                rows = sorted(map(str, pq.ParquetFile(path).read(use_threads=False).to_pylist()))
                found.setdefault(name.partition(".")[0], []).append(rows)
    return found


def stored(folder):
    tables = [name for (name,) in kit.query(folder, "select table_name from duckdb_tables()")]
    kept = f"columns(lambda name: not regexp_full_match(name, '{CLOCKED}'))"
    sums = (f"select '{name}', count(*), sum(hash(t)) from (select {kept} from {name}) t" for name in tables)
    return sorted(kit.query(folder, " union all ".join(sums)))


class Trial:
    """One command on fresh copies of one workspace, and what it does when left alone."""

    def __init__(self, verb, start, mailbox):
        self.verb, self.start, self.mailbox = verb, start, mailbox
        self.folder = start.with_name(f"{start.name}-copy")
        self.reset()
        child = self.begin().wait()
        assert child.status == 0, child.said
        self.spans, self.files, self.rows = child.spans, written(self.folder), stored(self.folder)
        self.alerts = [gist(message) for message in mailbox.messages]

    def reset(self):
        shutil.rmtree(self.folder, ignore_errors=True)
        shutil.copytree(self.start, self.folder)
        self.mailbox.messages.clear()

    def begin(self, **disturbance):
        named = [self.folder / "inbox" / SNAPSHOT] if self.verb == "ingest" else []
        return disturb.Child(
            [self.verb, "-w", self.folder, *named], self.start.parent, self.mailbox.url, **disturbance
        )

    def spans_of(self, kind):
        return [number for number, span in enumerate(self.spans) if span.kind == kind]

    def assert_nothing_is_half_written(self):
        visible = {name: data for name, data in written(self.folder).items() if "/." not in f"/{name}"}
        # This lasts only while v1 is registered, and `written` has just read it whole.
        visible.pop("cache/accounts-then", None)
        assert [name for name, data in visible.items() if data != self.files.get(name)] == []

    def assert_undisturbed(self, may_resend=False):
        assert written(self.folder) == self.files
        assert stored(self.folder) == self.rows
        messages = self.mailbox.messages
        # SMTP cannot send a message and record it in one step. A second copy has the first's Message-ID.
        if may_resend and len(messages) == 2 and messages[0]["Message-ID"]:
            assert messages[0].as_bytes() == messages[1].as_bytes()
            messages = messages[:1]
        assert [gist(message) for message in messages] == self.alerts

    def assert_recovers(self, may_resend=False):
        self.assert_nothing_is_half_written()
        again = self.begin().wait()
        assert again.status == 0, again.said
        self.assert_undisturbed(may_resend)


@pytest.fixture(scope="module")
def trials(tmp_path_factory):
    """`ingest` starts with no warehouse. `run` starts with the earlier months stored and the last in the inbox."""
    root, book = tmp_path_factory.mktemp("crashes"), kit.book(BOOK)
    last = book[book.month == LAST].astype({"loan_to_value": object})
    last.loc[last.index[7], "loan_to_value"] = "0.8O"
    for verb in ("ingest", "run"):
        folder = kit.workspace(root / verb, SETTINGS)
        # An old file needs no wait to see whether it is still arriving.
        os.utime(kit.save(last, folder / "inbox" / SNAPSHOT), (1e9, 1e9))
    earlier = kit.save(book[book.month < LAST], root / "earlier.parquet")
    with kit.mail_server() as mailbox:
        child = disturb.Child(["ingest", "-w", root / "run", earlier], root, mailbox.url).wait()
        assert child.status == 0, child.said
        yield {verb: Trial(verb, root / verb, mailbox) for verb in ("ingest", "run")}


@pytest.fixture(params=["ingest", "run"])
def trial(request, trials):
    trials[request.param].reset()
    return trials[request.param]


def test_left_alone_the_month_is_red_refreshes_and_alerts(trials):
    run = trials["run"]
    result = json.loads(run.files[f"reports/{LAST}/result.json"])
    assert (result["month"], result["status"], result["refresh"]["challenger"]) == (LAST, "red", "v2")
    assert {f"reports/{LAST}/{name}" for name in ("comparison.html", "alert.eml")} <= set(run.files)
    assert len(run.alerts) == 1
    assert any(name.startswith("set-aside/") for name in trials["ingest"].files)


def test_fifty_kills_most_of_them_while_writing_lose_nothing(trials):
    chance, landed, writes = random.Random(1), Counter(), disturb.WRITES
    aims = itertools.cycle(["warehouse", "file", "checkpoint", "warehouse", "command"])
    # A kill that comes after the command has ended is not counted.
    for trial, aim in zip([trials["run"], trials["ingest"]] * 40, aims, strict=False):
        number = chance.choice(trial.spans_of(aim))
        trial.reset()
        child = trial.begin(kill=(number, chance.uniform(0, 0.8) * trial.spans[number].seconds)).wait()
        assert child.status in (0, -signal.SIGKILL), child.said
        trial.assert_recovers(may_resend="mail" in child.unfinished)
        if child.unfinished:
            landed[next((kind for kind in reversed(writes) if kind in child.unfinished), "elsewhere")] += 1
        if landed.total() == 50:
            break
    print(f"Kills: {dict(landed)}")
    assert landed.total() == 50
    assert landed["elsewhere"] < 25
    assert all(landed[kind] for kind in writes)


def assert_told_to_retry(child, words):
    assert child.status == 75, child.said
    assert words in child.said
    assert "Traceback" not in child.said


@pytest.mark.parametrize("size", [0, 5_000, 40_000, 150_000])
def test_a_failed_write_is_told_plainly_and_loses_nothing(trial, size):
    assert_told_to_retry(trial.begin(room=(0, size)).wait(), "disk space")
    trial.assert_recovers()


@pytest.mark.parametrize("position", [1, -1])
def test_a_disk_that_fills_during_a_report_leaves_none_half_written(trials, position):
    run = trials["run"]
    run.reset()
    assert_told_to_retry(run.begin(room=(run.spans_of("file")[position], 1_000)).wait(), "disk space")
    run.assert_recovers()


def test_a_disk_that_fills_during_the_checkpoint_loses_nothing(trial):
    # All is committed to the write-ahead log by then, so the command has succeeded.
    child = trial.begin(room=(trial.spans_of("checkpoint")[0], 100_000)).wait()
    assert child.status == 0, child.said
    assert (trial.folder / "warehouse.duckdb.wal").exists()
    trial.assert_recovers()


def slow_copy(trial, pause):
    """Copies whole lines, so that any part looks like a whole file. With no pause, it stalls half way."""
    paths = [folder / "inbox" / SNAPSHOT for folder in (trial.start, trial.folder)]
    command = [sys.executable, "-c", SLOW_COPY, *paths, str(pause)]
    copier = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    assert copier.stdout.readline() == b"half\n"
    return copier


def test_a_file_that_is_being_copied_is_waited_for(trial):
    with slow_copy(trial, pause=0.04):
        child = trial.begin().wait()
    assert child.status == 0, child.said
    trial.assert_undisturbed()


def test_a_copy_that_stalls_is_not_stored_until_it_is_whole(trials):
    for trial in trials.values():
        trial.reset()
    with slow_copy(trials["ingest"], pause=0), slow_copy(trials["run"], pause=0):
        children = [trial.begin() for trial in trials.values()]
        for child in children:
            assert_told_to_retry(child.wait(), "still being written")
    for trial in trials.values():
        trial.assert_recovers()


def test_two_runs_started_together_give_one_result_and_one_alert(trials):
    run = trials["run"]
    run.reset()
    children = [child.wait() for child in [run.begin(), run.begin()]]
    assert [child.status for child in children] == [0, 0], [child.said for child in children]
    first, second = sorted((child.spans[0] for child in children), key=lambda span: span.start)
    assert second.start < first.start + first.seconds
    assert kit.query(run.folder, "select month, revision from results") == [(LAST, 1)]
    run.assert_undisturbed()
