"""The states that tests/reports renders, and sizes that no small run reaches."""

import pytest

from tests.browser.checks import faults
from tests.reports import render
from tests.reports.edits import stretched

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("state", ["keep", "recalibrate", "undecided", "promoted", "no champion", "crowded"])
def test_pages_fit_a_desk_screen_a_phone_and_paper(browser, made, state, tmp_path):
    for number, html in enumerate(render.pages(made(state))):
        path = tmp_path / f"{number}.html"
        path.write_text(html, encoding="utf-8")
        assert faults(browser, path) == []


def audit_with_a_long_name(made):
    trail = made("trail")
    trail[-2]["detail"]["by"] = "W" * 200
    return render.audit(trail, simulated=True)


def backtest_with_many_promotions(made):
    result = stretched(made("backtest"), 108, range(6, 108, 6))
    for each in result["policy"]["promotions"]:
        each |= {"family": "bayesian-probit", "window": "since-break"}
    return render.backtest(result)


@pytest.mark.parametrize("page", [audit_with_a_long_name, backtest_with_many_promotions])
def test_pages_that_belong_to_no_month_fit_too(browser, made, page, tmp_path):
    path = tmp_path / "page.html"
    path.write_text(page(made), encoding="utf-8")
    assert faults(browser, path) == []


def test_the_first_screen_holds_the_verdict_the_action_and_the_trend(browser, made):
    page = browser.new_page(viewport={"width": 1280, "height": 800})
    for html in render.pages(made("promote")):
        page.set_content(html)
        for selector in ("h1", ".action", ".xy"):
            box = page.locator(selector).first.bounding_box()
            assert box["y"] + box["height"] <= 800
