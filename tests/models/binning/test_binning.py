import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from monitoring.models.binning.merging import best_merges
from monitoring.models.binning.screening import difference_test, trend_test
from monitoring.models.binning.supervised import bin_categories, bin_numbers, roundest
from monitoring.models.binning.thin import Outcomes
from monitoring.models.binning.woe import Counts, Totals, weight_of_evidence


def counted(goods, bads):
    goods, bads = np.array(goods, dtype=float), np.array(bads, dtype=float)
    return Counts(goods, bads, goods, bads), Totals(goods.sum(), bads.sum(), goods.sum(), bads.sum())


def test_weights_enter_the_weight_of_evidence():
    is_bad, weight = np.array([False, True, False, True]), np.array([3.0, 1, 1, 3])
    counts = Counts.of(np.array([0, 0, 1, 1]), is_bad, weight, 2)
    assert weight_of_evidence(counts, Totals.of(is_bad, weight)) == pytest.approx([1.0986, -1.0986], abs=1e-4)


def test_a_bin_of_one_outcome_has_finite_evidence_and_an_empty_bin_none():
    woe = weight_of_evidence(*counted([500, 500, 0, 0], [0, 45, 5, 0]))
    assert woe[0] == pytest.approx(np.log(510 / 0.5 / 20))
    assert woe[2] == pytest.approx(np.log(10 / 5.5 / 20))
    assert woe[3] == 0


def test_screening_agrees_with_scipy():
    goods, bads = [90, 160, 70, 200], [10, 30, 25, 40]
    assert difference_test(*counted(goods, bads)) == pytest.approx(
        stats.chi2_contingency([goods, bads]).pvalue
    )
    classes, is_bad = np.repeat([0, 1, 2, 3] * 2, goods + bads), np.repeat([0, 1], [sum(goods), sum(bads)])
    chi_square = len(classes) * stats.spearmanr(classes, is_bad).statistic ** 2
    assert trend_test(*counted(goods, bads)) == pytest.approx(stats.chi2.sf(chi_square, 1))


@given(st.lists(st.tuples(st.integers(40, 200), st.integers(6, 39)), min_size=1, max_size=7))
def test_merging_finds_what_trying_every_partition_finds(classes):
    shapes = {
        "falling": [[1]],
        "rising": [[-1]],
        "valley": [[1], [-1], [1, -1]],
        "peak": [[1], [-1], [-1, 1]],
    }
    goods, bads = np.array(classes).T

    def merit(cuts, trend):
        good, bad = (np.add.reduceat(each, [0, *cuts]) for each in (goods, bads))
        rate = bad / (good + bad)
        legs = [sign for sign, _ in itertools.groupby(np.sign(-np.diff(rate)))]
        if cuts and legs not in shapes[trend]:
            return -np.inf
        return 2 * (bad @ np.log(rate) + good @ np.log1p(-rate)) - len(rate)

    places = range(1, len(classes))
    partitions = [cuts for size in range(len(classes)) for cuts in itertools.combinations(places, size)]
    counts, totals = counted(goods, bads)
    whole = counts.pooled(np.zeros(len(classes), dtype=int))
    for trend, merge in zip(shapes, best_merges(counts.runs(), whole, totals, list(shapes), 1), strict=True):
        assert merit(merge.cuts, trend) == pytest.approx(max(merit(cuts, trend) for cuts in partitions))


@pytest.mark.parametrize(
    ("trend", "risk"),
    [("rising", lambda x: x), ("falling", np.negative), ("valley", np.abs), ("peak", lambda x: -np.abs(x))],
)
def test_bins_follow_the_true_trend_and_keep_the_minimum_size(trend, risk):
    random = np.random.default_rng(1)
    values = random.normal(size=8000)
    binned = bin_numbers("x", values, Outcomes(random.logistic(size=8000) < risk(values) - 2, np.ones(8000)))
    assert binned.trend == trend
    assert np.bincount(binned.binning.positions(values)).min() >= 160


def test_a_step_is_cut_at_a_round_number_and_special_values_stand_apart():
    random = np.random.default_rng(2)
    values = random.uniform(0, 100_000, 8000)
    is_bad = random.random(8000) < np.where(values < 30_000, 0.3, 0.05)
    values[:300] = -999
    bins = bin_numbers("x", values, Outcomes(is_bad, np.ones(8000)), [-999, -1]).binning.bins
    assert 30_000 in [bin.low for bin in bins]
    assert [bin.label for bin in bins[-3:]] == ["-999", "-1", "missing"]


def test_like_categories_are_grouped_and_rare_ones_pooled():
    counts = {"a": (450, 50), "b": (449, 51), "c": (300, 200), "rare good": (6, 0), "rare bad": (0, 4)}
    values = pd.Series(np.repeat(list(counts), [sum(each) for each in counts.values()]), dtype="category")
    is_bad = np.concatenate([np.repeat([False, True], each) for each in counts.values()])
    bins = bin_categories("x", values, Outcomes(is_bad, np.ones(len(values)))).binning.bins
    assert [bin.label for bin in bins] == ["c", "a|b", "rare bad|rare good", "missing", "other"]


@pytest.mark.parametrize(
    ("low", "high", "edge"),
    [(0, 1, 1), (-3, 2, 0), (34_120, 36_900, 35_000), (0.011, 0.0134, 0.013), (-2, -1, -1)],
)
def test_edges_are_round(low, high, edge):
    assert roundest(low, high) == edge


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=2, max_size=2, unique=True))
def test_a_round_edge_still_parts_its_neighbours(pair):
    assert min(pair) < roundest(min(pair), max(pair)) <= max(pair)
