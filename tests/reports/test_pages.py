import copy
import re
from html.parser import HTMLParser

import pytest

from monitoring.reports.pages import comparison_page, monitoring_page
from tests.reports.examples import STATES, pages, refresh, result, shift


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(re.sub(r"<style>.*?</style>", "", html, flags=re.S))
        self.text = " ".join(self.text.split())

    def handle_starttag(self, tag, attrs):
        self.tags.append({"tag": tag, **dict(attrs)})

    def handle_data(self, data):
        self.text += data

    def styled(self, style):
        return [tag for tag in self.tags if tag.get("class") == style]


@pytest.mark.parametrize("state", STATES)
def test_pages_are_small_self_contained_and_repeatable(state):
    figures = STATES[state]()
    before = copy.deepcopy(figures)
    written = pages(figures)
    assert figures == before
    assert written == pages(before)
    for html in written:
        page = Page(html)
        assert len(html.encode()) < 1_000_000
        assert not re.search(r"<script|src=|url\(|@import|https?:", html)
        assert not re.search(r"\b(None|nan|inf)\b|n/a to|&lt;", page.text)


@pytest.mark.parametrize("simulated", [True, False])
def test_simulated_data_are_announced_on_every_page(simulated):
    for html in pages(result(refresh=refresh(), simulated=simulated)):
        assert ("Simulated data." in Page(html).text[:200]) == simulated


def test_users_text_stays_text():
    text = '"><b id="theirs">{{ 7 * 7 }}'
    figures = result(
        name=text,
        warnings=[text],
        score=shift(labels=[text]),
        characteristics={text: shift(0.4, "red", [text])},
        refresh=refresh() | {"scorecard": [{"characteristic": text, "bin": text, "points": 1.0}]},
    )
    figures["provenance"]["files"][0]["name"] = text
    for page in map(Page, pages(figures)):
        assert text in page.text
        assert not [tag for tag in page.tags if tag.get("id") == "theirs"]


def test_the_trend_is_drawn_to_scale_and_breaks_at_a_new_champion():
    page = Page(monitoring_page(result([0.3, 0.12, 0.48, 0.54], champions=["v1", "v1", "v2", "v2"])))
    # Four months across, and 0% to 60% upwards.
    lines = [tag["points"] for tag in page.styled("now") if tag["tag"] == "polyline"]
    assert lines == ["12.5,50 37.5,80", "62.5,20 87.5,10"]
    assert "66.67%" in [tag["y1"] for tag in page.styled("limit red")]
    assert "50%" in [tag["x1"] for tag in page.styled("change")]
    assert ("50%", "14.5%") in [(tag["x1"], tag["y1"]) for tag in page.styled("reference")]


def test_the_comparison_gives_the_evidence_in_order():
    text = Page(comparison_page(STATES["promote"]())).text
    parts = [
        *("Recommendation: promote v2.", "13.0%", "9.0% to 17.0%", "47.0%", "+34.0", "+30.0 to +38.0"),
        *("month by month", "ROC curves", "meets all three.", "under 20,000", "accepted applicants"),
        *("0 of 3,200", "scorewatch promote v2 --by"),
    ]
    positions = [text.index(part) for part in parts]
    assert positions == sorted(positions)


def test_a_losing_challenger_is_shown_as_one():
    text = Page(comparison_page(STATES["keep"]())).text
    assert "Recommendation: keep v1." in text
    assert text.count("Not met") == 3
    assert "against the recommendation" in text


def test_there_is_no_comparison_without_a_refresh():
    with pytest.raises(ValueError, match="no refresh"):
        comparison_page(result())
