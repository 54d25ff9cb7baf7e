from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitoring.errors import InputError
from monitoring.intake.reader import Kind
from tests.intake.reader.test_values import read


def numbers(cells, **options):
    return read(Kind.NUMBER, cells.split("|"), **options)


@given(
    st.lists(st.integers(-(10**12), 10**12), min_size=1, max_size=8),
    st.sampled_from([".", ".,", ". ", ".'", ".’", ",", ",.", ", ", ",\u00a0", ",\u202f", ",\u2009"]),
    st.sampled_from(
        ["{}", "${}", "{} €", "EUR {}", "{}\u00a0zł", "R$ {}", "Rs. {}", "{} months", "{}%", " {} % "]
    ),
    st.sampled_from(["-{}", "({})", "{}-", "−{}"]),
    st.booleans(),
    st.sampled_from([",", ";", "\t", None]),
)
def test_any_amount_in_any_form_is_read_back(cents, marks, frame, negative, sign_outside, separator):
    def write(amount):
        digits = f"{abs(amount):,.2f}".translate({ord("."): marks[0], ord(","): marks[1:]})
        sign = negative if amount < 0 else "{}"
        return sign.format(frame.format(digits)) if sign_outside else frame.format(sign.format(digits))

    amounts = [Decimal(each) / 100 for each in cents]
    found = read(Kind.NUMBER, [write(amount) for amount in amounts], separator=separator)
    assert found.values == [float(amount / (100 if "%" in frame else 1)) for amount in amounts]


@pytest.mark.parametrize(
    ("cells", "options", "expected"),
    [
        ("1.234|2.500", {}, [1.234, 2.5]),
        ("1,234|950", {}, [1234, 950]),
        ("1.234|0.125", {"separator": ";"}, [1.234, 0.125]),
        ("1.234|950", {"separator": ";", "other": ["0,5", "1"]}, [1234, 950]),
        ("1.234|950", {"other": ["0,5", "1"]}, [1234, 950]),
        ("1,234|950", {"separator": ";", "other": ["0,5", "1"]}, [1.234, 950]),
        ("1.234|950", {"separator": "\t", "other": ["0.5", "1"]}, [1.234, 950]),
        ("1.234|950", {"decimal": ","}, [1234, 950]),
        ("1,234|950", {"separator": ";", "decimal": "."}, [1234, 950]),
        ("1.234 €|950 €", {"separator": ";"}, [1234, 950]),
        ("₹12,34,567.50|₹1,000", {}, [1234567.5, 1000]),
        ("12.3%|0|.5%", {}, [0.123, 0, 0.005]),
        ("$1.5k|$2m|$3bn|$7", {}, [1500, 2e6, 3e9, 7]),
        ("1,5E+03|100,-|+2", {"separator": ";"}, [1500, 100, 2]),
        ("２７６．５|1", {}, [276.5, 1]),
        ("1.5|NULL|NA|.", {}, [1.5, None, None, None]),
        ("1.234|.", {"separator": ";", "other": ["0,5", "1"]}, [1234, None]),
        ("1 month|2 months", {}, [1, 2]),
        ("1|N/A|#DIV/0!|#WERT!|.|-|NaN|None| ", {}, [1] + [None] * 8),
        ("1|-999", {"missing": ["-999"]}, [1, None]),
    ],
)
def test_the_column_and_its_file_decide_the_format(cells, options, expected):
    found = numbers(cells, **options)
    assert (found.values, found.unread) == (expected, [])


@pytest.mark.parametrize(
    "junk",
    [
        "12.O00",
        "1e999",
        "1_000",
        "0x10",
        "+-1",
        "1e",
        "1,23,4",
        "12 34",
        "1,5",
        "(5",
        "-5-",
        "5 CR",
        "5m",
        "7%",
    ],
)
def test_what_is_not_a_number_of_this_column_is_unread(junk):
    found = numbers(f"1.5|2.25|{junk}")
    assert (found.values, found.unread) == ([1.5, 2.25, None], [junk])


@pytest.mark.parametrize("cells", ["$1|$2|€3", "1 months|2 months|3 years", "1%|2%|0.5"])
def test_a_stray_unit_is_never_dropped(cells):
    assert numbers(cells).unread == cells.split("|")[2:]


@pytest.mark.parametrize("cell", ["1.234", "1,234"])
def test_a_mark_that_could_be_either_names_the_setting(cell):
    with pytest.raises(InputError, match=rf'(?s)a.csv, line 3, column "x": "{cell}".*input.decimal'):
        numbers(f"7|{cell}", separator=";")


def test_one_slip_does_not_rescale_a_column():
    found = numbers("1,234|" * 99 + "1,23")
    assert (set(found.values), found.unread) == ({1234, None}, ["1,23"])


def test_assumptions_are_said():
    assert numbers("1,5 €").notes == ['"x" is read with a decimal comma.', '"x" is in €.']
