import re

import pytest

from monitoring.reports.rendering import render
from monitoring.reports.strategy_findings import amount, worth
from monitoring.results import rounded, to_json
from tests.refresh.strategy.books import ECONOMICS, book, measured
from tests.reports import examples

EARLIER, LATER = book(1), book(2)


def result(strategy):
    return examples.result() | {"refresh": examples.refresh() | {"strategy": rounded(strategy)}}


def page(strategy):
    to_json(strategy)
    return render("sections/strategy.html", result(strategy))


def test_a_gain_is_stated_a_year_and_for_accepted_applicants_only():
    found = measured(EARLIER, LATER)
    said = worth(result(found))
    assert f"EUR\u00a0{amount(2 * found['gain']['value'])} more than" in said
    assert "accepted applicants only" in said
    assert "nil" not in said


def test_a_loss_is_called_a_loss():
    assert re.search(
        "less than the champion.*That is a loss", worth(result(measured(EARLIER, LATER, swapped=True)))
    )


def test_a_gain_that_could_be_nil_says_so():
    same = [frame.assign(new=-frame.old) for frame in (EARLIER, LATER)]
    assert re.search("the same as.*could be nil", worth(result(measured(*same))))


def test_without_economics_the_page_names_the_settings_and_no_amount():
    found = measured(EARLIER, LATER, {"currency": "EUR", "margin": 0.02})
    assert "needs average_loan, years and cost_of_bad" in worth(result(found))
    html = page(found)
    assert re.findall('<section id="(.+?)"', html) == ["cut-offs", "swap-sets", "referral-zones"]
    assert "<code>loss_given_default</code>" in html
    assert "EUR" not in html


def test_a_small_hold_out_is_grey_with_its_reason():
    html = page(measured(EARLIER, LATER[:20]))
    assert "status grey" in html
    assert "too few bads" in html


def test_a_result_without_a_strategy_has_no_section():
    assert not page(None).strip()


def test_the_currency_stays_text():
    assert "<i>" not in page(measured(EARLIER, LATER, ECONOMICS | {"currency": "<i>"}))


@pytest.mark.parametrize(
    ("changes", "economics", "words"),
    [
        ({"old": 600.0, "new": 0.0}, {}, "There are no swap sets"),
        ({"old": 600.0, "new": 0.0}, {"cost_of_bad": 1e6}, "accepts no account to price"),
        ({"old": 600.0}, {"target_bad_rate": 0.001}, "No cut-off of the champion met it"),
        ({}, {"cost_of_bad": 0.01}, "leaves nothing to swap"),
        ({}, {"years": None}, "its cut-off for the target bad rate"),
    ],
)
def test_cutoffs_at_the_extremes_are_put_in_words(changes, economics, words):
    html = page(measured(EARLIER.assign(**changes), LATER.assign(**changes), ECONOMICS | economics))
    assert words in html
    assert not re.search(r"\b(nan|inf|None)\b", html)
