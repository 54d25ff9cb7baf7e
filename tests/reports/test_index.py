import re

from monitoring.months import Month
from monitoring.reports.index import CHECKS, index_page

PROMOTION = {"action": "promote", "version": "v2", "effective": "2021-04", "by": "Model risk"}
PROMOTION |= {"reason": "It ranks better.", "override": False}


def month(name, gini=0.45, **changes):
    status = "grey" if gini is None else "red" if gini < 0.2 else "green"
    return {
        **{"month": name, "champion": "v1", "status": status, "floor": 0.2, "psi": 0.031},
        **{"gini": gini, "gini_low": gini and gini - 0.04, "gini_high": gini and gini + 0.04},
        "checks": dict.fromkeys(CHECKS, "green") | {"gini": status},
        "trigger": {"state": "not_due"},
        **{"refresh": None, "restated": False, "out_of_date": False},
    } | changes


def history():
    return [
        month("2021-01", None),
        month("2021-02", restated=True),
        month("2021-03", 0.15, refresh={"challenger": "v2", "recommendation": "promote"}),
        month("2021-04", 0.19996, trigger={"state": "waiting", "next_month": "2021-06"}, out_of_date=True),
    ]


def rows(html):
    return [" ".join(re.sub("<[^>]+>", " ", row).split()) for row in html.split("<tbody>")[1:]]


def test_months_run_newest_first_with_each_colour_in_words():
    april, march, february, january = rows(index_page("Loans", False, history(), []))
    assert april.startswith("Apr 2021 Red Red 19.996% Green PSI 0.031 Green Green Green Green v1")
    assert "Refresh waits until Jun 2021. Out of date." in april
    assert "Challenger v2: recommended." in march
    assert "Restated." in february
    assert january.startswith("Jan 2021 Grey Grey Green")


def test_links_are_relative_and_only_a_refresh_has_a_comparison():
    links = set(re.findall('<a href="([^"]+)"', index_page("Loans", False, history(), [])))
    files = ("monitoring.html", "monitoring.xlsx", "result.json")
    others = {"2021-03/comparison.html", "audit.html", "models/v1.html", "models/v2.html"}
    assert links == {f"2021-0{n}/{file}" for n in range(1, 5) for file in files} | others
    assert 'href="backtest.html"' in index_page("Loans", False, history(), [], has_backtest=True)


def test_a_recalibration_names_the_version_to_promote():
    refresh = {"challenger": "v2", "recalibrated": "v3", "recommendation": "recalibrate"}
    html = index_page("Loans", False, [month("2021-01", refresh=refresh)], [])
    assert "Recalibrated champion v3: recommended." in html
    assert 'href="models/v3.html"' in html


def test_a_rejection_takes_no_effect_and_a_rollback_names_the_version_restored():
    decisions = [PROMOTION | {"action": "reject"}, PROMOTION | {"action": "rollback", "version": "v1"}]
    html = index_page("Loans", False, history(), decisions)
    assert "<b>Rejected v2</b>." in html
    assert "<b>Rolled back to v1</b>, with effect from April 2021." in html


def test_the_head_says_where_things_stand_and_since_when():
    html = index_page("Loans", True, history()[::-1], [])
    assert "April 2021 is red." in html
    assert "Every report since March 2021 has been red." in html
    assert "<b>Out of date:</b> April 2021." in html
    assert "<b>Simulated data.</b>" in html


def test_there_is_no_trend_without_a_gini():
    assert "<figure" in index_page("Loans", False, history(), [])
    assert "<figure" not in index_page("Loans", False, [month("2021-01", None)], [])
    assert "No month has been run yet." in index_page("Loans", False, [], [])


def test_decisions_run_newest_first_and_an_override_is_named():
    html = index_page("Loans", False, history(), [PROMOTION, PROMOTION | {"version": "v3", "override": True}])
    assert html.index("Promoted v3") < html.index("against the recommendation") < html.index("Promoted v2")


def test_users_text_stays_text():
    text = "<b>Smith & Sons</b>"
    html = index_page(text, False, history(), [PROMOTION | {"by": text, "reason": text}])
    assert text not in html
    assert html.count("&lt;b&gt;Smith &amp; Sons") == 4


def test_fifty_years_of_months_stay_small():
    months = [month(str(Month.of(1990, 1) + n)) for n in range(600)]
    assert len(index_page("Loans", False, months, []).encode()) < 1_500_000
