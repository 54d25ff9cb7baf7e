import copy
import re

import pytest

from tests.reports import render
from tests.reports.edits import with_ginis
from tests.reports.examples import HOSTILE, STATES
from tests.reports.reading import Page, percent, points


@pytest.mark.parametrize("state", STATES)
def test_pages_are_small_self_contained_and_repeatable(made, state):
    result = made(state)
    before = copy.deepcopy(result)
    written = render.pages(result)
    assert result == before
    assert written == render.pages(before)
    for html in written:
        page = Page(html)
        assert len(html.encode()) < 1_000_000
        assert not re.search(r"<script|src=|url\(|@import|https?:", html)
        assert not re.search(r"\b(None(?! of)|nan|inf)\b|n/a to|&lt;", page.text)


@pytest.mark.parametrize("simulated", [True, False])
def test_simulated_data_are_announced_on_every_page(made, simulated):
    for html in render.pages(made("promote") | {"simulated": simulated}):
        assert ("Simulated data." in Page(html).text[:200]) == simulated


def test_users_text_stays_text(made):
    result = made("hostile")
    assert HOSTILE in {row["characteristic"] for row in result["refresh"]["scorecard"]}
    result["warnings"].append(HOSTILE)
    result["provenance"]["files"][0]["name"] = result["stability"]["score"]["bins"][0]["bin"] = HOSTILE
    for page in map(Page, render.pages(result)):
        assert HOSTILE in page.text
        assert not [tag for tag in page.tags if tag.get("id") == "theirs"]


def test_the_trend_is_drawn_to_scale_and_breaks_at_a_new_champion(made):
    result = with_ginis(made("green"), [0.3, 0.12, 0.48, 0.54], ["v1", "v1", "v2", "v2"])
    result["discrimination"]["development_gini"] = 0.513
    page = Page(render.pack(result).partition('aria-label="Contents"')[0])
    # Four months across, and 0% to 60% upwards.
    lines = [tag["points"] for tag in page.styled("now") if tag["tag"] == "polyline"]
    assert lines == ["12.5,50 37.5,80", "62.5,20 87.5,10"]
    assert "66.67%" in [tag["y1"] for tag in page.styled("limit red")]
    assert "50%" in [tag["x1"] for tag in page.styled("change")]
    assert ("50%", "14.5%") in [(tag["x1"], tag["y1"]) for tag in page.styled("reference")]


def test_the_comparison_gives_the_evidence_in_order(made):
    result = made("promote")
    text, test = Page(render.comparison(result)).text, result["refresh"]
    first_bin = next(row["bin"] for row in test["scorecard"] if row["bin"].startswith("[-inf,"))
    parts = [
        "Recommendation: promote v2.",
        percent(test["champion_gini"]),
        f"{percent(test['champion_gini_low'])} to {percent(test['champion_gini_high'])}",
        *(percent(test["challenger_gini"]), points(test["gain"])),
        f"{points(test['gain_low'])} to {points(test['gain_high'])}",
        *("month by month", "ROC curves", "meets all four.", f"under {first_bin[6:-1]}"),
        *("Limits of the evidence", "accepted applicants", f"0 of {test['accounts']:,}"),
        "scorewatch promote v2 --by",
    ]
    for part in parts:
        assert part in text
        text = text.partition(part)[2]


def test_a_losing_challenger_is_shown_as_one(made):
    text = Page(render.comparison(made("keep"))).text
    assert "Recommendation: keep v1." in text
    assert text.count("Not met") == 3
    assert "against the recommendation" in text


def test_there_is_no_comparison_without_a_refresh(made):
    with pytest.raises(ValueError, match="no refresh"):
        render.comparison(made("green"))
