import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from monitoring.stats import calibration
from monitoring.stats.calibration import Rate
from monitoring.stats.concentration import concentration
from monitoring.stats.discrimination import ScoreCounts, expected_gini, ks_reading
from monitoring.stats.stability import critical_chi_square


def published(shared, name):
    return json.loads((shared / "reference" / f"{name}.json").read_text())


def grades(table):
    return list(zip(table["defaults"], table["n"], table["pd"], strict=True))


def test_jeffreys_and_binomial_match_published_values(shared):
    table, other = published(shared, "jeffreys"), published(shared, "calibration")["binomial"]
    assert [calibration.jeffreys_p_value(*g) for g in grades(table)] == pytest.approx(
        table["jeffreys_p"], abs=5e-9
    )
    assert [calibration.at_least(*g) for g in grades(table)] == pytest.approx(table["binomial_p"], abs=5e-9)
    assert [calibration.at_least(*g) for g in grades(other)] == pytest.approx(other["p"], rel=1e-6)


def test_hosmer_lemeshow_matches_its_published_value(shared):
    table = published(shared, "calibration")["hosmer_lemeshow"]
    found = calibration.hosmer_lemeshow([(Rate(bads / n, n), pd) for bads, n, pd in grades(table)])
    assert (found.p_value, found.degrees_of_freedom) == (pytest.approx(table["p"], abs=5e-4), 5)


def test_correlated_limits_match_basel_working_paper_14(shared):
    table = pd.read_csv(shared / "reference/wp14_binomial.csv")
    found = [
        calibration.critical_bads(r.n, r.pd, r.asset_correlation, r.confidence) for r in table.itertuples()
    ]
    # One row of the paper's table is misprinted, one short.
    assert found == (table.exact_k + table.misprint).tolist()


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


def test_concentration_matches_the_ecbs_index(shared):
    table = published(shared, "concentration")
    mild, collapsed = (concentration(table["initial"], table[name]) for name in ("mild", "collapsed"))
    assert mild.development_herfindahl == pytest.approx(table["hi_initial"], abs=5e-4)
    assert mild.herfindahl == pytest.approx(table["hi_mild"], abs=5e-5)
    assert (collapsed.herfindahl, collapsed.p_value) == pytest.approx((1, table["p_collapsed"]), abs=5e-5)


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
