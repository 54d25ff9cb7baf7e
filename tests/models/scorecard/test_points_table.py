import csv
import io

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitoring.errors import InputError
from monitoring.models.binning.bins import MISSING, OTHER, Bin, intervals
from monitoring.models.scorecard.model import Characteristic, Scorecard
from monitoring.models.scorecard.points_table import points_table_csv, read_points_table
from monitoring.names import category_key
from monitoring.settings import Scale
from monitoring.warehouse.sqltext import quote

HEADINGS = "characteristic,bin,points\n"


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "card.csv"

    def read(text, *arguments, **options):
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_points_table(path, *arguments, **options)

    return read


@pytest.fixture(scope="module")
def score_both_ways():
    with duckdb.connect() as connection:

        def score(model, columns):
            types = {name: pa.float64() if numeric else pa.string() for name, numeric in model.inputs.items()}
            accounts = pa.table({name: pa.array(columns[name], types[name]) for name in types})
            connection.register("accounts", accounts)
            sql = model.score_sql(lambda name, numeric: quote(name))
            found = connection.sql(f"select {sql}, {model.pd_sql(sql)} from accounts").fetchall()
            scores = model.scores(accounts.to_pandas())
            assert [row[0] for row in found] == pytest.approx(scores, abs=1e-7)
            assert [row[1] for row in found] == pytest.approx(model.pds(scores))
            return list(scores)

        yield score


def test_sql_agrees_with_python(read, score_both_ways):
    model = read(HEADINGS + 'age,"[-inf,30)",10\nage,"[30,inf)",25\nage,missing,5\n')
    assert score_both_ways(model, {"age": [29, 30, None]}) == [10, 25, 5]


def test_a_new_category_gets_other_or_else_the_lowest_points(read, score_both_ways):
    table = HEADINGS + "region,A,10\nregion,B,20\n"
    regions = {"region": [" a ", "B", "Z", None]}
    assert score_both_ways(read(table), regions) == [10, 20, 10, 10]
    assert score_both_ways(read(table + "region,other,15\n"), regions) == [10, 20, 15, 15]


def test_a_special_code_wins_over_the_interval_round_it(read, score_both_ways):
    model = read(HEADINGS + 'income,"[-inf,inf)",10\nincome,-999|missing,3\n')
    assert score_both_ways(model, {"income": [-1000, -999, None]}) == [10, 3, 3]


def test_the_scale_survives_export(read):
    model = read(HEADINGS + "region,other,528.2\n", scale=Scale(points=600, odds=50, to_double=20))
    again = read(points_table_csv(model), scale=Scale(points=200, odds=5, to_double=40))
    for each in (model, again):
        assert each.pds(each.scores(pd.DataFrame({"region": ["A"]})))[0] == pytest.approx(0.194, abs=5e-4)


def test_edges_survive_export(read):
    rate = Characteristic(name="rate", numeric=True, bins=intervals([0.011, 0.013]), points=(1, 2, 3))
    text = points_table_csv(Scorecard(characteristics=(rate,)))
    assert "[0.011,0.013)" in text
    assert read(text).characteristics == (rate,)


def test_names_take_the_settings_spelling_and_kind(read):
    text = '\ufeffPoints, Characteristic ,BIN,note\r\n1,Loan Amount,"[0, 5)",x\r\n\r\n2,SECTOR,23|32\r\n'
    model = read(text, {"loan_amount": True, "sector": False, "age": True})
    assert model.inputs == {"loan_amount": True, "sector": False}
    assert model.characteristics[1].bins == (Bin(categories=("23", "32")),)


def test_the_sba_champion_scores_a_loan(shared):
    model = read_points_table(shared / "data/sba/champion.csv")
    loan = {"amount": 35000, "guaranteed_share": 0.5, "employees": 10, "state": "TX", "sector": None}
    loan |= {"business": "new", "area": "rural", "revolving": "Y", "low_doc": "N"}
    assert model.scores(pd.DataFrame([loan]))[0] == 66 + 71 + 70 + 74 + 62 + 60 + 66 + 73 + 75


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ('age,"[0,30)",1\nage,"[25,inf)",2', r"line 3: .*\[25,inf\) overlaps \[0,30\) on line 2"),
        ("area,A|B,1\narea,C| b,2", 'line 3: .*category "b" is also on line 2'),
        ("age,-1,1\nage,-1.0,2", "line 3: .*code -1 is also on line 2"),
        ("age,missing,1\nage,-1|missing,2", "line 3: .*missing is also on line 2"),
        ("area,other,1\narea,Other,2", "line 3: .*other is also on line 2"),
        ("area,A,ten", 'line 2: the points must be a number.*"ten"'),
        ("area,A,nan", "line 2: the points must be a number"),
        ("area,A", "line 2: the points must be a number.*blank"),
        ("area,,1", "line 2: the bin is blank"),
        (",A,1", "line 2: the characteristic is blank"),
        ("area,A||B,1", "line 2: .*blank value"),
        ("area,'A,1", "line 2: .*stray quote"),
        ("area,A|other,1", "line 2: other needs a row of its own"),
        ("age,[0,30),1", "line 2: .*double quotes"),
        ('age,"[30,30)",1', "line 2: .*is empty"),
        ('age,"[x,30)",1', "line 2: the low end"),
        ("age,young,1", "line 2: .*not a bin for the number"),
        ('area,"[0,1)",1', "line 2: .*characteristics.numeric"),
        ("agee,missing,1", 'line 2: .*Did you mean "age"\\? List it'),
        ('area,"A,1', "line 2: .*Check its quotes"),
        ("", "has no rows"),
    ],
)
def test_a_faulty_row_is_named(read, rows, message):
    with pytest.raises(InputError, match=message):
        read(HEADINGS + rows, {"age": True, "area": False})


SCALED = "characteristic,bin,points,scale_points,scale_odds,scale_to_double,link\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("characteristic,bin\na,A", 'no column "points"'),
        ("characteristic,bin,points,Points\na,A,1,2", 'two columns "points"'),
        (SCALED + "a,A,1,600,50,20,logit\na,B,1,600,50,40,logit", "line 3: the scale differs"),
        (SCALED + "a,A,1,600,0,20,logit", "above zero"),
        (SCALED + "a,A,1,600,,20,logit", "scale_odds must be a number"),
        (SCALED + "a,A,1,600,50,20,cloglog", 'link "cloglog"'),
    ],
)
def test_a_faulty_file_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_an_absent_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv cannot be read"):
        read_points_table(tmp_path / "absent.csv")


AWKWARD = [
    "missing",
    "Other",
    "a|b",
    "[0,1)",
    "(0,1]",
    "'",
    "O'Neil",
    "'x'",
    "=1+1",
    "-5",
    'a,"b"',
    "x\ny",
    "x\ry",
]
NAMES = (st.sampled_from(AWKWARD) | st.text("aAΣσİß1 |'\",[)=@\\%", min_size=1, max_size=5)).map(str.strip)
NUMBERS = st.floats(allow_nan=False, allow_infinity=False) | st.sampled_from([0.1, 0.3, -999.0])


@st.composite
def scorecards(draw):
    edges = sorted(draw(st.lists(NUMBERS, unique=True, max_size=4)))
    codes = [Bin(codes=(code,)) for code in draw(st.lists(NUMBERS, unique=True, max_size=2))]
    names = draw(st.lists(NAMES.filter(bool), unique_by=category_key, min_size=2, max_size=6))
    groups = [Bin(categories=tuple(names[::2])), Bin(categories=tuple(names[1::2]))]
    characteristics = []
    for name, numeric, own in (("=rate", True, [*intervals(edges), *codes]), ('it\'s "kind"', False, groups)):
        bins = draw(st.permutations(own + draw(st.lists(st.sampled_from([MISSING, OTHER]), unique=True))))
        points = [draw(st.integers(-999, 3000)) / 10 for _ in bins]
        characteristics.append(Characteristic(name=name, numeric=numeric, bins=bins, points=points))
    scale = Scale(
        points=draw(st.floats(0, 900)), odds=draw(st.floats(1, 99)), to_double=draw(st.floats(9, 90))
    )
    return Scorecard(characteristics=characteristics, scale=scale)


@pytest.mark.parametrize("name", AWKWARD)
def test_an_awkward_category_survives_export(read, name):
    kind = Characteristic(name="kind", numeric=False, bins=(Bin(categories=(name,)), OTHER), points=(1, 2))
    assert read(points_table_csv(Scorecard(characteristics=(kind,)))).characteristics == (kind,)


@given(model=scorecards())
def test_any_scorecard_survives_export(read, model):
    assert read(points_table_csv(model)) == model


@given(model=scorecards())
def test_exported_names_cannot_start_a_formula(model):
    rows = list(csv.reader(io.StringIO(points_table_csv(model), newline="")))
    assert not any(row[0][0] in "=+-@" for row in rows)
    assert not any(row[1][0] in "=+-@" for row in rows if "kind" in row[0])


@given(model=scorecards(), data=st.data())
def test_sql_and_numpy_agree_on_any_scorecard(score_both_ways, model, data):
    rate, kind = model.characteristics
    marks = [mark for bin in rate.bins for mark in (bin.low, *bin.codes) if mark is not None]
    with np.errstate(over="ignore"):
        numbers = [*marks, *np.nextafter(marks, -np.inf), np.inf, -np.inf, None]
    known = [name for bin in kind.bins for name in bin.categories]
    names = st.sampled_from([*known, *(f" {name.upper()} " for name in known), "", " ", None]) | NAMES
    score_both_ways(model, {rate.name: numbers, kind.name: [data.draw(names) for _ in numbers]})
