import math

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.stats import norm

from monitoring.errors import UndefinedError
from monitoring.stats.migration import cell_test, lower_bandwidth, moves, upper_bandwidth

WORKED = [[70, 20, 6, 4], [10, 60, 5, 15], [0, 12, 30, 8], [2, 0, 3, 15]]


@st.composite
def matrices(draw):
    size = draw(st.integers(2, 8))
    row = st.lists(st.integers(0, 200), min_size=size, max_size=size)
    matrix = np.array(draw(st.lists(row, min_size=size, max_size=size)))
    assume(np.triu(matrix, 1).any() and np.tril(matrix, -1).any())
    return matrix


def test_the_small_reference_matrix():
    # The examples in the kivi package's docstrings. The totals include those who left.
    counts, totals = [[1, 1, 1], [1, 1, 0], [0, 1, 1]], [3, 3, 2]
    assert upper_bandwidth(counts) == pytest.approx(0.75, abs=5e-5)
    assert lower_bandwidth(counts) == pytest.approx(0.6667, abs=5e-5)
    tests = [
        cell_test([count / totals[start] for count in counts[start]], totals[start], start, end)
        for start in range(3)
        for end in range(3)
        if start != end
    ]
    assert [test.z for test in tests] == pytest.approx([0, 0, 0, 1.2247, 1.4142, 0], abs=5e-5)
    assert [test.p_value for test in tests] == pytest.approx([0.5, 0.5, 0.5, 0.8897, 0.9214, 0.5], abs=5e-5)


def test_a_case_worked_on_paper():
    # The further end of the scale is 3, 2, 2 and 3 grades away. The rows have 30, 20, 8 and 0 downgrades.
    assert upper_bandwidth(WORKED) == pytest.approx((20 + 12 + 12 + 5 + 30 + 8) / (3 * 30 + 2 * 20 + 2 * 8))
    assert lower_bandwidth(WORKED) == pytest.approx((10 + 12 + 6 + 3) / (2 * 10 + 2 * 12 + 3 * 5))
    assert vars(moves(WORKED)) == pytest.approx({"up": 27 / 260, "unchanged": 175 / 260, "down": 58 / 260})
    # Ten more left the second grade, so it had 100. The variance is (0.1275 + 0.0475 + 0.015) / 100.
    test = cell_test([0.10, 0.60, 0.05, 0.15], 100, 1, 3)
    assert test.z == pytest.approx(-0.1 / math.sqrt(0.0019))
    assert test.p_value == pytest.approx(0.0109, abs=5e-5)


def test_what_cannot_be_computed_says_why():
    with pytest.raises(UndefinedError, match="no downgrade"):
        upper_bandwidth([[5, 0], [1, 5]])
    with pytest.raises(UndefinedError, match="no upgrade"):
        lower_bandwidth([[5]])
    with pytest.raises(UndefinedError, match="both dates"):
        moves([[0, 0], [0, 0]])
    for shares in ([1, 0, 0], [0, 0, 1]):
        with pytest.raises(UndefinedError, match="empty"):
            cell_test(shares, 10, 0, 2)
    with pytest.raises(UndefinedError, match="diagonal"):
        cell_test([0.5, 0.5], 10, 1, 1)


@given(matrices(), st.floats(0.01, 1000))
def test_a_bandwidth_is_at_most_one_and_ignores_scale_and_the_diagonal(matrix, scale):
    other = scale * matrix + 7 * np.eye(len(matrix))
    for bandwidth in (upper_bandwidth, lower_bandwidth):
        assert 1 / (len(matrix) - 1) - 1e-12 <= bandwidth(matrix) <= 1
        assert bandwidth(other) == pytest.approx(bandwidth(matrix))


@given(matrices())
def test_turning_the_scale_round_swaps_up_and_down(matrix):
    turned = matrix[::-1, ::-1]
    assert upper_bandwidth(turned) == pytest.approx(lower_bandwidth(matrix))
    assert (moves(turned).up, moves(turned).down) == pytest.approx((moves(matrix).down, moves(matrix).up))


@given(st.lists(st.integers(1, 200), min_size=4, max_size=4))
def test_z_is_the_mean_difference_of_two_indicators_over_its_standard_error(counts):
    ends = np.repeat(range(4), counts)
    difference = (ends == 1).astype(float) - (ends == 2)
    z = difference.mean() / (difference.std() / math.sqrt(len(ends)))
    shares = [count / len(ends) for count in counts]
    assert vars(cell_test(shares, len(ends), 0, 2)) == pytest.approx({"z": z, "p_value": norm.cdf(z)})
    assert cell_test(shares, len(ends), 3, 1).z == pytest.approx(-z)
