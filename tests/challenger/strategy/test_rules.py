"""Published figures are from Dinh, Kleimeier and Straetmans, tables 8 to 10."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitoring.challenger.strategy import cutoffs, pricing, profit
from monitoring.challenger.strategy.cutoffs import CutoffTable
from monitoring.challenger.strategy.measure import LendingRule
from monitoring.challenger.strategy.swaps import swap_sets
from monitoring.errors import UndefinedError
from monitoring.stats.discrimination import ScoreCounts

# A loan of 337 at 2% for 4 years, and a bad that costs ten goods.
PAYOFFS = profit.LoanPayoffs.of_loan(337, 0.02, 4, cost_of_bad=10 * 337 * 0.02 * 4)


def steps(goods, bads):
    """Counts at risks 0, 1, 2 and so on."""
    rows = np.array([*goods, *bads])
    risk = np.tile(np.arange(len(goods), dtype=float), 2)
    return ScoreCounts(risk, np.repeat([False, True], len(goods)), rows, rows * 1.0, rows * 1.0)


def classified(goods, bads):
    """The shares in percent, when the first of two steps is accepted."""
    counts = steps(goods, bads)
    found = LendingRule("riskier", CutoffTable.of(counts), counts).at(0)
    return {key: 100 * value for key, value in vars(found).items() if key.endswith(("_right", "_rate"))}


def test_the_classification_table_matches_the_paper():
    shares = classified([13625, 781], [207, 175])
    assert [round(shares[key], 2) for key in ("goods_right", "bads_right", "all_right")] == [
        94.58,
        45.81,
        93.32,
    ]
    assert [round(shares[key], 1) for key in ("accepted_good_rate", "rejected_bad_rate")] == [
        98.5,
        18.3,
    ]


def test_the_older_models_total_is_not_the_papers_misprint():
    shares = classified([12521, 1885], [192, 190])
    assert round(shares["all_right"], 2) == 85.95


@pytest.mark.parametrize(
    ("goods", "bads", "published"), [([13625, 781], [207, 175], 26124), ([12521, 1885], [192, 190], 404)]
)
def test_profit_matches_the_paper(goods, bads, published):
    assert profit.profits(CutoffTable.of(steps(goods, bads)), PAYOFFS)[1] == pytest.approx(published, abs=0.5)


@pytest.mark.parametrize(
    ("overhead", "pd", "published"), [(0.01, 0.0082, 12.47), (0.015, 0.0094, 12.99), (0.02, 0.031, 13.93)]
)
def test_prices_match_the_paper(overhead, pd, published):
    assert round(100 * pricing.price(0.093, overhead, pd, 0.202, 0.02), 2) == published


def test_a_bad_rate_over_two_years_is_priced_by_the_year():
    assert pricing.yearly(0.19, 24) == pytest.approx(0.10)


def test_the_target_cutoff_is_the_most_lenient_even_past_a_step_that_misses():
    table = CutoffTable.of(steps([10, 5, 75, 10], [0, 5, 5, 40]))
    assert cutoffs.target_cutoff(table, 0.10) == 2
    assert cutoffs.target_cutoff(table, 0.09) == 0
    assert cutoffs.target_cutoff(table, 0.50) == np.inf


def test_a_target_that_nothing_meets_has_no_cutoff():
    with pytest.raises(UndefinedError):
        cutoffs.target_cutoff(CutoffTable.of(steps([9, 5], [1, 5])), 0.05)


def test_zones_accept_under_a_fifth_of_bads_and_reject_at_least_half():
    assert cutoffs.zone_cutoffs(CutoffTable.of(steps([50] * 5, [19, 1, 30, 1, 49]))) == (0, 2)


def test_the_papers_own_accept_zone_is_just_over_its_limit():
    # 79 of 382 bads is 20.7%, and 191 is exactly half.
    assert cutoffs.zone_cutoffs(CutoffTable.of(steps([9056, 4170, 1180], [79, 112, 191]))) == (-np.inf, 1)


def test_a_tie_at_the_margin_is_shared_pro_rata():
    bad = [False, False, True, True]
    champion, challenger = (ScoreCounts.of_rows(risk, bad) for risk in ([1, 2, 1, 2], [1, 2, 2, 2]))
    sets = swap_sets(champion, challenger, 1)
    assert sets["in"] == pytest.approx((1 / 3, 1 / 3))
    assert sets["out"] == pytest.approx((0, 2 / 3))


@given(
    st.lists(st.tuples(st.integers(0, 4), st.integers(0, 3), st.booleans(), st.floats(0.1, 50)), min_size=1),
    st.integers(0, 4),
)
def test_as_many_are_swapped_in_as_out_and_nobody_is_lost(rows, limit):
    old, new, bad, weight = zip(*rows, strict=True)
    sets = swap_sets(ScoreCounts.of_rows(old, bad, weight), ScoreCounts.of_rows(new, bad, weight), limit)
    assert sum(sets["in"]) == pytest.approx(sum(sets["out"]), abs=1e-5)
    assert sum(map(sum, sets.values())) == pytest.approx(sum(weight))


@pytest.mark.parametrize(("size", "most"), [(300, 1.0), (5000, 0.97)])
def test_the_gains_interval_covers_the_true_gain(size, most):
    # Cells: goods and bads that both accept, that only the second accepts, and that only the first does.
    chances = np.array([0.85, 0.03, 0.068, 0.002, 0.042, 0.008])
    bad = np.tile([False, True], 3)
    first, second = np.repeat([True, False, True], 2), np.repeat([True, True, False], 2)
    true, covered = size * ((0.068 - 0.042) - 10 * (0.002 - 0.008)), []
    for rows in np.random.default_rng(0).multinomial(size, chances, 2000):
        counts = ScoreCounts(np.zeros(6), bad, rows, rows * 1.0, rows * 1.0)
        gain = profit.paired_profit(counts, first, second, profit.LoanPayoffs(1, 10))
        covered.append(abs(gain.value - true) <= 1.96 * gain.variance**0.5)
    assert 0.935 <= np.mean(covered) <= most
