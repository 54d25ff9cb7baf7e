import re

import pytest

from monitoring.months import Month
from tests.reports.edits import with_ginis
from tests.reports.reading import words
from tests.reports.render import index


@pytest.fixture
def history(made):
    """Grey in April 2018, then red in September 2019 and in April and May 2020."""
    return [*map(made, ("no champion", "restated", "promote")), with_ginis(made("undecided"), [0.19996])]


@pytest.fixture
def decisions(made):
    return made("decisions")


def test_months_run_newest_first_with_each_colour_in_words(history):
    may, april, restated, first = map(words, index(history, out_of_date=["2020-05"]).split("<tbody>")[1:])
    _, score, *others = (colour.capitalize() for colour in history[-1]["checks"].values())
    psi = history[-1]["stability"]["score"]["psi"]
    assert may.startswith(f"May 2020 Red Red 19.996% {score} PSI {psi:.3f} {' '.join(others)} v1")
    assert "Refresh waits until Jul 2020. Out of date." in may
    assert "Challenger v2: recommended." in april
    assert "Restated." in restated
    assert first.startswith("Apr 2018 Grey Grey Grey Green")


def test_links_are_relative_and_only_a_refresh_has_a_comparison(history):
    links = set(re.findall('<a href="([^"]+)"', index(history)))
    files = ("monitoring.html", "monitoring.xlsx", "result.json")
    others = {"2020-04/comparison.html", "audit.html", "models/v1.html", "models/v2.html"}
    assert links == {f"{each['month']}/{file}" for each in history for file in files} | others
    assert 'href="backtest.html"' in index(history, has_backtest=True)


def test_a_recalibration_names_the_version_to_promote(made):
    html = index([made("recalibrate")])
    assert "Recalibrated champion v3: recommended." in html
    assert 'href="models/v3.html"' in html


def test_a_rejection_takes_no_effect_and_a_rollback_names_the_version_restored(history, decisions):
    html = index(history, [decisions["reject"], decisions["rollback"]])
    assert "<b>Rejected v3</b>." in html
    assert "<b>Rolled back to v1</b>, with effect from November 2019." in html


def test_the_head_says_where_things_stand_and_since_when(history):
    html = index(history[::-1], simulated=True, out_of_date=["2020-05"])
    assert "May 2020 is red." in html
    assert "Every report since September 2019 has been red." in html
    assert "<b>Out of date:</b> May 2020." in html
    assert "<b>Simulated data.</b>" in html


def test_there_is_no_trend_without_a_gini(history):
    assert "<figure" in index(history)
    assert "<figure" not in index(history[:1])
    assert "No month has been run yet." in index([])


def test_decisions_run_newest_first_and_an_override_is_named(history, decisions):
    html = index(history, [decisions["promote"], decisions["override"]])
    assert html.index("by The board") < html.index("against the recommendation") < html.index("by Model risk")
    assert html.count("Promoted v2") == 2


def test_users_text_stays_text(history, decisions):
    text = "<b>Smith & Sons</b>"
    html = index(history, [decisions["promote"] | {"by": text, "reason": text}], name=text)
    assert text not in html
    assert html.count("&lt;b&gt;Smith &amp; Sons") == 4


def test_fifty_years_of_months_stay_small(made):
    result = made("green")
    months = [result | {"month": str(Month.of(1990, 1) + n)} for n in range(600)]
    assert len(index(months).encode()) < 1_500_000
