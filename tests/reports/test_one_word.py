"""A count, a Gini, a grade and a label read the same on every page."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import monitoring
from monitoring.simulation import credit_bureau
from tests import kit
from tests.reports import render
from tests.reports.examples import CALM, SETTINGS, ingested
from tests.reports.reading import opened, percent, section, table, values, words


@pytest.fixture(scope="module")
def bureau_loans():
    months = credit_bureau.snapshots(credit_bureau.Bureau(months=12, borrowers=900, trouble=0.02))
    return pd.concat([each.to_pandas() for _, each in months])


def refreshed(folder, loans, base, **changes):
    workspace = ingested(folder, loans, base, **changes)
    return monitoring.refresh(workspace), (workspace / "reports/models/v2.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("unit", "max_rows"), [("borrower", 300_000), pytest.param("account", 2000, marks=pytest.mark.slow)]
)
def test_the_comparison_and_the_model_document_count_alike(tmp_path, bureau_loans, unit, max_rows):
    search = {
        "families": ["logit", "probit"],
        "windows": ["all"],
        "detect_breaks": False,
        "max_rows": max_rows,
    }
    result, document = refreshed(
        tmp_path,
        bureau_loans.assign(score=700 - 200 * bureau_loans.debt_to_income),
        kit.BUREAU,
        unit=unit,
        champion={"score": "score", "higher_is": "safer"},
        development={"from": "2021-01", "to": "2021-01"},
        policy={"holdout_cohorts": 1},
        refresh=search,
    )
    html, refresh = render.comparison(result), result["refresh"]
    logit, probit = (each["training_gini"] for each in refresh["candidates"])
    assert table(section(document, "performance"), "<tbody>")[0][4] == percent(logit)
    assert probit == pytest.approx(logit, abs=0.02)
    assert f"on {refresh['recalibration']['accounts']:,} {unit}-months" in words(html)
    assert f"trained on {refresh['training_accounts']:,} {unit}-months" in words(html)
    heading = f"{unit.capitalize()}-months"
    assert heading in table(section(html, "the-candidates"), "<thead>")[0]
    assert heading in table(section(document, "binning"), "<thead>")[0]
    book = opened(result)
    assert values(book["Candidates"], heading)[0] == values(book["Refresh"], f"Training {unit}-months")[0]
    assert values(book["Refresh"], f"{unit.capitalize()}s") == [refresh["accounts"]]


def test_a_stored_training_gini_of_every_month_is_named(made):
    result = made("borrowers")
    assert "Every Gini counts a borrower once" in words(render.comparison(result))
    for candidate in result["refresh"]["candidates"]:
        del candidate["counted_once"]
    assert "The training Gini is of all those borrower-months" in words(render.comparison(result))


def test_grade_one_is_the_safest_in_every_table(made):
    result = made("borrowers")
    assert "1: 666 or more" in words(section(render.pack(result), "rating-migration"))
    assert "champion's grades, by score. 1 : 666 or more" in words(render.comparison(result))
    assert result["refresh"]["grade_moves"]["champion"][0] == "[-inf,580)"


def test_no_page_or_sheet_has_a_long_edge_but_the_result_keeps_them(tmp_path):
    loans = kit.book(replace(CALM, months=14, new_accounts=500))
    account = pd.factorize(loans.loan_id)[0]
    noise = np.random.default_rng(0).normal(size=account.max() + 1)[account]
    result, document = refreshed(
        tmp_path,
        loans.assign(score=560 + loans.age + 10 * noise, ratio=noise / 7),
        SETTINGS,
        champion={"score": "score", "higher_is": "safer"},
        characteristics={"numeric": ["age", "income", "ratio"], "segments": ["ratio"]},
        economics=kit.ECONOMICS,
    )
    long = re.compile(r"\d\.\d{7}")
    assert long.search(result["stability"]["score"]["bins"][1]["bin"])
    cells = [
        cell for sheet in opened(result) for row in sheet.values for cell in row if isinstance(cell, str)
    ]
    pages = [re.sub("<style>.*?</style>", "", page, flags=re.S) for page in (*render.pages(result), document)]
    assert [text for text in [*cells, *" ".join(map(words, pages)).split()] if long.search(text)] == []
