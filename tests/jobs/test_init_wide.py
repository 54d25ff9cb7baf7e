"""`init` on wide raw exports, in the shapes of public loan files."""

import shlex

import numpy as np
import pandas as pd
import pytest

import monitoring
from monitoring.cli import main
from monitoring.cli.init_text import describe_init
from tests import kit
from tests.wide_exports import guarantees, listings, marketplace


def start(tmp_path, frame, name="loans.csv"):
    return monitoring.init(tmp_path / "watch", kit.save(frame, tmp_path / name))


def test_a_blank_id_and_a_final_status(tmp_path):
    frame = marketplace(800)
    guess = start(tmp_path, frame)
    assert (guess["settings"]["columns"], guess["must_edit"]) == ({"opened": "issue_d"}, [])
    bad = ["Charged Off", "Does not meet the credit policy. Status:Charged Off"]
    assert guess["settings"]["outcome"]["bad_values"] == bad
    copy = pd.read_parquet(tmp_path / "watch/loans_dated.parquet")
    assert "emp_title" not in copy
    assert copy.estimated_default_date.notna().tolist() == frame.loan_status.isin(bad).tolist()
    due = pd.to_datetime(frame.last_pymnt_d, format="%b-%Y") + pd.DateOffset(months=4)
    assert (pd.to_datetime(copy.estimated_default_date) - due).dropna().eq(pd.Timedelta(0)).all()
    lines = list(describe_init(guess, {}))
    assert lines[3].startswith("Check before")
    assert sum("empty" in line for line in lines) == 1


def test_with_nothing_to_date_defaults_by_it_asks_for_that_alone(tmp_path):
    guess = start(
        tmp_path, marketplace(400).drop(columns="last_pymnt_d").dropna(axis=1, how="all"), "a.parquet"
    )
    assert [edit.split(":")[0] for edit in guess["must_edit"]] == ["outcome.default_date"]
    assert list(describe_init(guess, {}))[3].startswith("You must edit")


def test_guesses_that_the_gate_would_refuse_are_given_up(tmp_path):
    guess = start(tmp_path, guarantees(800))
    assert guess["settings"]["columns"] == {"opened": "ApprovalDate", "month": "AsOfDate"}
    assert set(guess["left_out"]) == {
        "BorrName",
        "BorrStreet",
        "BorrZip",
        "FirstDisbursementDate",
        "JobsSupported",
    }


def test_a_refusal_that_only_the_user_can_settle_is_foretold(tmp_path):
    frame = guarantees(400)[["ApprovalDate", "GrossApproval", "ChargeOffDate"]]
    frame.loc[:19, "ApprovalDate"] = None
    [edit] = start(tmp_path, frame)["must_edit"]
    assert '"ApprovalDate": the value is missing (20 rows' in edit


def test_a_delinquency_status_counts_months(tmp_path):
    months = np.tile(np.arange(1, 7), 50)
    frame = pd.DataFrame(
        {
            "Loan Sequence Number": np.repeat([f"F20Q1{each:07}" for each in range(50)], 6),
            "Monthly Reporting Period": 202000 + months,
            "Current Loan Delinquency Status": ["0", "1", "2", "3", "4", "RA"] + ["0"] * 294,
        }
    )
    settings = start(tmp_path, frame)["settings"]
    assert (settings["kind"], settings["outcome"]["bad_values"]) == ("behavioural", ["3", "4", "RA"])


@pytest.mark.slow
@pytest.mark.parametrize("export", [lambda: marketplace(since=30), lambda: listings(6000), guarantees])
def test_the_printed_commands_reach_a_judged_month(tmp_path, export):
    guess = start(tmp_path, export())
    assert [main(shlex.split(command)[1:]) for command in guess["next"]] == [0, 0]
    [path] = (tmp_path / "watch/reports").glob("*/result.json")
    result = monitoring.run(tmp_path / "watch", month=path.parent.name)
    assert 0.05 < result["discrimination"]["gini"] < 0.6
    assert result["stability"]["score"]["psi"] is not None
