"""The pack, the email and the workbook of a behavioural score for borrowers."""

import io
import re

import openpyxl
import pandas as pd
import pytest

import monitoring
from monitoring.reports import migration
from monitoring.reports.pages import monitoring_page
from monitoring.reports.rendering import render
from monitoring.reports.terms import reworded
from monitoring.reports.workbook import workbook
from monitoring.simulation import credit_bureau
from tests import kit
from tests.browser.runs import BUREAU
from tests.reports import examples


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """The first month, and one with outcomes. There are 45 grades."""
    months = credit_bureau.snapshots(credit_bureau.Bureau(months=11, borrowers=1200, trouble=0.015))
    loans = pd.concat([table.to_pandas() for _, table in months])
    loans["score"] = (700 - 200 * loans.debt_to_income - 4 * loans.enquiries - loans.days_past_due).round()
    champion = {"score": "score", "higher_is": "safer", "bands": list(range(580, 668, 2))}
    development = {"from": "2021-01", "to": "2021-01"}
    folder = kit.workspace(
        tmp_path_factory.mktemp("bureau"), BUREAU, unit="borrower", champion=champion, development=development
    )
    monitoring.ingest(folder, kit.save(loans, folder / "book.parquet"))
    return [monitoring.run(folder, month=month, defer_refresh=True) for month in ("2021-01", "2021-11")]


def text(html):
    return " ".join(re.sub("<[^>]+>", " ", html.partition("<body>")[2].partition("<h3>Settings")[0]).split())


def sheet(result, name):
    return list(openpyxl.load_workbook(io.BytesIO(workbook(result)))[name].values)[3:]


def test_nothing_speaks_of_accounts_opened_or_of_time_on_book(results):
    for result in results:
        said = text(monitoring_page(result)) + render("alert.txt", result, attached=[], restated="")
        # The gate reads loans, and history is counted loan by loan.
        said = re.sub("(Each|absent|show the) account", "", said)
        assert not re.findall(r".{30}(?:[Aa]ccount|(?<!tables were )opened|on book|rejected).{30}", said)
    assert "borrowers scored in July 2021" in said


def test_the_pack_gives_the_results_own_figures(results):
    said, found, behaviour = (
        text(monitoring_page(results[1])),
        results[1]["migration"],
        results[1]["behaviour"],
    )
    assert (
        f"Since July 2021, {found['moves']['down']:.1%} of the {found['moves']['accounts']:,} borrowers"
        in said
    )
    assert f"Upper bandwidth {found['upper_bandwidth']['value']:.3f}" in said
    assert f"The cohort of November 2021 {behaviour['scored']:,}" in said
    assert f"Another {behaviour['in_default']} had a loan in default" in said
    assert f"Of the cohort, {behaviour['short_history']} (" in said
    assert "utilisation Balance over limit" in said


def test_a_month_with_no_matrix_says_why(results):
    assert "cannot be measured. There is no snapshot from" in text(monitoring_page(results[0]))
    assert ("Migration", "Rating migration", 0, results[0]["migration"]["reason"]) in sheet(
        results[0], "Contents"
    )


def test_many_grades_are_drawn_together_and_lose_nobody(results):
    found = results[1]["migration"]
    drawn = migration.matrix(found)
    assert [each["name"] for each in drawn["columns"]][-3:] == ["43 to 45", "Defaulted", "Left"]
    assert (
        sum(row["accounts"] for row in drawn["rows"]) == found["totals"]["start"] + found["totals"]["entered"]
    )
    corner = sum(sum(row["counts"][:3]) for row in found["rows"][:3]) / drawn["rows"][0]["accounts"]
    assert drawn["rows"][0]["cells"][0]["text"] == f"{100 * corner:.0f}"


def test_the_workbook_holds_the_whole_matrix_and_says_what_it_counts(results):
    found = results[1]["migration"]
    headings, *rows = sheet(results[1], "Migration")
    assert list(headings) == ["Grade", "Borrowers", *found["columns"]]
    assert [list(row[2:]) for row in rows] == [row["counts"] for row in found["rows"]]
    assert "Loans" in sheet(results[1], "Roll rates")[0]
    assert sheet(results[1], "Early Gini")[0][:3] == ("Months after scoring", "Cohorts", "Borrowers")


def test_a_statistics_reason_is_put_in_the_results_own_terms(results):
    result = results[0] | {"concentration": {"reason": "no new account has a score"}}
    assert reworded(result)["concentration"]["reason"] == "no borrower has a score"


def test_a_result_from_before_these_parts_renders_without_them():
    older = {key: part for key, part in examples.result().items() if key not in ("behaviour", "migration")}
    said = text(monitoring_page(older))
    assert "A cohort is the accounts opened in one month" in said
    assert "migration" not in said
