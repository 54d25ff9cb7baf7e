import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binomtest

from benchmarks.alarms_table import clustered_interval
from benchmarks.alarms_trials import broken


@pytest.mark.slow
def test_an_early_read_turns_amber_six_months_before_gini_crosses_the_floor():
    months = broken(2000, seed=1)

    assert months["floor"] - months["early"] >= 6
    assert months["early"] < months["gini"] <= months["floor"]
    assert months["psi"] is None


@given(st.lists(st.booleans(), min_size=1, max_size=60))
def test_one_month_a_portfolio_gives_an_interval_no_narrower_than_the_exact_binomial(alarms):
    exact = binomtest(sum(alarms), len(alarms)).proportion_ci()

    low, high = clustered_interval([[alarm] for alarm in alarms])

    assert low <= exact.low + 1e-9
    assert high >= exact.high - 1e-9


@given(st.lists(st.booleans(), min_size=1, max_size=60), st.integers(2, 12))
def test_months_that_repeat_their_portfolio_add_no_precision(alarms, months):
    repeated = clustered_interval([[alarm] * months for alarm in alarms])

    assert repeated == pytest.approx(clustered_interval([[alarm] for alarm in alarms]))
