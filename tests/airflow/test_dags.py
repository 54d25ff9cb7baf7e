"""The DAGs under real Airflow, on SQLite."""

import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import monitoring
from tests import kit

DAGS = Path(__file__).parents[2] / "dags"

BOTH_DAGS = """
import sys
from airflow.dag_processing.dagbag import DagBag
from airflow.models.asset import AssetEvent
from airflow.utils.session import create_session
dags = DagBag().dags
assert dags["scorewatch_sba_monthly"].test().state == "success"
with create_session() as session:
    assert session.query(AssetEvent).count() == 1, "the refresh DAG was not woken"
assert dags["scorewatch_sba_refresh"].test().state == "success"
"""


@pytest.fixture
def airflow(tmp_path):
    environment = os.environ | {
        "AIRFLOW_HOME": str(tmp_path / "airflow"),
        "AIRFLOW__CORE__DAGS_FOLDER": str(DAGS),
        "AIRFLOW__CORE__LOAD_EXAMPLES": "false",
        "SCOREWATCH_HOME": str(tmp_path / "home"),
    }

    def python(*arguments, **more):
        done = subprocess.run(
            [sys.executable, *arguments], env=environment | more, capture_output=True, text=True, timeout=500
        )
        assert done.returncode == 0, done.stdout[-4000:] + done.stderr[-4000:]

    python("-m", "airflow", "db", "migrate")
    return python


def test_the_two_dags_turn_a_snapshot_into_both_reports_and_one_alert(airflow, shared, tmp_path):
    folder = kit.public_workspace(tmp_path / "home/sba", shared / "data/sba")
    loans = pd.read_parquet(shared / "data/sba/loans.parquet").dropna(subset="disbursed_on")

    def known_before(day):
        charged_off = loans.charged_off_on.where(pd.to_datetime(loans.charged_off_on) < day)
        return loans.assign(charged_off_on=charged_off)[pd.to_datetime(loans.disbursed_on) < day]

    monitoring.ingest(
        folder, kit.save(known_before("2009-12-01"), tmp_path / "to_2009-11.parquet"), history=True
    )
    kit.save(known_before("2010-01-01"), folder / "inbox/loans_2009-12.csv")
    with kit.mail_server() as mailbox:
        airflow("-c", BOTH_DAGS, SCOREWATCH_SMTP_URL=mailbox.url)
    [message] = mailbox.messages
    assert "Red" in message["Subject"]
    assert "v2" in message.get_body(["plain"]).get_content()
    assert {"monitoring.html", "comparison.html"} <= {
        path.name for path in (folder / "reports/2009-12").iterdir()
    }
    assert monitoring.status(folder)["gini"] == pytest.approx(0.098521, abs=1e-5)


def test_airflow_dags_test_ends_with_the_months_report(airflow, crisis_book, tmp_path):
    folder = kit.workspace(tmp_path / "home/loans", kit.SIMULATED)
    kit.save(crisis_book[crisis_book.month <= "2020-06"], folder / "inbox/book.parquet")
    airflow("-m", "airflow", "dags", "test", "scorewatch_loans_monthly")
    assert (folder / "reports/2020-06/monitoring.html").exists()
