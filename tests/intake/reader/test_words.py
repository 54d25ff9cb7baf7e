import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from monitoring.intake.reader import Kind
from tests.intake.reader.test_values import read

PADDING = st.text(" \t\u00a0\u2009\u3000\ufeff\0", max_size=3)


@settings(max_examples=30)
@given(st.text("abéüñ';\"<{} ", max_size=8), PADDING, PADDING, st.sampled_from(["NFC", "NFD"]))
def test_text_is_trimmed_and_normalised(middle, before, after, form):
    name = f"Z{middle}z"
    assert read(Kind.TEXT, [before + unicodedata.normalize(form, name) + after]).values == [name]


def test_names_that_look_missing_stay_names():
    found = read(Kind.TEXT, ["NA", "None", "Nan", "NULL", ".", "#N/A", "NaN", ""], other=["1"] * 8)
    assert found.values == ["NA", "None", "Nan", None, None, None, None, None]


def test_a_word_that_the_file_uses_among_numbers_is_its_marker_for_missing():
    found = read(Kind.TEXT, ["NA", "None", "north"], other=["1.5", "NA", "2"])
    assert found.values == [None, "None", "north"]
    assert "NA" in found.notes[0]


def test_another_column_of_names_proves_nothing():
    assert read(Kind.TEXT, ["NA", "GB"], other=["NA", "DE"]).values == ["NA", "GB"]
    assert read(Kind.TEXT, ["NA", "GB"], other=["NA", "NA"]).values == ["NA", "GB"]


def test_the_settings_add_words_for_missing():
    assert read(Kind.TEXT, ["it's {cell}", "NA", "x"], missing=["It's {cell}", "NA"]).values == [
        None,
        None,
        "x",
    ]


def test_a_category_written_as_a_float_is_the_whole_number():
    assert read(Kind.TEXT, ["23.0", "23", "2.50", "1.000", "v1.0"]).values == [
        "23",
        "23",
        "2.50",
        "1.000",
        "v1.0",
    ]


def test_identifiers_keep_their_zeros_and_a_ruined_one_is_unread():
    found = read(Kind.IDENTIFIER, ["00123", '="00123"', "'00123", "123.0", "12E345", "1.23E+15", "1,23E+15"])
    assert found.values == ["00123", "00123", "00123", "123", "12E345", None, None]
    assert found.unread == ["1.23E+15", "1,23E+15"]


@pytest.mark.parametrize(
    "pair", ["1 0", "1.0 0.0", "Yes NO", "TRUE false", "Y N", "bad good", "ja nein", "O N", "Sí No"]
)
def test_flags_are_read_in_the_usual_words(pair):
    assert read(Kind.FLAG, [*pair.split(), "NA"]).values == [True, False, None]


def test_any_other_flag_is_unread():
    assert read(Kind.FLAG, ["1", "0", "2", "O", "0.5"]).unread == ["2", "O", "0.5"]
