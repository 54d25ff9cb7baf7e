import math
from decimal import Decimal

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from monitoring.rendering import wording as w
from monitoring.rendering.svg import Axis


@pytest.mark.parametrize(
    ("value", "text"),
    [(0.1996, "19.96%"), (0.199996, "19.9996%"), (0.2, "20.0%"), (0.2004, "20.04%"), (-0.031, "−3.1%")],
)
def test_a_percentage_keeps_the_digits_that_part_it_from_the_floor(value, text):
    assert w.percent(value, 0.2) == text


@given(st.integers(1, 9999), st.integers(-999, 999), st.integers(4, 12))
def test_rounding_never_reaches_or_crosses_a_limit(basis_points, offset, scale):
    limit = Decimal(basis_points).scaleb(-4)
    value = limit + Decimal(offset).scaleb(-scale)
    shown = Decimal(w.percent(float(value), float(limit)).replace("−", "-").rstrip("%")) / 100
    assert shown.compare(limit) == value.compare(limit)
    assert abs(shown - value) <= Decimal("0.0005")


def test_small_figures_are_not_shown_as_zero_or_minus_zero():
    assert (w.p_value(1e-9), w.share(0.0001), w.share(0), w.decimal(-1e-9)) == (
        "<0.001",
        "<0.1%",
        "0.0%",
        "0.000",
    )
    assert w.p_value(0.04996, 0.05) == "0.04996"


@pytest.mark.parametrize(
    ("label", "text"),
    [
        ("[-inf,580)", "under 580"),
        ("[0.5,20000)", "0.5 to under 20,000"),
        ("[-3,inf)", "−3 or more"),
        ("[-inf,inf)", "any value"),
        ("[a,b)", "[a,b)"),
        ("north|east", "north | east"),
    ],
)
def test_bins_read_as_words(label, text):
    assert w.bin_name(label) == text


@given(st.lists(st.floats(-1, 1), max_size=5))
def test_an_axis_holds_every_value_with_a_few_distinct_labels(values):
    axis = Axis.covering(values)
    assert all(0 <= axis.at(value) <= 100 for value in values)
    assert 2 <= len({label for _, label in axis.ticks}) == len(axis.ticks) <= 10


@pytest.mark.parametrize(
    ("label", "text", "cell"),
    [
        ("[550.3890523410154,561.2858952411176)", "550.38… to under 561.28…", "[550.38…,561.28…)"),
        ("[550.3890523410154,550.3891958952411)", "550.3890… to under 550.3891…", "[550.3890…,550.3891…)"),
        ("[550.38,550.3800523410154)", "550.38 to under 550.38005…", "[550.38,550.38005…)"),
        ("[-inf,-0.05846479999999998)", "under −0.05846…", "[-inf,-0.05846…)"),
        ("[23456.789012345,inf)", "23,456.78… or more", "[23456.78…,inf)"),
        ("[1e-05,550.3891)", "0.00001 to under 550.3891", "[1e-05,550.3891)"),
    ],
)
def test_long_edges_are_cut_and_marked(label, text, cell):
    assert (w.bin_name(label), w.short_label(label)) == (text, cell)


@given(st.floats(allow_nan=False, allow_infinity=False), st.floats(0, 1), st.integers(0, 16))
def test_a_short_edge_is_the_start_of_the_true_one_and_unlike_its_neighbour(low, gap, scale):
    high = max(low + gap / 10**scale, math.nextafter(low, math.inf))
    assume(math.isfinite(high))
    shown = [each.replace(",", "").replace("−", "-") for each in w.edges(low, high)]
    assert Decimal(shown[0].rstrip("…")) < Decimal(shown[1].rstrip("…"))
    for text, edge in zip(shown, (Decimal(repr(low)), Decimal(repr(high))), strict=True):
        assert f"{edge:f}".startswith(text[:-1]) if text.endswith("…") else Decimal(text) == edge


def test_a_bin_says_which_of_its_ends_it_holds():
    labels = ["(25,40]", "(-inf,25]", "(40,inf)", "[1,3]"]
    assert list(map(w.bin_name, labels)) == ["over 25 to 40", "up to 25", "over 40", "1 to 3"]
