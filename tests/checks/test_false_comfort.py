"""Books on which a green would mislead."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binomtest

import monitoring
from tests.checks.books import DEVELOPMENT, EARLY, JUDGED, NEWEST, cohort, compared, false_greens, run
from tests.reports.examples import STATES
from tests.reports.render import verdict


def with_bads(loans, bads, number=JUDGED):
    """Exactly so many bads, drawn in proportion to the PDs."""
    chosen = loans.sample(
        bads, weights=loans.pd.clip(upper=1 / bads * loans.pd.sum() * 0.5), random_state=0
    ).index
    return loans.assign(defaulted=np.where(loans.index.isin(chosen), f"2020-{number + 3:02}-15", None))


def more(reason):
    return int(
        re.fullmatch(r"inconclusive: about ([\d,]+) more \w+ would settle it", reason)[1].replace(",", "")
    )


@pytest.mark.parametrize("state", STATES[:-1])
def test_nothing_is_green_outside_its_limit(made, state):
    result = made(state)
    assert false_greens(result, result["provenance"]["settings"]["policy"]) == []


def test_555_bads_where_300_were_expected_are_amber_though_a_bad_year_could_explain_them(tmp_path):
    now = cohort(JUDGED, 6000, level=-3.4)
    now = with_bads(now.assign(pd=now.pd * 300 / now.pd.sum()), 555)
    result = compared(tmp_path, now.assign(pd=now.pd), now)
    overall = result["calibration"]["overall"]
    assert overall["p_value"] == pytest.approx(2 * binomtest(555, 6000, 0.05, "greater").pvalue, rel=1e-6)
    assert (result["status"], overall["status"], overall["beyond_limit"]) == ("amber", "amber", False)
    assert "One bad year alone could explain that." in verdict(result).summary


@pytest.mark.parametrize(("size", "status"), [(300, "grey"), (3000, "amber")])
def test_a_grade_at_a_third_of_expected_is_never_green(tmp_path, size, status):
    bads = np.r_[np.arange(size) < 0.03 * 0.37 * size, np.arange(5000) < 1000]
    loans = cohort(JUDGED, size + 5000).assign(
        pd=np.repeat([0.03, 0.2], [size, 5000]), defaulted=np.where(bads, "2020-06-15", None)
    )
    found = compared(tmp_path, loans, loans)["calibration"]
    assert (found["overall"]["status"], found["grades"][-1]["status"]) == ("green", status)


def test_inconclusive_calibration_greys_the_month_and_says_what_would_settle_it(tmp_path):
    now = cohort(JUDGED, 400)
    now = with_bads(now.assign(pd=now.pd * 30 / now.pd.sum()), 39)
    result = compared(tmp_path, now, now)
    overall = result["calibration"]["overall"]
    assert (result["status"], overall["status"], overall["inconclusive"]) == ("grey", "grey", True)
    assert verdict(result).headline == "Grey: calibration is inconclusive."
    assert "do not read this as a pass" in verdict(result).action

    def p_value(size):
        return 2 * binomtest(round(size * 39 / 400), size, 30 / 400, "greater").pvalue

    # Gini and calibration share two fifths of 5%.
    enough = 400 + more(overall["reason"])
    assert p_value(round(enough * 1.05)) < 0.01 < p_value(round(enough * 0.85))


def test_a_new_product_that_the_score_cannot_rank_is_amber(tmp_path):
    cohorts = [
        cohort(DEVELOPMENT, 3000, product="loan"),
        cohort(JUDGED, 1900, product="loan"),
        cohort(JUDGED, 1160, slope=0.1, product="new"),
    ]
    result = run(tmp_path, cohorts, characteristics={"segments": ["product"]})
    found = result["segments"]["product"][1]["discrimination"]
    assert (found["against"], found["status"], result["status"]) == ("floor", "amber", "amber")
    assert found["gini_high"] < 0.2
    assert monitoring.verify(tmp_path)["faults"] == []


def test_a_new_product_with_no_outcomes_yet_is_named(tmp_path):
    cohorts = [cohort(n, 1500, product="loan") for n in (DEVELOPMENT, JUDGED, NEWEST)]
    result = run(
        tmp_path, [*cohorts, cohort(NEWEST, 1000, product="new")], characteristics={"segments": ["product"]}
    )
    assert any("to judge yet: product “new” (40.0%)" in each.text for each in verdict(result).findings)


def test_a_recalibration_that_would_change_nothing_is_not_recommended(tmp_path):
    cohorts = [*(cohort(n, 3000) for n in range(JUDGED)), cohort(JUDGED, 3000, odds=0.4)]
    run(tmp_path, cohorts, policy={"holdout_cohorts": 1}, refresh={"families": ["logit"], "windows": ["all"]})
    refresh = monitoring.refresh(tmp_path)["refresh"]
    assert (refresh["calibration"]["champion"]["overall"]["status"], refresh["recommendation"]) == (
        "amber",
        "keep",
    )


def test_one_characteristic_that_says_too_much_is_queried_under_the_ceiling(tmp_path):
    def with_calls(loans):
        return loans.assign(calls=np.random.default_rng(0).poisson(0.3 + 1.3 * loans.defaulted.notna()))

    cohorts = [with_calls(cohort(n, 3000, slope=0.3)) for n in (DEVELOPMENT, JUDGED)]
    result = run(tmp_path, cohorts, champion=None, characteristics={"numeric": ["x", "calls"]})
    assert (result["leakage"]["status"], result["leakage"]["dominant"]) == ("green", ["calls"])
    assert any("calls says far more" in each.text for each in verdict(result).findings)


def test_an_early_read_is_not_drowned_by_many_small_tests(tmp_path):
    def branches(loans):
        return loans.assign(branch=(loans.index % 12).astype(str))

    cohorts = [cohort(DEVELOPMENT, 3000), cohort(JUDGED, 6000), cohort(EARLY, 600, slope=0.5, seed=1)]
    result = run(tmp_path, map(branches, cohorts), characteristics={"segments": ["branch"]})
    read = result["early_warning"]["reads"][0]["gini"]
    # One family of all 50 tests would have needed 0.0005.
    assert 0.0005 < read["p_value"] < 0.005
    assert (read["status"], result["status"]) == ("amber", "amber")


def test_replaced_dealer_codes_are_found_though_every_bin_is_thin(tmp_path):
    codes = np.arange(400) % 200
    then = cohort(DEVELOPMENT, 400, dealer=[f"old {code}" for code in codes])
    result = compared(tmp_path, then, then.assign(dealer=[f"new {code}" for code in codes]))
    dealer = result["stability"]["characteristics"]["dealer"]
    assert (dealer["degrees_of_freedom"], dealer["pooled_p_value"], dealer["status"]) == (0, 1, "red")
    assert verdict(result).headline == "Amber: dealer has new values."


def test_an_inconclusive_characteristic_is_named_in_a_green_month(tmp_path):
    random = np.random.default_rng(0)
    then, now = (cohort(DEVELOPMENT, 2000, town=random.integers(300, size=2000).astype(str)) for _ in "12")
    result = compared(tmp_path, *(each.assign(town="t" + each.town) for each in (then, now)))
    town = result["stability"]["characteristics"]["town"]
    assert town["psi"] > 0.25
    assert (town["status"], result["checks"]["characteristics"], result["status"]) == (
        "grey",
        "grey",
        "green",
    )
    assert any(each.word == "Inconclusive" and "town" in each.text for each in verdict(result).findings)
    assert not verdict(result).likely_cause


def test_a_large_fall_in_gini_on_few_bads_is_inconclusive(tmp_path):
    result = compared(tmp_path, cohort(DEVELOPMENT, 8000), cohort(JUDGED, 380, slope=0.65, seed=1))
    found = result["discrimination"]
    assert 0.2 < found["gini"] < 0.8 * found["development_gini"]
    assert (found["status"], result["status"], bool(found["roc"])) == ("grey", "grey", True)
    assert verdict(result).headline == "Grey: the fall in Gini is inconclusive."
    assert f"about {more(found['reason'])} more bads would settle it" in verdict(result).summary


def test_an_information_value_that_kept_nothing_does_not_hold(tmp_path):
    then, now = cohort(DEVELOPMENT, 20_000), cohort(JUDGED, 400)
    random = np.random.default_rng(3)
    then["weak"] = np.where(random.random(len(then)) < 0.5 + 0.1 * then.defaulted.notna(), "a", "b")
    now["weak"] = np.where(now.groupby(now.defaulted.notna()).cumcount() % 2, "a", "b")
    found = compared(tmp_path, then, now)["discrimination"]["information_value"]
    assert abs(found["weak"]["kept"]) < 0.01 < found["weak"]["development"]
    assert (found["weak"]["reading"], found["x"]["reading"]) == ("inconclusive", "holds")


def by_gender(number, size, female=None, **both):
    return pd.concat(
        [
            cohort(number, size, gender="male", **both),
            cohort(number, size, 1, gender="female", **both | (female or {})),
        ]
    )


def fairness(folder, judged):
    cohorts = [by_gender(DEVELOPMENT, 3000), judged, by_gender(NEWEST, 500)]
    result = run(folder, cohorts, characteristics={"protected": ["gender"]})
    return result, {group["group"]: group for group in result["fairness"]["gender"]}


def test_a_model_that_fails_everyone_alike_shows_no_gap(tmp_path):
    result, groups = fairness(tmp_path, by_gender(JUDGED, 6000, slope=0.3, odds=2))
    assert [group["discrimination"]["status"] for group in groups.values()] == ["amber", "amber"]
    assert [group["status"] for group in groups.values()] == ["green", "green"]
    assert not any("protected" in each.text.lower() for each in verdict(result).findings)


def test_a_group_that_is_ranked_worse_than_the_others_is_named(tmp_path):
    result, groups = fairness(tmp_path, by_gender(JUDGED, 4000, female={"slope": 0.6}))
    gap = groups["female"]["gaps"]["gini"]
    assert (gap["status"], groups["male"]["gaps"]["gini"]["status"]) == ("amber", "green")
    assert gap["others"] == groups["male"]["discrimination"]["gini"]
    assert any("for gender “female”, against" in each.text for each in verdict(result).findings)


def test_a_group_whose_ranking_cannot_be_judged_is_not_green(tmp_path):
    judged = by_gender(JUDGED, 3000)
    women = judged[judged.gender == "female"]
    _, groups = fairness(tmp_path, judged.drop(women.index[200:]))
    assert groups["female"]["discrimination"]["gini"] is None
    assert (groups["female"]["gaps"]["actual_over_expected"]["status"], groups["female"]["status"]) == (
        "green",
        "grey",
    )


def test_a_red_gini_does_not_hide_the_action_on_a_gap(tmp_path):
    result, _ = fairness(tmp_path, by_gender(JUDGED, 6000, slope=0.1, odds=1.3, female={"odds": 0.5}))
    assert result["discrimination"]["status"] == "red"
    assert "Review how the score treats the groups of gender" in verdict(result).action


@pytest.mark.parametrize("weights", [(1, 1), (1, 1.1)])
def test_a_small_segment_that_has_wholly_moved_is_amber_with_or_without_weights(tmp_path, weights):
    def lent(number, size, online):
        loans = cohort(number, size)
        return loans.assign(
            w=np.array(weights)[loans.index % 2], channel=np.where(loans.index < online, "online", "branch")
        )

    newest = lent(NEWEST, 2000, 35)
    newest.loc[:34, "pd"] = 0.6
    options = {"columns": {"weight": "w"}, "characteristics": {"segments": ["channel"]}}
    result = run(tmp_path, [lent(DEVELOPMENT, 2000, 1000), newest], **options)
    [online] = [each["stability"] for each in result["segments"]["channel"] if each["group"] == "online"]
    assert (online["status"], online["pooled_p_value"] > 0.05) == ("amber", True)


def test_a_gap_in_calibration_calls_for_action_in_a_green_month(tmp_path):
    judged = by_gender(JUDGED, 4000, odds=1.15, female={"odds": 0.65})
    result, groups = fairness(tmp_path, judged)
    own, gap = judged[judged.gender == "female"], groups["female"]["gaps"]["actual_over_expected"]
    test = binomtest(own.defaulted.count(), judged.defaulted.count(), own.pd.sum() / judged.pd.sum(), "less")
    assert (gap["p_value"], gap["status"]) == (pytest.approx(2 * test.pvalue, rel=1e-6), "amber")
    assert result["status"] == "green"
    assert "Review how the score treats the groups of gender" in verdict(result).action
    assert "overstate the risk of gender “female”" in verdict(result).findings[0].text
