"""A finding may quote a row's value. Its redacted form, which is all that reports show, never does."""

import json

import pandas as pd
import pytest

import monitoring
from monitoring.intake.findings import load_summary, redact_unmarked
from tests import kit

SECRET = "LN-SECRET"


@pytest.fixture(scope="module")
def ingested(tmp_path_factory):
    """The receipt and the stored summary of a file with a title, a bad value and two failed expectations."""
    folder = tmp_path_factory.mktemp("loans")
    own = [
        {"type": "expect_column_values_to_be_between", "column": "score", "max_value": 698, "action": "warn"},
        {"type": "expect_column_max_to_be_between", "column": "score", "max_value": 600, "action": "warn"},
    ]
    kit.workspace(folder, kit.TINY, quality={"expectations": own})
    rows = pd.DataFrame({"id": range(200), "opened": "2020-01-15", "dpd": "0", "score": range(500, 700)})
    rows.loc[9, "dpd"] = SECRET
    path = folder / "loans_2020-03.csv"
    path.write_text(f"Extract for {SECRET}\n" + rows.to_csv(index=False))
    [receipt] = monitoring.ingest(folder, path)
    [(summary,)] = kit.query(folder, "select summary from loads")
    return receipt, json.loads(summary)


def test_a_load_stores_each_message_with_and_without_its_value(ingested):
    summary = load_summary(ingested[1])
    [title] = summary.assumed
    assert SECRET in title.text
    assert title.redacted == "Left out above the headings (input.header_line): line 1."
    whole, unread, high = (each for each in summary.checks if not each.passed)
    assert SECRET in unread.detail and "699" in whole.detail and "699" in high.detail
    assert unread.redacted == 'line 12, column "dpd": a value is not a number (1 row, 0.5% of the file)'
    assert "699" not in whole.redacted + high.redacted
    assert [each.column for each in (whole, unread, high)] == ["score", "dpd", "score"]


def test_a_load_stored_as_english_alone_reads_back_the_same(ingested):
    receipt, stored = ingested
    assert list(receipt) == ["file", "months", "stored", "rows", "set_aside", "assumed", "checks"]
    assert list(receipt["checks"][0]) == ["check", "action", "detail", "rows", "month", "passed"]
    assert load_summary(receipt) == load_summary(stored)


@pytest.mark.parametrize("before", ["", "Set aside from loans.parquet, ", "line 12, "])
@pytest.mark.parametrize(
    "fault", ["is not a number", "fails expect_column_values_to_be_in_set", "shows a default with no date"]
)
def test_what_an_earlier_release_stored_is_redacted_under_either_engine(before, fault):
    said = f'{before}column "dpd": "{SECRET}" {fault} (1 row, 1% of the file)'
    assert redact_unmarked(said) == said.replace(f'"{SECRET}"', "a value")


def test_a_months_result_quotes_no_value(tmp_path):
    own = [{"type": "expect_column_distinct_values_to_be_in_set", "column": "who", "value_set": ["A"]}]
    kit.workspace(tmp_path, kit.TINY, quality={"expectations": [own[0] | {"action": "warn"}]})
    rows = pd.DataFrame({"id": range(200), "opened": "2020-01-15", "dpd": "0", "score": 1, "who": "A"})
    rows.loc[9, "dpd"] = rows.loc[10, "who"] = SECRET
    monitoring.ingest(tmp_path, kit.save(rows, tmp_path / "loans_2020-01.csv"))
    result = monitoring.run(tmp_path, month="2020-01", until="measure")
    assert len([each["detail"] for each in result["data"]["checks"] if each["detail"]]) == 2
    assert SECRET not in json.dumps(result)
