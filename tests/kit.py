"""Small workspaces for tests, and a local mail server."""

import contextlib
import email
import email.policy
import json
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import duckdb
import pandas as pd
from aiosmtpd.controller import Controller

from monitoring.months import Month
from monitoring.simulation import credit_bureau, loan_book

SCOREWATCH = str(Path(sys.executable).with_name("scorewatch"))

# The crisis cohorts mature from 2021-01, and the pooled Gini is under the floor by the middle of that year.
CRISIS = loan_book.Scenario(
    first=Month.of(2018, 1), months=54, new_accounts=400, crisis=Month.of(2020, 1), bad_rate=0.08
)

SIMULATED = {
    "name": "Test loans",
    "simulated": True,
    "columns": {"account": "loan_id", "opened": "opened_on", "month": "month"},
    "characteristics": {
        "numeric": list(loan_book.NUMERIC),
        "categorical": list(loan_book.CATEGORICAL),
        "special": {name: list(codes) for name, codes in loan_book.SPECIAL.items()},
        "segments": list(loan_book.SEGMENTS),
        "protected": list(loan_book.PROTECTED),
    },
    "outcome": {"window_months": 12, "days_past_due": "days_past_due"},
    "development": {"from": "2018-01", "to": "2018-12"},
    "email": {"to": ["risk@example.com"], "sender": "scorewatch@example.com"},
    # Most tests are not about the search, and should not wait for all of it.
    "refresh": {"families": ["logit"]},
}

BUREAU = {
    "name": "Test bureau",
    "simulated": True,
    "kind": "behavioural",
    "columns": {
        **{"account": "loan_id", "borrower": "borrower_id", "month": "month", "opened": "opened_on"},
        **{"balance": "balance", "limit": "credit_limit", "payment": "payment"},
    },
    "characteristics": {"numeric": list(credit_bureau.NUMERIC), "segments": ["region"]},
    "behaviour": {"lookback_months": 4},
    "outcome": {"window_months": 4, "days_past_due": "days_past_due"},
    "development": {"from": "2021-04", "to": "2021-06"},
    "refresh": {"families": ["logit"]},
}

ECONOMICS = {
    **{"currency": "EUR", "average_loan": 1000, "margin": 0.05, "years": 2, "cost_of_bad": 600},
    **{"target_bad_rate": 0.06, "cost_of_funds": 0.04, "overheads": [0.01, 0.015, 0.02]},
    "loss_given_default": 0.6,
}

# For hand-written books: a two-month window, and a score column as the champion.
TINY = {
    "columns": {"account": "id", "opened": "opened", "month": "month"},
    "outcome": {"window_months": 2, "days_past_due": "dpd"},
    "development": {"from": "2020-01", "to": "2020-01"},
    "champion": {"score": "score", "higher_is": "safer"},
    "policy": {"min_bads": 2},
}


def toml(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{json.dumps(key)} = {toml(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False)


def workspace(folder, base, **changes):
    """Write settings into a folder. Each change is merged into its section, and None removes a key."""
    settings = dict(base)
    for key, value in changes.items():
        if isinstance(value, dict):
            value = {k: v for k, v in (settings.get(key, {}) | value).items() if v is not None}
        settings[key] = value
    (folder / "inbox").mkdir(parents=True, exist_ok=True)
    lines = [f"{key} = {toml(value)}\n" for key, value in settings.items() if value is not None]
    (folder / "scorewatch.toml").write_text("".join(lines), encoding="utf-8")
    return folder


def public_workspace(folder, source):
    """A workspace with the settings, and the champion, that come with a public data set."""
    (folder / "inbox").mkdir(parents=True)
    for name in ("scorewatch.toml", "champion.csv"):
        if (source / name).exists():
            shutil.copyfile(source / name, folder / name)
    return folder


def book(scenario):
    """Every snapshot of a simulated portfolio, in one frame."""
    return pd.concat([table.to_pandas() for _, table in loan_book.snapshots(scenario)], ignore_index=True)


def save(frame, path):
    if path.suffix == ".parquet":
        frame.to_parquet(path, index=False)
    else:
        frame.to_csv(path, index=False)
    return path


def lives(*accounts):
    """Snapshots from (id, opened, score, days past due in each month from then); None is a month unseen."""
    rows = [
        {
            "month": str(Month.parse(opened) + age),
            "id": name,
            "opened": f"{opened}-15",
            "score": score,
            "dpd": dpd,
        }
        for name, opened, score, path in accounts
        for age, dpd in enumerate(path)
        if dpd is not None
    ]
    return pd.DataFrame(rows)


def query(folder, sql):
    with duckdb.connect(folder / "warehouse.duckdb", read_only=True) as connection:
        return connection.execute(sql).fetchall()


def edit(folder, sql):
    with duckdb.connect(folder / "warehouse.duckdb") as connection:
        connection.execute(sql)


def stored_state(folder):
    """Every row of the warehouse and every byte of the reports."""
    tables = query(folder, "select table_name from duckdb_tables() order by 1")
    rows = {name: query(folder, f"select count(*), sum(hash(t)) from {name} as t") for (name,) in tables}
    return rows | {path: path.read_bytes() for path in (folder / "reports").rglob("*") if path.is_file()}


def figures(result):
    """A result without the account of which files it came from."""
    return {key: value for key, value in result.items() if key not in ("provenance", "data")}


def scorewatch(*arguments, **options):
    return subprocess.run(
        [SCOREWATCH, *map(str, arguments)], capture_output=True, text=True, timeout=600, **options
    )


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Mailbox:
    def __init__(self, port):
        self.url = f"smtp://127.0.0.1:{port}"
        self.messages, self.recipients = [], []

    async def handle_DATA(self, server, session, envelope):
        self.messages.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        self.recipients.append(envelope.rcpt_tos)
        return "250 OK"


@contextlib.contextmanager
def mail_server(port=None, handler=Mailbox, **options):
    port = port or free_port()
    mailbox = handler(port)
    controller = Controller(mailbox, hostname="127.0.0.1", port=port, ready_timeout=60, **options)
    controller.start()
    try:
        yield mailbox
    finally:
        controller.stop()
