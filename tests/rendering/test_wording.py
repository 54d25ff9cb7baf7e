from decimal import Decimal

import pytest
from hypothesis import given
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
