"""Checks against the month before, and the user's own expectations."""

import csv

import numpy as np
import pandas as pd
import pytest

import monitoring
from monitoring.intake.local import batches
from tests import kit

LISTED = {"numeric": ["income"], "categorical": ["home"]}


def month(seed):
    random = np.random.default_rng(0)
    frame = pd.DataFrame({"id": range(400), "opened": "2020-01-15", "score": random.integers(500, 700, 400)})
    frame["income"], frame["home"] = (
        random.lognormal(10, 0.5, 400).round(),
        random.choice(["own", "rent"], 400),
    )
    return frame.assign(dpd=np.random.default_rng(seed).choice([0, 30], 400))


@pytest.fixture
def ingest(tmp_path):
    def run(*frames, **quality):
        kit.workspace(tmp_path, kit.TINY, characteristics=LISTED, quality=quality)
        files = [kit.save(frame, tmp_path / f"2020-{n:02d}.csv") for n, frame in enumerate(frames, start=1)]
        checks = monitoring.ingest(tmp_path, *files)[-1]["checks"]
        return {check["check"]: check["detail"] for check in checks if not check["passed"]}

    return run


BREAKS = {
    "row_count": (lambda f: f[:250], "250 rows, against 400 in 2020-02"),
    "missing_share": (
        lambda f: f.assign(home=f.home.where(f.id % 2 == 0)),
        '"home" is 50% missing, against 0%',
    ),
    "constant": (lambda f: f.assign(home="own"), '"home" has one value'),
    "rescaled": (lambda f: f.assign(income=f.income * 100), '"income" is typically 100 times'),
    "repeat": (lambda f: month(2)[::-1], "every row is the same as in 2020-02"),
}


@pytest.mark.parametrize("check", BREAKS)
def test_a_broken_export_warns_and_the_warning_reaches_the_report(ingest, tmp_path, check):
    spoil, words = BREAKS[check]
    found = ingest(month(1), month(2), spoil(month(3)))
    assert list(found) == [check]
    assert words in found[check]
    result = monitoring.run(tmp_path, month="2020-03")
    assert any(words in warning for warning in result["warnings"])
    assert [each["check"] for each in result["data"]["checks"] if not each["passed"]] == [check]


def test_an_ordinary_month_passes(ingest):
    assert ingest(month(1), month(2), month(3)[10:]) == {}


def test_accounts_that_come_back_are_counted(ingest):
    assert "have come back (7)" in ingest(month(1), month(2)[7:], month(3))["returned"]


def test_a_file_of_many_months_is_checked_month_by_month(tmp_path):
    kit.workspace(tmp_path, kit.TINY, characteristics=LISTED)
    frames = [month(1), month(2)[7:], month(3), month(3)]
    book = pd.concat([frame.assign(month=f"2020-0{n}") for n, frame in enumerate(frames, start=1)])
    [load] = monitoring.ingest(tmp_path, kit.save(book, tmp_path / "book.parquet"))
    failed = {(check["check"], check["month"]) for check in load["checks"] if not check["passed"]}
    assert failed == {("returned", "2020-03"), ("repeat", "2020-04")}


def test_a_check_can_be_made_to_refuse(ingest, tmp_path):
    with pytest.raises(monitoring.ScorewatchError, match=r'take "repeat" out of quality.refuse'):
        ingest(month(1), month(1), refuse=["repeat"])
    assert monitoring.status(tmp_path)["snapshots"] == ["2020-01", "2020-01"]


RICH = {"type": "expect_column_values_to_be_between", "column": "Income", "max_value": 1e6}


def with_outliers():
    frame = month(1)
    frame.loc[[5, 390], "income"] = 5e6
    return frame


def test_an_own_expectation_refuses_by_default_and_names_the_line(ingest):
    with pytest.raises(
        monitoring.ScorewatchError, match=r'line 7, column "income": "5000000.0" fails expect_'
    ):
        ingest(with_outliers(), expectations=[RICH])


def test_an_own_expectation_can_set_rows_aside_into_a_file(ingest, tmp_path, monkeypatch):
    monkeypatch.setattr(batches, "BATCH_CELLS", 2000)
    ingest(with_outliers(), expectations=[RICH | {"action": "set aside"}])
    [path] = (tmp_path / "set-aside").iterdir()
    rows = list(csv.DictReader(path.open(encoding="utf-8-sig")))
    assert [(row["line"], row["id"]) for row in rows] == [("7", "5"), ("392", "390")]
    assert "max_value" in rows[0]["reason"]


@pytest.mark.parametrize(
    ("expectation", "passes"),
    [
        (
            {
                "type": "expect_column_mean_to_be_between",
                "column": "score",
                "min_value": 590,
                "max_value": 610,
            },
            True,
        ),
        ({"type": "expect_column_mean_to_be_between", "column": "score", "min_value": 700}, False),
        ({"type": "expect_table_row_count_to_equal", "value": 400}, True),
        ({"type": "expect_column_values_to_be_unique", "column": "income"}, False),
        ({"type": "expect_column_values_to_be_in_set", "column": "home", "value_set": ["own"]}, False),
        (RICH | {"mostly": 0.995}, True),
    ],
)
def test_own_expectations_judge_the_whole_file_whatever_the_batches(ingest, monkeypatch, expectation, passes):
    monkeypatch.setattr(batches, "BATCH_CELLS", 2000)
    assert (ingest(with_outliers(), expectations=[expectation | {"action": "warn"}]) == {}) == passes


@pytest.mark.parametrize(("statistic", "is_shown"), [("mean", True), ("max", False)])
def test_a_result_gives_an_observed_mean_but_not_one_rows_value(ingest, tmp_path, statistic, is_shown):
    limit = {"type": f"expect_column_{statistic}_to_be_between", "column": "income", "max_value": 1}
    ingest(month(1), expectations=[limit | {"action": "warn"}])
    [warning] = (each for each in monitoring.run(tmp_path)[0]["warnings"] if "fails" in each)
    assert (f"found {int(month(1).income.agg(statistic))}" in warning) == is_shown


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"type": "expect_column_values_to_be_betwen"}, 'Did you mean "expect_column_values_to_be_between"'),
        ({"column": "incme"}, 'Did you mean "income"'),
        ({"most": 3}, "arguments of expect_column_values_to_be_between cannot be used"),
        ({"column": "home"}, "could not be run"),
    ],
)
def test_a_broken_expectation_is_not_blamed_on_the_data(ingest, change, words):
    with pytest.raises(monitoring.ScorewatchError, match=words):
        ingest(month(1), expectations=[RICH | change])
