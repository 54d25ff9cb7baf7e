"""Points tables as other tools write them, and as people type them."""

import csv
import io
import itertools
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from monitoring.errors import InputError
from monitoring.models.binning.ranges import parse_range
from monitoring.models.documents import model_document, model_from_document
from monitoring.models.scorecard.points_table import points_table_csv, read_points_table
from monitoring.models.scorecard.table_characteristics import CharacteristicRows
from monitoring.models.scorecard.table_rows import HEADINGS, TableFile


def characteristic(*bins, numeric=None, seen=None, special=(), decimal_commas=False):
    """Each bin's points are its position."""
    rows = {
        line: dict.fromkeys(HEADINGS, "") | {"bin": bin, "points": str(line - 2)}
        for line, bin in enumerate(bins, start=2)
    }
    table = TableFile("card.csv", rows, decimal_commas=decimal_commas)
    return CharacteristicRows(table, "x", rows, lambda: seen).read(numeric, special, lambda _: None)[0]


def labels(*bins, **more):
    return [bin.label for bin in characteristic(*bins, **more).bins]


@pytest.fixture
def read(tmp_path):
    def read(text, name="card.csv", **options):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return read_points_table(tmp_path / name, **options)

    return read


@pytest.mark.parametrize(
    ("label", "texts"),
    [
        (
            "[-inf,25)",
            ["<25", "x < 25", "Under 25 years", "[-inf ~ 25.0)", "(-inf, 25.00)", "[-Inf,25)", "25 > x"],
        ),
        ("[-inf,25]", ["<=25", "≤ 25", "25 or less", "up to 25", "(-Inf,25]", "low-25"]),
        ("[-inf,25]", ["no more than 25", "not over 25", "at or below 25", "less than or equal to 25"]),
        ("[40,inf)", ["no less than 40", "not under 40", "equal to or more than 40"]),
        ("[40,inf)", ["40+", ">= 40", "40 and over", "at least 40", "40 <= age", "[40, +inf)", "40+ years"]),
        ("(40,inf)", [">40", "over 40", "more than 40", "40 < x"]),
        ("[25,39]", ["25-39", "25 – 39", "25 to 39", "between 25 and 39", "[25,39]", "25~39", "25..39"]),
        ("[0.5,0.8)", ["0.5 <= x < 0.8", ">=0.5 and <0.8", "0.5-<0.8", "50% to under 80%", "[0,5;0,8)"]),
        ("(0.5,0.8]", ["0.5 < LTV <= 0.8", "(0.5, 0.8]", "> 50% & <= 80%", ">0,5-0,8", "0.8 >= x > 0.5"]),
        ("[0.1,0.2]", ["10-20%", "10% - 20%"]),
        ("[-10,-5]", ["-10 to -5", "-10--5", "−10 - −5"]),
        ("[10000,20000]", ["$10,000-$20,000", "10k-20k", "10-20k", "10 000 - 20 000 €", "[1e+04, 2e+04]"]),
    ],
)
def test_a_range_is_read_however_it_is_written(label, texts):
    assert {text: parse_range(text, False).bin.label for text in texts} == dict.fromkeys(texts, label)


@pytest.mark.parametrize(
    ("bins", "values", "positions"),
    [
        (["<25", "25-39", "40+"], [24.9, 25, 39, 39.5, 40], [0, 1, 1, 1, 2]),
        (["<=24", "25-39", ">39"], [24, 24.5, 25, 39, 39.5], [0, 1, 1, 1, 2]),
        (["<=10k", "11k-20k", "21k+"], [10_000, 10_500, 20_500], [0, 1, 1]),
        (["<=0.5", "0.6-0.8", ">=0.9"], [0.5, 0.55, 0.85], [0, 1, 1]),
        (["missing", "<=24", ">=25"], [24, 24.5, 25], [1, 0, 2]),
        (["0.00-0.49", "0.50-0.79", "0.8+"], [0.495, 0.5, 0.795, 0.8], [0, 1, 1, 2]),
        (["(-inf,0]", "(0,25]", "(25,inf)"], [0, 1e-9, 25, 25.001], [0, 1, 1, 2]),
        (["<=25", "25-40", ">=40"], [25, 25.1, 39.9, 40], [0, 1, 1, 2]),
        (["<1", "1", "2", ">2", "N/A"], [0, 1, 2, 3, np.nan], [0, 1, 2, 3, 4]),
        (["0", "1, 2", "3+ or missing"], [0, 1, 2, 3, np.nan], [0, 1, 1, 2, 2]),
        (["<10", "20+", "All others", "Special (-1, -2)"], [5, 15, 20, -2], [0, 2, 1, 3]),
        (["missing%,%[-inf,2.0)", "[2.0,inf)", "-999.0%,%-998.0"], [np.nan, 1, 2, -998], [0, 0, 1, 2]),
    ],
)
def test_each_value_goes_to_the_row_that_was_meant(bins, values, positions):
    assert characteristic(*bins).points_for(values).tolist() == positions


@given(st.lists(st.integers(-50, 400), min_size=2, max_size=6, unique=True).map(sorted))
@settings(max_examples=30, deadline=None)
def test_whole_number_ranges_are_the_intervals_between_their_starts(starts):
    middle = [f"{low} to {high - 1}" for low, high in itertools.pairwise(starts)]
    found = characteristic(f"<{starts[0]}", *middle, f"{starts[-1]}+")
    values = np.arange(-51, 402, 0.5)
    assert (found.points_for(values) == np.searchsorted(starts, values, side="right")).all()


@pytest.mark.parametrize(
    ("bins", "message"),
    [
        (["18-25", "25-40"], "line 3: .*both take 25"),
        (["25-40", "40+"], "line 3: .*both take 40"),
        (["<=25", ">=25"], "both take 25"),
        (["<30", "25-39"], r"line 3: .*overlaps \[-inf,30\) on line 2"),
        (["<25", "30-39"], "line 3: .*no row takes the values between <25 and 30-39"),
        (["<25", ">25"], "no row takes the values between"),
        (["<1", "1", ">3"], "no row takes the values between"),
        (["<=0.5", ">=0.6"], "no row takes the values between"),
        (["< 6 months", "6 years+"], "line 3: .*both months and years"),
        (["<1 month", "1 month - 2 years"], "both months and years"),
        (["<=25", "never over 99"], "is not a bin"),
        (["<25", "39-25"], "39-25 is empty"),
        (["<25", "25+", "2026-01-05"], "made a date of a range"),
        (["<1", "1,2", "3+"], "one number or two"),
        (["['a' 'b' ... 'y' 'z']"], "cut short"),
    ],
)
def test_overlaps_gaps_and_doubts_are_refused(bins, message):
    with pytest.raises(InputError, match=message):
        characteristic(*bins, seen={"31"})


def test_thousands_are_not_guessed_where_commas_may_be_decimal():
    with pytest.raises(InputError, match="decimal mark or a thousands separator"):
        characteristic("<1.500", "1.500+", decimal_commas=True)


def test_ranges_are_categories_where_the_accounts_hold_their_words():
    bins = ["18-25", "26-35", "36+"]
    assert labels(*bins, seen={"26-35"}) == labels(*bins, numeric=False) == bins
    assert labels(*bins, seen={"27"}) == labels(*bins) == ["[18,26)", "[26,36)", "[36,inf)"]
    assert labels("31-33", "44-45", "23", seen={"23"}) == ["31-33", "44-45", "23"]
    assert labels("<6 months", "6 years+") == ["<6 months", "6 years+"]
    assert labels("2019-03", "2019-04") == ["2019-03", "2019-04"]


def test_a_comma_parts_categories_unless_the_accounts_hold_the_whole():
    assert labels("own, mortgage", "rent", seen={"own"}) == ["own|mortgage", "rent"]
    assert labels("food, drink", "cars", seen={"food, drink"}) == ["food, drink", "cars"]
    assert labels("shop", "shop, food", seen={"shop"}) == ["shop", "shop, food"]
    assert labels("radio/tv", "own / rent", seen={"radio/tv"}) == ["radio/tv", "own / rent"]
    assert labels("own / rent", seen={"rent"}) == ["own|rent"]
    assert characteristic("a", "b, c").points_for(["b", "c", "b, c"]).tolist() == [1, 1, 1]
    with pytest.raises(InputError, match='"let" is also on line 2'):
        characteristic("own, let", "rent, let", seen={"own"})


@pytest.mark.parametrize(
    "text",
    [
        "['own' 'for free'\n 'other']",
        "['own', 'for free', 'other']",
        "[np.str_('own'), np.str_('for free'), np.str_('other')]",
        "[own, for free, other]\nCategories (4, object): [for free, other, own, rent]",
        "<ArrowStringArray>\n['own', 'for free', 'other']\nLength: 3, dtype: str",
    ],
)
def test_an_array_lists_categories(text):
    assert labels(text, '["O\'Neil"]', "Special", "Missing") == ["own|for free|'other'", "O'Neil", "missing"]


def test_an_array_of_two_codes_is_not_an_interval():
    assert labels("[1, 5]", "[2, 3]", "Special", "Missing") == ["1|5", "2|3", "missing"]
    assert labels("[1. 5.]", "[2.]", numeric=True) == ["1|5", "2"]


def test_special_takes_the_declared_codes_or_is_a_category():
    bins = ("(-inf, 5.00)", "[5.00, inf)", "Special", "Missing")
    assert characteristic(*bins, special=[-9, -8]).points_for([-9, -7, np.nan]).tolist() == [2, 0, 3]
    assert labels("Standard", "Special") == ["Standard", "Special"]
    with pytest.raises(InputError, match="several rows for special codes"):
        characteristic("[0,inf)", "special_1", "special_2", special=[-9, -8])


ACCOUNTS = pd.DataFrame({"age": [25, 26, None], "home": ["own", "other", None]})
TOOLS = {
    "scorecardpy": """,,variable,bin,points
basepoints,0,basepoints,,400.0
age,0,age,"[-inf,26.0)%,%missing",10.0
age,1,age,"[26.0,inf)",20.0
home,2,home,"own%,%missing",1.0
home,3,home,"rent%,%other",2.0
""",
    "scorecardpy, a variable at a time": """,variable,bin,points
0,basepoints,,400.0
,variable,bin,points
0,age,"[-inf,26.0)%,%missing",10.0
1,age,"[26.0,inf)",20.0
,variable,bin,points
0,home,"own%,%missing",1.0
1,home,"rent%,%other",2.0
""",
    "R": """"","variable","bin","woe","points","count","breaks","is_special_values"
"1","basepoints",NA,NA,400,NA,NA,NA
"2","age","missing",0.1,10,5,"missing",TRUE
"3","age","(-Inf,25]",0.5,10,190,"25",FALSE
"4","age","(25, Inf]",-0.2,20,805,"Inf",FALSE
"5","home","own%,%missing",0.2,1,700,"own%,%missing",FALSE
"6","home","rent%,%other",0.1,2,300,"rent%,%other",FALSE
""",
    "OptBinning": """,Variable,Bin id,Bin,Count,Count (%),WoE,Coefficient,Points
0,age,0,"(-inf, 25.50)",190,0.19,-0.5,-0.9,210
1,age,1,"[25.50, inf)",805,0.8,0.2,-0.9,220
2,age,2,Special,0,0.0,0.0,-0.9,215
3,age,3,Missing,5,0.01,0.0,-0.9,210
0,home,0,['own'],700,0.7,0.2,-0.8,201
1,home,1,['rent' 'other'],300,0.3,0.1,-0.8,202
2,home,2,Special,0,0.0,0.0,-0.8,200
3,home,3,Missing,0,0.0,0.0,-0.8,201
""",
    "toad": """,name,value,score
0,age,[-inf ~ 26),210
1,age,[26 ~ inf),220
2,age,nan,210
3,home,"own,nan",201
4,home,else,202
""",
    "toad's JSON": json.dumps(
        {"age": {"[-inf ~ 26)": 210, "[26 ~ inf)": 220, "nan": 210}, "home": {"own,nan": 201, "else": 202}}
    ),
    "a spreadsheet": """Application scorecard,,
,,
Characteristic,Attribute,Score
Base points,,400
age,25 or less,10
,26+,20
,Blank,10
,,
home,,
,"Own, missing",1
,Anything else,2
""",
}


@pytest.mark.parametrize("tool", TOOLS)
def test_every_tools_table_gives_the_same_scores_and_survives_export(read, tool):
    model = read(TOOLS[tool])
    assert model.scores(ACCOUNTS).tolist() == [411, 422, 411]
    assert read(points_table_csv(model)) == model
    assert model_from_document(json.loads(json.dumps(model_document(model))), "it") == model


def test_what_a_table_leaves_unsaid_is_warned_of(read):
    said = []
    read(TOOLS["OptBinning"], warn=said.append)
    assert ['Special for "age", "home"' in said[0], "gives no scale" in said[1]] == [True, True]


def test_base_points_are_given_once(read):
    with pytest.raises(InputError, match="line 3: the base points are given twice"):
        read("characteristic,bin,points\nbase,,1\n(Intercept),,2\nhome,own,3\n")


def test_blank_base_points_are_not_taken_for_none(read):
    with pytest.raises(InputError, match="line 2: the base points must be a number"):
        read("characteristic,bin,points\nBase points,,\nhome,own,3\n")


def test_accents_and_negative_points_are_read_as_in_the_accounts(read):
    model = read("characteristic,bin,points\ntrade,cafe\u0301,(20)\ntrade,other,1\n")
    assert model.scores(pd.DataFrame({"trade": ["caf\u00e9"]})).tolist() == [-20]


def test_a_category_written_as_a_float_is_the_whole_number(read):
    model = read("characteristic,bin,points\nsector,23.0|1.50,7\nsector,other,1\n")
    assert model.scores(pd.DataFrame({"sector": ["23", "1.50", "2"]})).tolist() == [7, 7, 1]


def test_an_exported_tables_categories_are_never_taken_for_ranges_or_lists(read):
    text = io.StringIO()
    bins = [
        ("band", "18-25"),
        ("band", "26+"),
        ("trade", "food, drink"),
        ("trade", "a%,%b"),
        ("trade", "else"),
    ]
    headings = ["characteristic", "bin", "points", "scale_points", "scale_odds", "scale_to_double", "link"]
    csv.writer(text).writerows([headings, *([*each, 1, 600, 50, 20, "logit"] for each in bins)])
    found = read(text.getvalue()).characteristics
    assert [(each.name, *bin.categories) for each in found for bin in each.bins] == bins
