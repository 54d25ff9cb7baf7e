import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import chi2_contingency, norm

from monitoring.stats.discrimination import Estimate
from monitoring.stats.permutation import permutation_p_value
from monitoring.stats.sample_size import growth_for_fall
from monitoring.stats.stability import BinCounts, stability


def counted(counts, weight=1.0):
    return BinCounts(np.asarray(counts) * weight, int(np.sum(counts)), float(np.sum(counts)) * weight**2)


def test_it_agrees_with_every_deal_counted_out():
    labels = np.repeat(range(4), [4, 4, 3, 3])

    def statistic(own):
        return chi2_contingency([own, np.bincount(labels) - own], correction=False).statistic

    seen = np.array([4, 1, 1, 0])
    deals = [tuple(np.bincount(each, minlength=4)) for each in itertools.combinations(labels, 6)]
    known = {deal: statistic(np.array(deal)) >= statistic(seen) - 1e-9 for deal in set(deals)}
    exact = np.mean([known[deal] for deal in deals])
    assert permutation_p_value(np.array([seen, np.bincount(labels) - seen])) == pytest.approx(
        exact, abs=0.015
    )


def test_unchanged_thin_bins_alarm_no_more_than_they_should():
    random, shares = np.random.default_rng(0), 1 / np.arange(5, 45)
    draws = [[random.multinomial(n, shares / shares.sum()) for n in (600, 60)] for _ in range(300)]
    found = [stability(counted(then), counted(now), 0.05) for then, now in draws]
    assert all(each.permutation_p_value is not None for each in found)
    # The 99% range of 300 trials at 5%.
    assert 6 <= sum(each.p_value <= 0.05 for each in found) <= 26


def test_unequal_weights_raise_no_false_alarms_and_hide_no_renaming():
    random = np.random.default_rng(0)

    def sample(size, first=0):
        codes, weights = first + random.integers(100, size=size), random.choice([1.0, 10], size, p=[0.8, 0.2])
        rows = np.bincount(codes, minlength=200)
        return BinCounts(np.bincount(codes, weights, 200), size, float(weights @ weights), rows)

    # The 99% limit of 40 trials at 5%.
    assert sum(stability(sample(600), sample(250), 0.05).p_value <= 0.05 for _ in range(40)) <= 6
    assert stability(sample(600), sample(250, first=100), 0.05).p_value < 1e-4


@settings(max_examples=15, deadline=None)
@given(st.lists(st.tuples(st.integers(1, 4), st.integers(0, 4)), min_size=3, max_size=12), st.randoms())
def test_neither_the_order_of_bins_nor_the_scale_of_weights_matters(bins, random):
    bins = [(2, 1), *bins]
    then, now = zip(*bins, strict=True)
    other = list(zip(*random.sample(bins, len(bins)), strict=True))
    assert stability(counted(other[0], 100), counted(other[1], 0.3), 0.05).p_value == pytest.approx(
        stability(counted(then), counted(now), 0.05).p_value
    )


@given(st.floats(0.05, 0.4), st.floats(0, 0.01), st.floats(1e-4, 0.02), st.floats(1e-4, 0.05))
def test_the_sample_that_would_settle_a_fall_makes_it_just_significant(fall, then, now, level):
    growth = growth_for_fall(Estimate(0.5, then), Estimate(0.5 - fall, now), level)
    if growth is None:
        assert norm.sf(fall / then**0.5) >= level * (1 - 1e-9)
    else:
        assert norm.sf(fall / (then + now / growth) ** 0.5) == pytest.approx(level)
