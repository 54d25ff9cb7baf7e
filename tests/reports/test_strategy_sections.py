import json
import re

import pytest

from monitoring.results import to_json
from tests.challenger.strategy.books import book, measured
from tests.kit import ECONOMICS
from tests.reports import render
from tests.reports.reading import section

EARLIER, LATER = book(1), book(2)


@pytest.fixture
def page(made):
    """A comparison with the strategy that the product measures on other books, in place of its own."""

    def with_strategy(strategy):
        result = made("promote")
        result["refresh"]["strategy"] = json.loads(to_json(strategy))
        return render.comparison(result)

    return with_strategy


def worth(html):
    return re.search("<b>In money.</b>(.*?)</p>", html, re.S)[1]


def strategy_sections(html):
    """Those between the moves between grades and the scorecards."""
    names = re.findall('<section id="(.+?)"', html)
    return {
        name: section(html, name)
        for name in names[names.index("moves-between-grades") + 1 : names.index("the-scorecards")]
    }


def test_a_gain_is_stated_a_year_and_for_accepted_applicants_only(made):
    result = made("promote")
    said, refresh = worth(render.comparison(result)), result["refresh"]
    a_year = (
        12
        / result["provenance"]["settings"]["policy"]["holdout_cohorts"]
        * refresh["strategy"]["gain"]["value"]
    )
    assert f"EUR\u00a0{float(f'{a_year:.3g}'):,.0f} more than" in said
    assert "accepted applicants only" in said
    assert "nil" not in said


def test_a_loss_is_called_a_loss(page):
    said = worth(page(measured(EARLIER, LATER, swapped=True)))
    assert re.search("less than the champion.*That is a loss", said)


def test_a_gain_that_could_be_nil_says_so(page):
    same = [frame.assign(new=-frame.old) for frame in (EARLIER, LATER)]
    assert re.search("the same as.*could be nil", worth(page(measured(*same))))


def test_without_economics_the_page_names_the_settings_and_no_amount(made):
    result = made("keep")
    assert result["provenance"]["settings"]["economics"]["currency"] == "EUR"
    html = render.comparison(result)
    assert "needs average_loan, years and cost_of_bad" in worth(html)
    assert list(strategy_sections(html)) == ["cut-offs", "swap-sets", "referral-zones"]
    assert "<code>loss_given_default</code>" in html
    assert "EUR" not in html.partition('<section id="provenance">')[0]


def test_a_small_hold_out_is_grey_with_its_reason(page):
    [markup] = strategy_sections(page(measured(EARLIER, LATER[:20]))).values()
    assert "status grey" in markup
    assert "too few bads" in markup


def test_a_result_without_a_strategy_has_no_section(page):
    assert not strategy_sections(page(None))


def test_the_currency_stays_text(made):
    result = made("hostile")
    html = render.comparison(result)
    assert result["refresh"]["strategy"]["economics"]["currency"] not in html
    assert "&lt;b id=theirs&gt;" in section(html, "worth-in-money")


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
def test_cutoffs_at_the_extremes_are_put_in_words(page, changes, economics, words):
    html = page(measured(EARLIER.assign(**changes), LATER.assign(**changes), ECONOMICS | economics))
    markup = "".join(strategy_sections(html).values())
    assert words in markup
    assert not re.search(r"\b(nan|inf|None)\b", markup)
