import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from monitoring.stats import calibration
from monitoring.stats.calibration import Rate
from monitoring.stats.concentration import concentration
from monitoring.stats.discrimination import ScoreCounts, expected_gini, ks_reading
from monitoring.stats.stability import critical_chi_square


def test_jeffreys_and_binomial_match_meliora():
    # The meliora package, tests/test_methods.py, with its loans summed by grade: bads, accounts and PD.
    grades = [(55, 406, 0.10342906086898278), (41, 480, 0.09952395992070007), (10, 114, 0.09571932442140331)]
    jeffreys, binomial = [0.01995857, 0.84955196, 0.59864873], [0.02389227, 0.86744061, 0.66055279]
    assert [calibration.jeffreys_p_value(*each) for each in grades] == pytest.approx(jeffreys, abs=5e-9)
    assert [calibration.at_least(*each) for each in grades] == pytest.approx(binomial, abs=5e-9)


# A. Djurovic, Applied Data Science for Credit Risk, vld_report_example.pdf, page 12.
@pytest.mark.parametrize(
    ("bads", "accounts", "pd", "p_value"),
    [
        (3, 170, 0.0004717041, 7.959578e-05),
        (10, 118, 0.1356595537, 0.96682999912),
        (47, 274, 0.2334632658, 0.99495191372),
        (31, 100, 0.2276874342, 0.03590130777),
        (43, 91, 0.3840618209, 0.05299616355),
        (122, 196, 0.6803554137, 0.96379413142),
        (44, 51, 0.8417771827, 0.43041998679),
    ],
)
def test_the_binomial_test_matches_djurovic(bads, accounts, pd, p_value):
    assert calibration.at_least(bads, accounts, pd) == pytest.approx(p_value, rel=1e-6)


def test_hosmer_lemeshow_matches_its_published_value():
    # A. Djurovic, Applied Data Science for Credit Risk, hl_vs_zscore.pdf, page 5.
    grades = [(3, 47, 0.0307), (20, 95, 0.1161), (17, 68, 0.2907), (24, 53, 0.5514), (28, 37, 0.7648)]
    found = calibration.hosmer_lemeshow([(Rate(bads / n, n), pd) for bads, n, pd in grades])
    assert (found.p_value, found.degrees_of_freedom) == (pytest.approx(0.027, abs=5e-4), 5)


# Basel Committee, Working Paper 14 (2005): the exact critical numbers of defaults at 99%.
@pytest.mark.parametrize(
    ("pd", "accounts", "critical"),
    [
        (0.01, 100, [5, 6, 7, 8, 10]),
        # The paper misprints the first of these as 11.
        (0.005, 1000, [12, 20, 29, 37, 45]),
        (0.01, 1000, [19, 35, 49, 63, 77]),
        (0.05, 1000, [68, 128, 172, 212, 252]),
        (0.01, 10_000, [125, 322, 470, 613, 755]),
    ],
)
def test_correlated_limits_match_basel_working_paper_14(pd, accounts, critical):
    correlations = (0, 0.05, 0.1, 0.15, 0.2)
    assert [calibration.critical_bads(accounts, pd, each, 0.99) for each in correlations] == critical


@given(st.integers(1, 60), st.integers(60, 3000), st.floats(0.002, 0.3), st.floats(0.01, 0.3))
def test_the_correlated_tail_agrees_with_plain_integration(bads, size, pd, correlation):
    economy = np.linspace(-9, 9, 6001)
    given_it = stats.norm.cdf((stats.norm.ppf(pd) - correlation**0.5 * economy) / (1 - correlation) ** 0.5)
    expected = integrate.trapezoid(
        stats.binom.sf(bads - 1, size, given_it) * stats.norm.pdf(economy), economy
    )
    assert calibration.at_least(bads, size, pd, correlation) == pytest.approx(expected, abs=1e-8)


def test_a_huge_book_reaches_vasiceks_limit():
    limit = stats.norm.cdf((stats.norm.ppf(0.02) + 0.2 * stats.norm.ppf(0.999)) / 0.96**0.5)
    assert calibration.critical_bads(1e8, 0.02, 0.04, 0.999) / 1e8 == pytest.approx(limit, rel=1e-4)


def test_a_rate_with_outcome_dependent_weights_has_its_true_variance():
    random, rates = np.random.default_rng(0), []
    for _ in range(1500):
        bad = random.random(5000) < 0.03
        bad = bad[bad | (random.random(5000) < 0.1)]
        rates.append(calibration.bad_rate(ScoreCounts.of_rows(bad, bad, np.where(bad, 1, 10))))
    assert np.mean([r.variance for r in rates]) == pytest.approx(np.var([r.value for r in rates]), rel=0.1)


def test_concentration_matches_the_ecbs_index():
    # A. Djurovic, Applied Data Science for Credit Risk, hi_cv_testing.pdf, pages 5 and 10.
    initial = [0.13, 0.14, 0.23, 0.2, 0.11, 0.1, 0.09]
    mild = concentration(initial, [0.13, 0.14, 0.24, 0.21, 0.11, 0.09, 0.08])
    collapsed = concentration(initial, [1, 0, 0, 0, 0, 0, 0])
    assert mild.development_herfindahl == pytest.approx(0.057, abs=5e-4)
    assert mild.herfindahl == pytest.approx(0.0734, abs=5e-5)
    assert (collapsed.herfindahl, collapsed.p_value) == pytest.approx((1, 0.2043), abs=5e-5)


def test_the_expected_gini_is_what_right_pds_bring():
    from sklearn.metrics import roc_auc_score

    random = np.random.default_rng(0)
    pds = random.choice([0.01, 0.05, 0.2], 400_000, p=[0.6, 0.3, 0.1])
    realised = 2 * roc_auc_score(random.random(len(pds)) < pds, pds) - 1
    assert expected_gini(pds, pds, np.ones(len(pds))) == pytest.approx(realised, abs=0.01)


def test_halim_and_humiras_scales():
    assert critical_chi_square(19, 0.05) == pytest.approx(30.14, abs=0.005)
    assert [ks_reading(ks) for ks in (0.149, 0.2, 0.45, 0.46)] == [
        "not useful",
        "poor but useful",
        "high",
        "very high",
    ]
