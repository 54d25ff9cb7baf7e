import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import chi2_contingency
from statsmodels.stats.multitest import multipletests

from monitoring.errors import UndefinedError
from monitoring.stats.significance import holm
from monitoring.stats.stability import BinCounts, chi_square, critical_psi, stability


def counts(values, weight=1.0):
    rows = int(sum(values))
    return BinCounts(np.array(values, dtype=float) * weight, rows, rows * weight**2)


def test_psi_and_its_terms_match_optbinning():
    # OptBinning 0.19.0, tutorial_scorecard_monitoring.ipynb.
    expected = [565, 803, 807, 729, 1015, 565, 417, 752, 823, 845]
    actual = [236, 334, 331, 310, 416, 269, 185, 298, 407, 352]
    millionths = np.array([51, 98, 209, 6, 272, 898, 69, 608, 2472, 93])
    found = stability(counts(expected), counts(actual), 0.05)
    assert found.psi == pytest.approx(0.004776, abs=5e-7)
    assert found.by_bin == pytest.approx(millionths / 1e6, abs=5e-7)


def test_critical_values_match_yurdakul_and_naranjo():
    # Yurdakul and Naranjo (2020): Table 2, for ten bins at 5%, and one cell of Table 3.
    sizes = (100, 200, 400, 600, 800, 1000)
    published = [
        [0.338, 0.254, 0.211, 0.197, 0.190, 0.186],
        [0.254, 0.169, 0.127, 0.113, 0.106, 0.102],
        [0.211, 0.127, 0.085, 0.070, 0.063, 0.059],
        [0.197, 0.113, 0.070, 0.056, 0.049, 0.045],
        [0.190, 0.106, 0.063, 0.049, 0.042, 0.038],
        [0.186, 0.102, 0.059, 0.045, 0.038, 0.034],
    ]
    found = [[critical_psi(n, m, 10, 0.05) for m in sizes] for n in sizes]
    assert np.array(found) == pytest.approx(np.array(published), abs=5e-4)
    assert critical_psi(1000, 1000, 20, 0.05) == pytest.approx(0.060, abs=5e-4)


def test_the_critical_value_shrinks_with_the_sample():
    assert stability(counts([10] * 10), counts([10] * 10), 0.05).critical_psi == pytest.approx(
        0.338, abs=5e-4
    )
    large = counts([10_000] * 10)
    assert stability(large, large, 0.05).critical_psi == pytest.approx(0.00034, abs=5e-6)


def test_thin_bins_are_pooled_into_one_for_the_test():
    found = chi_square(counts([500, 400, 30, 20, 10]), counts([40, 50, 1, 6, 3]))
    expected = chi2_contingency([[500, 400, 60], [40, 50, 10]], correction=False)
    assert (found.statistic, found.degrees_of_freedom) == (pytest.approx(expected.statistic), 2)
    assert found.p_value == pytest.approx(expected.pvalue)


def test_small_unchanged_samples_alarm_at_about_the_nominal_rate():
    random = np.random.default_rng(3)
    shares = random.dirichlet(np.full(25, 0.5))
    draws = [(random.multinomial(5000, shares), random.multinomial(80, shares)) for _ in range(2000)]
    alarms = np.mean([chi_square(counts(a), counts(b)).p_value < 0.05 for a, b in draws])
    assert 0.035 < alarms < 0.065


def test_an_empty_sample_has_no_psi():
    with pytest.raises(UndefinedError, match="no new accounts"):
        stability(counts([5, 5]), counts([0, 0]), 0.05)


@given(st.lists(st.tuples(st.integers(0, 500), st.integers(0, 500)), max_size=12))
def test_psi_is_symmetric_and_blind_to_the_scale_of_weights(pairs):
    a, b = zip(*[(7, 9), *pairs], strict=True)
    plain = stability(counts(a), counts(b), 0.05)
    turned = stability(counts(b, 100), counts(a, 0.25), 0.05)
    assert plain.psi >= 0
    assert (turned.psi, turned.critical_psi, turned.test.p_value) == pytest.approx(
        (plain.psi, plain.critical_psi, plain.test.p_value)
    )


@given(st.lists(st.floats(0, 0.1), min_size=1, max_size=8))
def test_holm_agrees_with_statsmodels(p_values):
    rejected = multipletests(p_values, alpha=0.025, method="holm")[0]
    assert holm(dict(enumerate(p_values)), 0.025) == set(np.flatnonzero(rejected))
