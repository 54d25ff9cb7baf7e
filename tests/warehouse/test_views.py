import re
from pathlib import Path

import duckdb
import pytest

import monitoring
from monitoring.month_result import MonthResult
from monitoring.warehouse import ledger
from monitoring.workspace.workspace import open_workspace
from tests import kit

PAGE = (Path(__file__).parents[2] / "docs" / "warehouse.md").read_text(encoding="utf-8")
RED = "2022-03"
ODD = 'it\'s "odd".$[*] 年龄'


@pytest.fixture(scope="module")
def story(tmp_path_factory, crisis_book):
    """A red month with a refresh and a promotion, and a month before any outcome was known."""
    folder = tmp_path_factory.mktemp("views") / "loans"
    numeric = [ODD if name == "age" else name for name in kit.SIMULATED["characteristics"]["numeric"]]
    kit.workspace(folder, kit.SIMULATED, characteristics={"numeric": numeric})
    monitoring.ingest(
        folder, kit.save(crisis_book.rename(columns={"age": ODD}), folder.parent / "book.parquet")
    )
    results = [monitoring.run(folder, month=month) for month in ("2019-01", RED)]
    monitoring.promote(folder, "v2", by="Reviewer", reason="It's better")
    return folder, results


def view(folder, name, where="true"):
    with duckdb.connect(folder / "warehouse.duckdb", read_only=True) as bare:
        return bare.sql(f"from bi.{name} where {where}").to_arrow_table().to_pylist()


def pick(rows, keys):
    return [[row[key] for key in keys.split()] for row in rows]


def test_the_page_lists_every_view_with_its_columns_and_types(story):
    documented = [
        (name, column, kind)
        for name, section in re.findall(r"^## `bi\.(\w+)`\n(.*?)(?=^## |\Z)", PAGE, re.DOTALL | re.MULTILINE)
        for columns, kind in re.findall(r"^\| (`.+?) \| (\w+) \| .+ \|$", section, re.MULTILINE)
        for column in re.findall(r"`(\w+)`", columns)
    ]
    real = "select table_name, column_name, lower(data_type) from duckdb_columns() where schema_name = 'bi'"
    assert sorted(documented) == sorted(kit.query(story[0], real))
    assert {kind for *_, kind in documented} <= {
        *["varchar", "double", "bigint", "integer", "boolean", "date", "timestamp"]
    }


def test_every_column_finds_its_figure(story):
    empty = set()
    for name in re.findall(r"^## `bi\.(\w+)`", PAGE, re.MULTILINE):
        rows = view(story[0], name)
        empty |= {column for column in rows[0] if all(row[column] is None for row in rows)}
    # Only a restatement, a grey check or a failed check fills these.
    assert empty <= {"first_reported_status", "reason", "month", "detail", "failed_rows"}


def test_the_views_hold_the_results_figures(story):
    folder, results = story
    red, now = results[-1], f"month = '{RED}'"
    months = sorted(view(folder, "months"), key=lambda row: row["month"])
    assert pick(months, "month status champion") == pick(results, "month status champion")
    keys = "accounts bads gini gini_low gini_high ks"
    assert pick(months, keys) == pick([each["discrimination"] for each in results], keys)

    checks = {"score": red["stability"]["score"], **red["stability"]["characteristics"]}
    assert ODD in checks
    assert {row["name"]: row["psi"] for row in view(folder, "stability", now)} == {
        name: check["psi"] for name, check in checks.items()
    }
    bins = sorted(view(folder, "stability_bins", now), key=lambda row: row["bin_order"])
    for name, check in checks.items():
        keys = "bin accounts development_share share psi points"
        assert pick([row for row in bins if row["name"] == name], keys) == pick(check["bins"], keys)

    grades = sorted(view(folder, "calibration", now), key=lambda row: row["grade_order"])
    keys = "grade accounts bads bad_rate mean_pd p_value beyond_limit status"
    assert pick(grades, keys) == pick(red["calibration"]["grades"], keys)
    assert sorted(pick(view(folder, "segments", now), "kind column_name group_name gini")) == sorted(
        [kind, column, group["group"], group["discrimination"]["gini"]]
        for kind, section in (("segment", "segments"), ("protected", "fairness"))
        for column, groups in red[section].items()
        for group in groups
    )
    assert sorted(pick(view(folder, "early_reads", now), "months_on_book gini bad_rate")) == [
        [read["months_on_book"], read["gini"]["gini"], read["bad_rate"]["bad_rate"]]
        for read in red["early_warning"]["reads"]
    ]
    keys = "challenger champion_gini challenger_gini gain p_value recommendation"
    assert pick(view(folder, "refreshes"), keys) == pick([red["refresh"]], keys)
    assert pick(view(folder, "decisions"), "version reason") == [["v2", "It's better"]]


def test_files_and_their_checks_are_listed(story, crisis_book):
    folder, results = story
    assert pick(view(folder, "files"), "name stored_rows first_month is_current") == [
        ["book.parquet", len(crisis_book), "2018-01", True]
    ]
    listed = pick(view(folder, "gate_checks"), "check_name action passed")
    assert all(check in listed for check in pick(results[-1]["data"]["checks"], "check action passed"))


def test_a_restatement_replaces_its_month(story, tmp_path):
    red = story[1][-1]
    restated = red | {
        "status": "amber",
        "refresh": None,
        "restatement": {"first_reported": {"status": "red"}},
    }
    summary = MonthResult.from_document(red).summary()
    with open_workspace(kit.workspace(tmp_path, kit.TINY)) as opened:
        for revision, document in enumerate([red, restated], start=1):
            ledger.add_result(opened.database, revision, [], summary, document)
    assert pick(view(tmp_path, "months"), "revision status first_reported_status") == [[2, "amber", "red"]]
    assert len(view(tmp_path, "calibration")) == len(red["calibration"]["grades"])
    assert view(tmp_path, "refreshes") == []
