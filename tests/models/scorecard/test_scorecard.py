import duckdb
import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

from monitoring.errors import InputError
from monitoring.models.binning.bins import MISSING, OTHER, Bin, intervals
from monitoring.models.scorecard.links import normal_sql
from monitoring.models.scorecard.model import Characteristic, Scorecard
from monitoring.models.scorecard.points_table import read_points_table
from monitoring.scoring.reasons import reason_codes, reasons_of

AGE = Characteristic(
    name="age",
    numeric=True,
    bins=(*intervals([20, 60]), MISSING),
    points=(10, 0, 30, 15),
    per_unit=(0, 0.5, 0, 0),
)
HOME = Characteristic(name="home", numeric=False, bins=(Bin(categories=("own",)), OTHER), points=(40, 28))
CARD = Scorecard(characteristics=(AGE, HOME))
ROWS = pd.DataFrame({"age": [18, 45, 70, np.nan], "home": ["rent", "rent", "own", "own"]})


def test_a_raw_number_scores_by_the_unit_within_its_range():
    assert CARD.scores(ROWS).tolist() == [38, 50.5, 70, 55]


def test_reasons_are_the_characteristics_that_cost_most():
    assert reason_codes(reasons_of(CARD.points_table, {}, {}, {}), ROWS, 3) == [
        ["age", "home"],
        ["home", "age"],
        [],
        ["age"],
    ]
    assert reason_codes(reasons_of(CARD.points_table, {}, {}, {}), ROWS, 1) == [
        ["age"],
        ["home"],
        [],
        ["age"],
    ]


@pytest.mark.parametrize("link", ["logit", "probit"])
def test_the_scale_gives_the_stated_odds_and_twice_them(link):
    model = Scorecard(characteristics=(HOME,), link=link)
    assert model.pds(np.array([600.0, 620.0])) == pytest.approx([1 / 51, 1 / 101])


def test_the_normal_distribution_in_sql_agrees_with_scipy():
    query = f"select x, {normal_sql('x')} as p from (select range / 100 as x from range(-5000, 5001))"
    with duckdb.connect() as database:
        found = database.execute(query).fetchnumpy()
        assert database.execute(f"select {normal_sql('cast(null as double)')}").fetchone() == (None,)
    assert np.abs(found["p"] - ndtr(found["x"])).max() < 1e-14


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ('age,"[0,inf)",1,0.5,logit', "line 2: points_per_unit needs an interval with two ends"),
        ('age,"[0,9)",1,0.5,logit\nage,missing,1,,probit', "line 3: the link differs"),
    ],
)
def test_a_faulty_rate_or_link_in_a_points_table_is_placed(tmp_path, rows, message):
    (tmp_path / "points.csv").write_text(f"characteristic,bin,points,points_per_unit,link\n{rows}\n")
    with pytest.raises(InputError, match=message):
        read_points_table(tmp_path / "points.csv")
