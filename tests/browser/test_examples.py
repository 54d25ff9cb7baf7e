"""Made-up results, for states that a small run does not reach."""

import pytest

from monitoring.reports.audit import audit_page
from monitoring.reports.backtest import backtest_page
from monitoring.results import rounded
from tests.browser.checks import faults
from tests.refresh.strategy.books import book, measured
from tests.reports.decision_examples import PROMOTION, backtest, trail
from tests.reports.examples import STATES, pages

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("state", ["keep", "recalibrate", "undecided", "promoted", "no champion", "crowded"])
def test_pages_fit_a_desk_screen_a_phone_and_paper(browser, state, tmp_path):
    for number, html in enumerate(pages(STATES[state]())):
        path = tmp_path / f"{number}.html"
        path.write_text(html, encoding="utf-8")
        assert faults(browser, path) == []


OTHER_PAGES = {
    "audit": lambda: audit_page(
        "Loans", True, trail(PROMOTION, PROMOTION | {"by": "W" * 200, "override": True})
    ),
    "backtest": lambda: backtest_page(backtest(108, range(6, 108, 6))),
}


@pytest.mark.parametrize("kind", OTHER_PAGES)
def test_pages_that_belong_to_no_month_fit_too(browser, kind, tmp_path):
    path = tmp_path / f"{kind}.html"
    path.write_text(OTHER_PAGES[kind](), encoding="utf-8")
    assert faults(browser, path) == []


def test_the_first_screen_holds_the_verdict_the_action_and_the_trend(browser):
    page = browser.new_page(viewport={"width": 1280, "height": 800})
    figures = STATES["promote"]()
    figures["refresh"]["strategy"] = rounded(measured(book(1), book(2)))
    for html in pages(figures):
        page.set_content(html)
        for selector in ("h1", ".action", ".xy"):
            box = page.locator(selector).first.bounding_box()
            assert box["y"] + box["height"] <= 800
