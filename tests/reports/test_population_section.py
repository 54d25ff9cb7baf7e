import re

import pytest

from monitoring.policy.populations import judge_populations
from monitoring.reports.pages import comparison_page
from monitoring.results import rounded
from monitoring.settings import Policy
from tests.refresh.populations import cell, population
from tests.refresh.strategy.books import book, measured
from tests.reports.examples import STATES
from tests.reports.test_pages import Page
from tests.reports.test_workbook import opened

HOSTILE = "=<script>lease</script>"


def with_populations(**settings):
    """The figures are inputs to the page, not measurements."""
    stale, home = cell(0.2), cell(None)
    listed = [
        population("card", stale, cell(0.1), {"card": home, "mortgage": cell(0.3), "car": cell(0.01)}),
        population("mortgage", stale, cell(0, 0.005), {"card": cell(0.25), "mortgage": home, "car": cell(0)}),
        population("car", stale, cell(0.01, 0.05), {"card": cell(0), "mortgage": cell(0), "car": home}),
        population(HOSTILE, home, home, dict.fromkeys(["card", "mortgage", "car"], home), "too few bads"),
    ]
    result = STATES["promote"]()
    figures = {"family": "logit", "folds": None, "columns": {"type": listed}, "left_out": {"type": 3}}
    result["refresh"]["populations"] = judge_populations(figures, Policy())
    result["provenance"]["settings"] |= settings
    return result


def test_each_population_gets_its_answer_in_a_sentence():
    text = Page(comparison_page(with_populations())).text
    for part in (
        "A scorecard of its own would rank materially better for type = card.",
        "Yes: a local model's gain over the whole-book challenger is +10.0 points of Gini (+8.0 to +12.0)",
        "No: a local model's gain over the whole-book challenger is +0.0 points of Gini (−1.0 to +1.0)",
        "Unproven: a local model's gain over the whole-book challenger is +1.0 points of Gini (−8.8 to +10.8)",
        "The champion does lose 20.0 points here, but that alone argues for a new model, not for a local one.",
        "Not judged: too few bads.",
        "in 2 of 6 tests. The largest loss is 30.0 points of Gini, by the mortgage model on card.",
        "Not measured: 3 smaller populations.",
    ):
        assert part in text


def test_a_populations_name_stays_text():
    result = with_populations()
    assert "<script>" not in comparison_page(result)
    name = opened(result)["Populations"]["B8"]
    assert (name.value, name.data_type) == (HOSTILE, "s")


def test_the_workbook_holds_every_cell():
    headings, *rows = opened(with_populations())["Cross-population"].iter_rows(min_row=4, values_only=True)
    assert len(rows) == 4 * 5
    row = dict(zip(headings, rows[3], strict=True))
    assert [row[key] for key in ("Population", "Fitted on", "Gini lost", "Loses")] == [
        "card",
        "mortgage",
        0.3,
        True,
    ]


@pytest.mark.parametrize("stored", [{}, {"populations": None}, {"populations": {"columns": {}}}])
def test_nothing_is_shown_without_populations(stored):
    result = STATES["promote"]()
    result["refresh"] |= stored
    assert "Local or imported" not in comparison_page(result)
    assert not {"Populations", "Cross-population"} & set(opened(result).sheetnames)


def test_a_behavioural_comparison_of_borrowers_speaks_of_neither_accounts_nor_a_years_lending():
    result = with_populations(kind="behavioural", unit="borrower")
    result["refresh"] |= {"strategy": rounded(measured(book(1), book(2))), "shared_borrowers": 10}
    text = Page(comparison_page(result)).text.rpartition("Provenance")[0]
    assert "The same borrowers are in training and in the hold-out, in different months" in text
    assert "On the hold-out's borrowers, the challenger earns" in text
    assert not re.findall(r".{30}\b(?:[Aa]ccounts?|opened|accepted applicants|A year|year's lending)\b", text)
