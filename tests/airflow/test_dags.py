"""The DAGs under real Airflow, on SQLite."""

import json
import os
import sqlite3
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from aiosmtpd.smtp import AuthResult
from sklearn.metrics import roc_auc_score

import monitoring
from monitoring.simulation import credit_bureau, loan_book
from tests import kit

DAGS = Path(__file__).parents[2] / "dags"
RED = "2021-07"
BOOK = kit.lives(*((f"a{n}", "2020-01", 500 + n, [0, 0, 90 * (n < 4)] + [0] * 3) for n in range(12)))

PARSE = """
import json, runpy, sys
from airflow.sdk import DAG
found = runpy.run_path(sys.argv[1])
dags = {name: [each.description, getattr(each.timetable, "expression", None)]
        for name, each in found.items() if isinstance(each, DAG) and not each.validate()}
heavy = sorted({"duckdb", "pandas", "numpy", "great_expectations"} & set(sys.modules))
print(json.dumps([dags, heavy]))
"""


class Airflow:
    """One migrated database, and one process that runs DAGs against it."""

    def __init__(self, home):
        self.home, self.log, self.replies = home, home / "runner.log", home / "replies"
        self.environment = os.environ | {
            "AIRFLOW_HOME": str(home),
            "AIRFLOW__CORE__DAGS_FOLDER": str(DAGS),
            "AIRFLOW__CORE__LOAD_EXAMPLES": "false",
        }
        self.python("-m", "airflow", "db", "migrate")
        self.replies.touch()
        with self.log.open("w") as log:
            command = [sys.executable, Path(__file__).with_name("dag_runner.py"), self.replies]
            self.runner = subprocess.Popen(
                command, env=self.environment, stdin=subprocess.PIPE, stdout=log, stderr=log, text=True
            )

    def python(self, *arguments, **more):
        done = subprocess.run(
            [sys.executable, *arguments],
            env=self.environment | more,
            capture_output=True,
            text=True,
            timeout=500,
        )
        assert done.returncode == 0, done.stdout[-4000:] + done.stderr[-4000:]
        return done.stdout

    def run(self, folder, kind, mailbox=None, environment=None, **options):
        environment = {"SCOREWATCH_HOME": str(folder.parent), **(environment or {})}
        environment |= {"SCOREWATCH_SMTP_URL": mailbox.url} if mailbox else {}
        before = self.replies.read_text().count("\n")
        request = {"dag_id": f"scorewatch_{folder.name}_{kind}", "environment": environment, **options}
        print(json.dumps(request), file=self.runner.stdin, flush=True)
        wait_until(lambda: self.replies.read_text().count("\n") > before or self.runner.poll() is not None)
        assert self.runner.poll() is None, self.log.read_text()[-4000:]
        return json.loads(self.replies.read_text().splitlines()[-1])

    def count(self, sql):
        with closing(sqlite3.connect(self.home / "airflow.db", timeout=60)) as database:
            return database.execute(f"select count(*) from {sql}").fetchone()[0]


def wait_until(condition):
    deadline = time.monotonic() + 500
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


@pytest.fixture(scope="module")
def airflow(tmp_path_factory):
    started = Airflow(tmp_path_factory.mktemp("airflow"))
    with started.runner:
        yield started
        started.runner.kill()


def tiny(folder, **options):
    quick = {"retries": 1, "retry_seconds": 1, "check_seconds": 1}
    return kit.workspace(folder, kit.TINY, email={"to": ["risk@example.com"]}, airflow=quick | options)


def drop(folder, last, first="2020-01"):
    saved = kit.save(
        BOOK[BOOK.month.between(first, last)], folder / f"{len(list(folder.rglob('*.csv')))}.csv"
    )
    return saved.rename(folder / "inbox" / saved.name)


def subjects(mailbox):
    return [message["Subject"].partition(": ")[2] for message in mailbox.messages]


def test_faulty_workspaces_hide_no_others_and_parsing_stays_light(tmp_path):
    tiny(tmp_path / "good", schedule="0 6 3 * *")
    tiny(tmp_path / "by-hand", schedule="manual")
    tiny(tmp_path / "never", schedule="0 0 30 2 *")
    tiny(tmp_path / "garbled", schedule="each month")
    tiny(tmp_path / "car loans")
    (tiny(tmp_path / "broken") / "scorewatch.toml").write_text("[columns")
    done = subprocess.run(
        [sys.executable, "-c", PARSE, DAGS / "scorewatch_dags.py"],
        env=os.environ | {"SCOREWATCH_HOME": str(tmp_path), "AIRFLOW_HOME": str(tmp_path / "airflow")},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    dags, heavy = json.loads(done.stdout.splitlines()[-1])
    assert (len(dags), heavy, list(tmp_path.rglob("*.duckdb"))) == (12, [], [])
    assert dags["scorewatch_good_monthly"] == [None, "0 6 3 * *"]
    assert dags["scorewatch_by-hand_monthly"] == [None, None]
    assert "not valid TOML" in dags["scorewatch_broken_monthly"][0]
    assert "airflow.schedule" in dags["scorewatch_never_monthly"][0]
    assert "airflow.schedule" in dags["scorewatch_garbled_monthly"][0]
    assert sum('"car loans" is no legal DAG id' in (note or "") for note, _ in dags.values()) == 2


def test_the_two_dags_turn_a_snapshot_into_both_reports_and_one_alert(airflow, tmp_path):
    folder = kit.workspace(
        tmp_path / "home/simulated",
        kit.SIMULATED,
        columns={"month": None},
        outcome={"days_past_due": None, "default_date": "defaulted_on"},
    )

    def extract(months):
        return loan_book.history(replace(kit.CRISIS, months=months)).to_pandas().drop(columns="month")

    monitoring.ingest(folder, kit.save(extract(47), tmp_path / "to_2021-11.parquet"), history=True)
    loans = extract(48)
    kit.save(loans, folder / "inbox/loans_2021-12.csv")
    with kit.mail_server() as mailbox:
        assert airflow.run(folder, "monthly", mailbox)["state"] == "success"
        assert airflow.count("asset_event where source_dag_id = 'scorewatch_simulated_monthly'") == 1
        assert airflow.run(folder, "refresh", mailbox)["state"] == "success"
    [message] = mailbox.messages
    assert "Red" in message["Subject"]
    assert "v2" in message.get_body(["plain"]).get_content()
    assert {"monitoring.html", "comparison.html"} <= {
        path.name for path in (folder / "reports/2021-12").iterdir()
    }
    status = monitoring.status(folder)
    # The twelve latest mature cohorts, scored apart from the run.
    judged = loans[loans.opened_on.astype(str).str.startswith("2020")]
    file = kit.save(judged, tmp_path / "judged.csv")
    monitoring.score(file, model="v1", workspace=folder, out=tmp_path / "scored.csv")
    opened, defaulted = (pd.to_datetime(judged[name]).dt for name in ("opened_on", "defaulted_on"))
    is_bad = 12 * (defaulted.year - opened.year) + defaulted.month - opened.month <= 12
    auc = roc_auc_score(is_bad, -pd.read_csv(tmp_path / "scored.csv").score)
    assert status["gini"] == pytest.approx(2 * auc - 1, abs=1e-5)
    assert (status["champion"], status["decisions"]) == ("v1", [])


def test_a_behavioural_score_goes_through_both_dags(airflow, tmp_path):
    months = credit_bureau.snapshots(credit_bureau.Bureau(months=10, borrowers=2500, trouble=0.01))
    loans = pd.concat([table.to_pandas() for _, table in months])
    folder = kit.workspace(
        tmp_path / "cards",
        kit.TINY,
        kind="behavioural",
        columns={"account": "loan_id", "opened": None},
        characteristics={"numeric": list(credit_bureau.NUMERIC)},
        behaviour={"lookback_months": 2, "recent_months": 1},
        outcome={"days_past_due": "days_past_due"},
        development={"from": "2021-02", "to": "2021-02"},
        # A champion that cannot see arrears is below this floor, so a refresh falls due.
        champion={"score": "debt_to_income", "higher_is": "riskier"},
        policy={"gini_floor": 0.5},
        refresh={"families": ["logit"]},
        email={"to": ["risk@example.com"]},
    )
    kit.save(loans, folder / "inbox/book.parquet")
    with kit.mail_server() as mailbox:
        assert airflow.run(folder, "monthly", mailbox)["state"] == "success"
        assert not mailbox.messages
        assert airflow.run(folder, "refresh", mailbox)["state"] == "success"
    [message] = mailbox.messages
    assert "accounts scored in August 2021" in message.get_body(["plain"]).get_content()
    result = json.loads((folder / "reports/2021-10/result.json").read_text())
    assert (result["refresh"]["challenger"], result["refresh"]["recommendation"]) == ("v2", "promote")
    assert result["migration"]["totals"]["end"] == (loans[loans.month == "2021-10"].days_past_due < 90).sum()


@pytest.mark.slow
def test_missed_months_are_caught_up_in_order_and_a_repeat_changes_nothing(airflow, tmp_path):
    folder = tiny(tmp_path / "missed")
    drop(folder, "2020-05")
    assert airflow.run(folder, "monthly", conf={"month": "2020-03"})["state"] == "success"
    assert monitoring.status(folder)["month"] == "2020-03"
    assert '["2020-04", "2020-05"]' in airflow.run(folder, "monthly")["xcom"]
    before = kit.stored_state(folder)
    again = airflow.run(folder, "monthly", conf={"wait_for": "2020-05"})
    assert (again["state"], again["queued"], kit.stored_state(folder)) == ("success", [], before)


def test_a_bad_file_fails_at_once_and_its_cause_is_emailed_once_through_the_connection(airflow, tmp_path):
    folder = tiny(tmp_path / "refused")
    kit.save(BOOK.drop(columns="score"), folder / "inbox/book.csv")

    def check(server, session, envelope, mechanism, login):
        return AuthResult(success=(login.login, login.password) == (b"risk", b"sesame/@42"))

    with kit.mail_server(authenticator=check, auth_required=True, auth_require_tls=False) as mailbox:
        server = {"conn_type": "smtp", "host": "127.0.0.1", "port": int(mailbox.url.rpartition(":")[2])}
        server |= {
            "login": "risk",
            "password": "sesame/@42",
            "extra": {"disable_ssl": True, "disable_tls": True},
        }
        environment = {"AIRFLOW_CONN_SMTP_DEFAULT": json.dumps(server)}
        runs = [airflow.run(folder, "monthly", environment=environment) for _ in range(2)]
    assert [(each["state"], each["tries"]["ingest"]) for each in runs] == [("failed", 1)] * 2
    assert subjects(mailbox) == ["The monthly run failed"]
    assert all(word in mailbox.messages[0].get_content() for word in ("book.csv", "score"))
    assert "sesame" not in airflow.log.read_text() + runs[0]["xcom"]


@pytest.mark.slow
def test_a_late_snapshot_is_reported_once_and_an_earlier_one_does_not_end_the_wait(airflow, tmp_path):
    folder = tiny(tmp_path / "late")
    with kit.mail_server() as mailbox, ThreadPoolExecutor() as pool:
        running = pool.submit(airflow.run, folder, "monthly", mailbox, conf={"wait_for": "2020-05"})
        wait_until(lambda: running.done() or airflow.count("task_reschedule") >= 2)
        assert subjects(mailbox) == ["The snapshot for 2020-05 is late"]
        drop(folder, "2020-04")
        done = running.result()
    assert (done["state"], done["queued"]) == ("success", [{"wait_for": "2020-05"}])
    assert (folder / "reports/2020-04/monitoring.html").exists()


@pytest.mark.slow
def test_a_future_month_does_not_end_the_wait_and_a_late_one_is_run_meanwhile(airflow, tmp_path):
    folder = tiny(tmp_path / "ahead")
    monitoring.ingest(folder, drop(folder, "2020-03"), drop(folder, "2020-06", first="2020-06"))
    monitoring.run(folder)
    with kit.mail_server() as mailbox, ThreadPoolExecutor() as pool:
        running = pool.submit(airflow.run, folder, "monthly", mailbox, conf={"wait_for": "2020-05"})
        wait_until(lambda: running.done() or mailbox.messages)
        assert subjects(mailbox) == ["The snapshot for 2020-05 is late"]
        monitoring.ingest(folder, kit.save(BOOK[BOOK.month == "2020-04"], tmp_path / "late.csv"))
        done = running.result()
    assert (done["state"], done["queued"]) == ("success", [{"wait_for": "2020-05"}])
    assert (folder / "reports/2020-04/monitoring.html").exists()


@pytest.mark.slow
def test_a_refused_change_of_settings_is_emailed(airflow, tmp_path):
    folder = tiny(tmp_path / "changed")
    drop(folder, "2020-04")
    monitoring.run(folder)
    kit.workspace(folder, kit.TINY, email={"to": ["risk@example.com"]}, outcome={"bad_from": 60})
    with kit.mail_server() as mailbox:
        assert airflow.run(folder, "monthly", mailbox)["state"] == "failed"
    assert "outcome.bad_from" in mailbox.messages[-1].get_content()


@pytest.fixture
def due(crisis, request):
    """A red month whose refresh is due, in a folder of its own name."""
    folder = crisis.rename(crisis.with_name(request.node.name[5:60].replace("[", "_").strip("]")))
    kit.workspace(folder, kit.SIMULATED, airflow={"retries": 1, "retry_seconds": 1})
    monitoring.run(folder, month=RED, defer_refresh=True)
    return folder


def decisions(folder):
    return [(d["action"], d["version"], d["by"], d["reason"]) for d in monitoring.status(folder)["decisions"]]


@pytest.mark.parametrize("option", ["Promote", pytest.param("Reject", marks=pytest.mark.slow)])
def test_an_answer_is_recorded_with_its_user(airflow, due, option):
    done = airflow.run(due, "refresh", answer={"option": option, "reason": "Minute {{ 14 }}"})
    assert (done["state"], decisions(due)) == (
        "success",
        [(option.lower(), "v2", "reviewer", "Minute {{ 14 }}")],
    )
    assert "Test loans: promote or reject v2?" in done["asked"][0]


@pytest.mark.slow
def test_an_answer_after_a_decision_on_the_command_line_changes_nothing(airflow, due):
    answer = {"option": "Promote", "reason": "Late", "rejected_first": [str(due), "v2"]}
    assert airflow.run(due, "refresh", answer=answer)["state"] == "success"
    assert decisions(due) == [("reject", "v2", "Command line", "Minute 13")]


@pytest.mark.slow
def test_a_challenger_from_the_command_line_is_asked_about_once_and_needs_a_reason(airflow, due):
    monitoring.refresh(due)
    assert airflow.run(due, "monthly", conf={"month": RED})["tasks"]["wake_refresh"] == "success"
    blank = airflow.run(due, "refresh", answer={"option": "Promote", "reason": " "})
    assert (blank["state"], len(blank["asked"]), decisions(due)) == ("failed", 1, [])
    assert airflow.run(due, "monthly", conf={"month": RED})["tasks"]["wake_refresh"] == "skipped"
    airflow.run(due, "refresh", answer={"option": "Promote", "reason": "Minute 14"})
    assert decisions(due) == [("promote", "v2", "reviewer", "Minute 14")]


@pytest.mark.slow
def test_a_refresh_that_runs_out_of_tries_still_sends_the_one_alert(airflow, due):
    with kit.mail_server() as mailbox:
        done = airflow.run(
            due, "refresh", mailbox, out_of_memory="monitoring.challenger.challenge.Challenge.run"
        )
    assert (done["state"], done["tries"]["refresh"]) == ("failed", 2)
    [message] = mailbox.messages
    assert "Red" in message["Subject"]
    assert "out of memory" in message.get_body(["plain"]).get_content()
    assert monitoring.status(due)["refreshes_due"] == []


@pytest.mark.slow
def test_airflow_dags_test_ends_with_the_months_report(airflow, crisis_book, tmp_path):
    folder = kit.workspace(tmp_path / "home/loans", kit.SIMULATED)
    kit.save(crisis_book[crisis_book.month <= "2020-06"], folder / "inbox/book.parquet")
    airflow.python(
        "-m", "airflow", "dags", "test", "scorewatch_loans_monthly", SCOREWATCH_HOME=str(folder.parent)
    )
    assert (folder / "reports/2020-06/monitoring.html").exists()
