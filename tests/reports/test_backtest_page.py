import re

import pytest

from tests.reports import render
from tests.reports.edits import stretched
from tests.reports.reading import Page, month_name


def test_the_headline_is_the_policys_lead_over_the_frozen_champion(made):
    result = made("backtest")
    lead = 100 * (result["policy"]["gini"] - result["frozen"]["gini"])
    assert f"The policy would have added {lead:.1f} points of Gini." in Page(render.backtest(result)).text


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
def test_the_verdict_is_in_words(made, changes, headline):
    text = Page(render.backtest(stretched(made("backtest"), **changes))).text
    assert headline in text
    assert not re.search(r"\b(None|nan)\b", text)


def test_the_average_weighs_cohorts_by_their_bads_and_looks_only_back(made):
    result = made("backtest")
    rows = [("2020-01", 0.1, 30), ("2020-02", 0.5, 10), ("2020-07", 0.2, 20), ("2020-08", 0.6, 20)]
    result["by_cohort"] = [
        result["by_cohort"][0] | {"cohort": cohort, "frozen_gini": gini, "policy_gini": gini, "bads": bads}
        for cohort, gini, bads in rows
    ]
    lines = [tag["points"] for tag in Page(render.backtest(result)).styled("now") if tag["tag"] == "polyline"]
    # The chart runs from 60% at the top to 0%.
    drawn = [0.6 * (1 - float(point.split(",")[1]) / 100) for line in lines for point in line.split()]
    assert drawn == pytest.approx([0.1, 8 / 40, 9 / 30, 16 / 40], abs=1e-4)


def test_promotions_are_marked_where_they_take_effect(made):
    result = stretched(made("backtest"), promoted=(24, 42, 70))
    page = Page(render.backtest(result))
    # The first is the legend's.
    assert [tag["x1"] for tag in page.styled("change")][1:] == ["40%", "70%"]
    assert "not in the result: v4." in page.text
    assert "ranked 36 better than the frozen champion, 0 worse and 24 the same" in page.text
    assert f"{month_name(result['policy']['refreshes'][-1]['month'])}: Too few bads." in page.text
