import re

import pytest

from monitoring.reports.backtest import backtest_page, moving_average
from tests.reports.decision_examples import backtest
from tests.reports.test_pages import Page


@pytest.mark.parametrize(
    ("changes", "headline"),
    [
        # 36 of the 60 cohorts gain or lose 20 points.
        ({}, "The policy would have added 12.0 points of Gini."),
        ({"gain": -0.2}, "The policy would have lost 12.0 points of Gini."),
        ({"gain": 0}, "The policy would have made no difference to Gini."),
        ({"promoted": ()}, "The policy would have kept the champion."),
        ({"promoted": (60,)}, "Too early to tell"),
        ({"months": 0, "promoted": ()}, "No cohort could be judged."),
    ],
)
def test_the_verdict_is_in_words(changes, headline):
    text = Page(backtest_page(backtest(**changes))).text
    assert headline in text
    assert not re.search(r"\b(None|nan)\b", text)


def test_the_average_weighs_cohorts_by_their_bads_and_looks_only_back():
    rows = [("2020-01", 0.1, 30), ("2020-02", 0.5, 10), ("2020-07", 0.2, 20)]
    cohorts = [{"cohort": cohort, "gini": gini, "bads": bads} for cohort, gini, bads in rows]
    assert [y for _, y in moving_average(cohorts, "gini")] == pytest.approx([0.1, 8 / 40, 9 / 30])


def test_promotions_are_marked_where_they_take_effect():
    page = Page(backtest_page(backtest(promoted=(24, 42, 70))))
    # The first is the legend's.
    assert [tag["x1"] for tag in page.styled("change")][1:] == ["40%", "70%"]
    assert "not in the result: v4." in page.text
    assert "ranked 36 better than the frozen champion, 0 worse and 24 the same" in page.text
    assert "March 2004: Too few bads." in page.text
