"""Calibration, concentration, early warning, segments and fairness, from one real run and changes to it."""

import copy
import itertools
import math
import re

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from monitoring.months import Month
from tests.reports import reading
from tests.reports.reading import lead, table, words
from tests.reports.render import pack, verdict

SECTIONS = ("calibration", "concentration", "early-warning", "segments", "fairness")


@pytest.fixture
def result(made):
    return made("waiting")


def section(result, name):
    return reading.section(pack(result), name)


def coloured(groups, status):
    for group in groups:
        for check in (group, group["stability"], group["discrimination"], group["calibration"]):
            check |= {"status": status, "inconclusive": False}
        for gap in group.get("gaps", {}).values():
            gap |= {"status": status, "inconclusive": False}


@pytest.mark.parametrize("name", SECTIONS)
def test_a_section_is_a_sentence_then_a_chart_then_a_table(result, name):
    markup = section(result, name)
    assert markup.index('class="lead"') < markup.index("<figure") < markup.index("<table")


def test_every_grade_is_in_the_table_with_its_counts_and_colour(result):
    rows = [words(row) for row in re.findall("<tr><th scope=.row.*?</tr>", section(result, "calibration"))]
    found = result["calibration"]
    for row, grade in zip(rows, [*found["grades"], found["overall"]], strict=True):
        assert (
            f" {grade['accounts']:,} {grade['bads']:,} {grade['bad_rate']:.1%} {grade['mean_pd']:.1%} " in row
        )
        assert row.endswith("Inconclusive" if grade["inconclusive"] else grade["status"].capitalize())


@pytest.mark.parametrize(
    ("status", "bad_rate", "expected"),
    [
        ("red", 0.3, r"too low: the bad rate is 30.0% against a mean PD of 10.0%, or 3.00 .*99.9% limit\.$"),
        ("amber", 0.2, r"too low: .* 2.00 times what was expected\. One bad year alone"),
        ("amber", 0.05, r"too high: .* 0.50 times"),
        ("green", 0.11, r"^The PDs hold overall"),
        ("green", 0.12501, r"^Overall, .* 1.2501 times .* not significant\.$"),
    ],
)
def test_calibration_says_which_way_the_pds_are_off(result, status, bad_rate, expected):
    found = result["calibration"]
    found["grades"] = []
    found["overall"] |= {"status": status, "bad_rate": bad_rate, "mean_pd": 0.1}
    found["overall"]["actual_over_expected"] = bad_rate / 0.1
    assert re.search(expected, lead(section(result, "calibration")))


def test_grades_come_first_where_they_alone_give_the_colour(result):
    found = result["calibration"]
    found["overall"]["status"] = "green"
    found["grades"] = [found["grades"][0] | {"status": status} for status in ("red", "green", "amber")]
    assert lead(section(result, "calibration")).startswith("The PDs are off in 2 of 3 grades.")


def test_an_early_read_is_labelled_and_names_only_what_worsened(result):
    young, old = result["early_warning"]["reads"]
    young["status"], old["status"], old["gini"]["status"] = "green", "amber", "green"
    old["bad_rate"] |= {"status": "amber", "bad_rate": 0.071, "development_bad_rate": 0.0038}
    text = lead(section(result, "early-warning"))
    assert text.startswith("Early read at 6 months on book")
    assert "the bad rate is 7.1% against 0.38%" in text
    assert "Gini" not in text


def test_the_expected_gini_never_reassures(result):
    before = verdict(result), lead(section(result, "early-warning"))
    result["early_warning"]["expected_gini"] = {"now": 0.876, "development": 0.5}
    assert (verdict(result), lead(section(result, "early-warning"))) == before
    assert re.search(r"87.6%.* no evidence that the model works", words(section(result, "early-warning")))


def test_leaving_the_book_is_not_rolling_forward(result):
    rolls = result["early_warning"]["roll_rates"]
    assert rolls["buckets"] == ["current", "1-29", "30-59", "60-89", "90+", "gone"]
    [row] = (each for each in rolls["rows"] if each["bucket"] == "30-59")
    rolls["rows"] = [row | {"shares": [0.1, 0, 0.2, 0.25, 0.05, 0.4]}]
    chart = section(result, "early-warning").partition("Share that fell further behind")[2]
    assert words(chart.partition("</figcaption>")[2]).startswith("30-59 30.0%")


def test_missing_roll_rates_say_why(result):
    result["early_warning"]["roll_rates"] |= {"rows": [], "reason": "they need two snapshots"}
    assert "There are no roll rates. They need two snapshots." in words(section(result, "early-warning"))


def test_findings_run_worst_first_and_a_protected_group_is_never_red(made):
    result = made("no accounts")
    result["stability"]["characteristics"] = made("scheduled")["stability"]["characteristics"]
    coloured(result["fairness"]["gender"], "red")
    found = verdict(result).findings
    assert [status for status, _ in itertools.groupby(each.status for each in found)] == [
        "amber",
        "grey",
        "green",
    ]
    assert found[0].text.endswith("Protected groups do not colour the month.")
    assert "status" not in section(result, "fairness").partition("</h2>")[0]


def test_a_small_group_is_grey_and_stays_out_of_the_comparison(result):
    groups = result["fairness"]["gender"]
    groups.append(copy.deepcopy(groups[0]) | {"group": "unstated"})
    coloured(groups[-1:], "grey")
    groups[-1]["stability"]["mean_score"] = 1.0
    groups[-1]["discrimination"]["gini"] = None
    [spread] = re.findall('<p class="grouping">(Mean score runs from.*?)</p>', section(result, "fairness"))
    assert "unstated" not in spread
    assert "unstated Grey" in words(section(result, "fairness"))


def test_a_month_judged_by_the_first_rules_says_so(result):
    assert "Judged by earlier rules" not in pack(result)
    del result["rules"]
    assert "Judged by earlier rules" in pack(result)


def test_sections_that_do_not_apply_are_left_out_with_their_definitions(result):
    result |= {"calibration": None, "early_warning": None, "segments": {}, "fairness": {}}
    assert [name for name in SECTIONS if section(result, name)] == ["concentration"]
    assert "Jeffreys" not in pack(result)
    # Gini, the score and the characteristics.
    assert len(verdict(result).findings) == 3


def test_many_groups_stay_small_and_keep_the_one_that_fails(result):
    sound, failing, _ = result["segments"]["channel"]
    coloured([sound], "green")
    coloured([failing], "amber")
    groups = [sound | {"group": f"branch {n}"} for n in range(60)]
    result["segments"] = {f"column {n}": groups for n in range(40)}
    result["segments"]["last"] = [*groups, failing | {"group": "<b>web</b>"}]
    markup = section(result, "segments")
    assert len(markup.encode()) < 250_000
    assert '<th scope="row">&lt;b&gt;web' in markup
    assert "<b>web" not in markup
    assert "Not shown: 35 columns." in markup


@settings(max_examples=20)
@given(st.integers(1, 120), st.integers(1, 40), st.floats(0, 1))
@example(120, 40, 1.0)
def test_a_vintage_table_is_bounded_and_ends_at_the_window(made, window, months, top):
    result = made("green")
    vintage = result["early_warning"]["vintage"]
    cohorts = [
        vintage["cohorts"][0]
        | {
            "cohort": str(Month.of(2020, 1) - age),
            "bad_rates": [top * n / window for n in range(min(age, window) + 1)],
        }
        for age in range(months, -1, -1)
    ]
    vintage |= {"development": [0.0] * (window + 1), "cohorts": cohorts}
    markup = section(result, "early-warning").partition("<h3>Vintages")[2].partition("<h3>")[0]
    assert markup.count("<polyline") == min(months, 36) + 1
    if "<table" not in markup:
        # No cohort has reached the first age, which is a sixth of the window in whole years.
        assert months < 12 * math.ceil(window / 72)
        return
    headings, _, *rows = table(markup, "<table")
    ages = [int(heading.removeprefix("Month ")) for heading in headings[2:]]
    assert ages == sorted(set(ages))
    assert ages[-1] == window
    assert len(ages) <= 6
    assert len(rows) <= 12
