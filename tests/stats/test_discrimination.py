import json
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn import metrics

from monitoring.errors import UndefinedError
from monitoring.stats.discrimination import (
    Estimate,
    ScoreCounts,
    discrimination,
    fall_p_value,
    paired_gain,
    roc_curve,
)
from monitoring.stats.significance import interval, upper_tail

of_rows = ScoreCounts.of_rows


@pytest.fixture(scope="module")
def asah(shared):
    folder = shared / "reference"
    return pd.read_csv(folder / "asah.csv"), json.loads((folder / "asah.json").read_text())


def test_auc_variance_and_interval_match_proc(asah):
    rows, published = asah
    found = {name: discrimination(of_rows(rows[name], rows.bad)) for name in published["variance"]}
    assert {name: found[name].auc for name in published["auc"]} == pytest.approx(published["auc"])
    assert found["s100b"].auc == pytest.approx(published["auc_s100b_4dp"], abs=5e-5)
    assert {name: each.gini.variance / 4 for name, each in found.items()} == pytest.approx(
        published["variance"]
    )
    assert [(end + 1) / 2 for end in found["ndka"].interval] == pytest.approx(published["ci95_ndka"])


def test_the_paired_test_matches_proc(asah):
    rows, published = asah
    for pair, expected in published["paired"].items():
        first, second = pair.split(",")
        gain = paired_gain(of_rows(rows[second], rows.bad), rows[first].to_numpy(float))
        assert gain.value / math.sqrt(gain.variance) == pytest.approx(expected["z"])
        assert 2 * upper_tail(abs(gain.value), gain.variance) == pytest.approx(expected["p"])
        assert [end / 2 for end in interval(gain.value, gain.variance, 2)] == pytest.approx(expected["ci95"])


def test_the_unpaired_statistic_matches_proc(asah):
    rows, published = asah
    for pair, expected in published["unpaired"].items():
        first, second = (discrimination(of_rows(rows[name], rows.bad)).gini for name in pair.split(","))
        # pROC refers its statistic to Welch's t; here it goes to the normal.
        assert fall_p_value(first, second) == pytest.approx(0.5 * math.erfc(expected["d"] / math.sqrt(2)))


def test_grade_counts_give_procs_auc_variance_and_unpaired_statistic():
    # pROC 1.19.0.1, tests/testthat: the aSAH patients by WFNS grade, with a good outcome and then a poor one.
    rows = np.array([37, 20, 3, 8, 4, 2, 12, 1, 8, 18])
    wfns = discrimination(
        ScoreCounts(np.tile(np.arange(5.0), 2), np.arange(10) >= 5, rows, rows * 1.0, rows * 1.0)
    )
    assert (wfns.auc, wfns.gini.variance / 4) == pytest.approx((0.823678861788618, 0.00146991470882363))
    ndka = Estimate(2 * 0.611957994579946 - 1, 4 * 0.0031908105493913)
    limits = [(end + 1) / 2 for end in interval(ndka.value, ndka.variance, 1)]
    assert limits == pytest.approx([0.501244999271703, 0.722670989888189])
    assert fall_p_value(wfns.gini, ndka) == pytest.approx(0.5 * math.erfc(3.10125096778969 / math.sqrt(2)))


def test_grade_counts_give_hanley_and_mcneils_auc():
    # Radiology 143(1), 1982, Table I.
    rows = np.array([33, 6, 6, 11, 2, 3, 2, 2, 11, 33])
    cells = ScoreCounts(np.tile(np.arange(5.0), 2), np.arange(10) >= 5, rows, rows * 1.0, rows * 1.0)
    found = discrimination(cells)
    assert found.auc == pytest.approx(2642 / (58 * 51))
    assert math.sqrt(found.gini.variance) / 2 == pytest.approx(0.0307, abs=5e-5)


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_a_perfect_ranking_has_auc_one_at_any_scale(scale):
    assert discrimination(of_rows(np.array([10, 20, 30, 40]) * scale, [0, 0, 1, 1])).auc == 1


@pytest.mark.parametrize("outcomes", [[0, 0, 1, 1], [1, 0, 1, 0], [1, 1, 0, 0]])
def test_tied_scores_rank_nothing_in_any_order(outcomes):
    found = discrimination(of_rows([0.1] * 4, outcomes))
    assert (found.auc, found.ks) == (0.5, 0)


def test_weights_enter_the_auc():
    assert discrimination(of_rows([0, 0, 1, 1], [0, 1, 0, 1], [3, 1, 1, 3])).auc == 0.75


def test_no_bads_is_a_reason_not_a_number():
    with pytest.raises(UndefinedError, match="no bads"):
        discrimination(of_rows([1, 2, 3, 4], [0, 0, 0, 0]))


ACCOUNTS = st.lists(st.tuples(st.integers(0, 6), st.booleans(), st.floats(0.1, 50)), max_size=40)


@given(ACCOUNTS)
def test_weighted_figures_with_ties_agree_with_scikit_learn(accounts):
    risk, bad, weight = map(np.array, zip(*accounts, (1, 0, 1), (4, 0, 2), (2, 1, 1), (5, 1, 3), strict=True))
    found = discrimination(of_rows(risk, bad, weight))
    false_rate, true_rate, _ = metrics.roc_curve(bad, risk, sample_weight=weight)
    assert found.auc == pytest.approx(metrics.roc_auc_score(bad, risk, sample_weight=weight))
    assert found.ks == pytest.approx(np.abs(true_rate - false_rate).max())
    assert discrimination(of_rows(risk, bad, weight * 100)).interval == pytest.approx(found.interval)
    curve = roc_curve(of_rows(risk, bad, weight))
    assert (curve[0], curve[-1]) == ((0, 0), pytest.approx((1, 1)))


def test_the_interval_covers_the_truth_when_weights_depend_on_score_and_outcome():
    random = np.random.default_rng(5)
    truth = math.erf(0.5)  # The Gini of unit normals one apart.
    covered = 0
    for _ in range(600):
        bad = random.random(4000) < 0.05
        risk = random.normal(bad * 1.0)
        chance = np.where(bad, 0.8, np.where(risk > 0, 0.3, 0.05))
        kept = random.random(4000) < chance
        low, high = discrimination(of_rows(risk[kept], bad[kept], 1 / chance[kept])).interval
        covered += low <= truth <= high
    assert 0.925 < covered / 600 < 0.975
