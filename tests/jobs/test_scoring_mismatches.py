"""Where a model and the accounts do not mean the same: in their codes, their units or their types."""

from decimal import Decimal

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import monitoring
from tests import kit
from tests.jobs.applicants import applicants, workspace_with

HEADINGS = "characteristic,bin,points\n"


@pytest.fixture
def score(tmp_path):
    def score(model, accounts, **more):
        if isinstance(model, str):
            (tmp_path / "card.csv").write_text(HEADINGS + model)
            model = tmp_path / "card.csv"
        if isinstance(accounts, dict):
            pq.write_table(pa.table(accounts), tmp_path / "in.parquet")
            accounts = tmp_path / "in.parquet"
        said = monitoring.score(accounts, model=model, out=tmp_path / "out.parquet", **more)
        return pd.read_parquet(tmp_path / "out.parquet").score.tolist(), said

    return score


def by_sql(model, file):
    with duckdb.connect() as connection:
        connection.register("accounts", pq.read_table(file))
        return connection.execute(monitoring.export(model, format="sql")).df().score.tolist()


def scale_warnings(said):
    return [each for each in said["warnings"] if "another scale" in each]


def test_the_misread_examples_give_their_right_results(shared, score, tmp_path):
    cases, model = shared / "cases/misread", tmp_path / "model.json"
    for case, scores in (
        (cases / "range-bins-read-as-categories", [510, 560, 620]),
        (cases / "other-tools-points-tables", [453, 451, 453]),
    ):
        assert score(case / "card.csv", case / "applicants.csv")[0] == scores
    card, accounts = (cases / "sql-differs-on-float32" / name for name in ("card.csv", "accounts.parquet"))
    assert by_sql(card, accounts) == score(card, accounts)[0] == [600, 560, 500]
    case = cases / "percent-sign-dropped"
    monitoring.fit(case / "dev.csv", target="bad", out=model)
    rates = pd.read_csv(case / "dev.csv").rate.str.rstrip("%").astype(float) / 100
    [warning] = scale_warnings(score(model, case / "applicants.csv")[1])
    assert f'"rate" was from {rates.min():g} to {rates.max():g} in training' in warning
    assert not scale_warnings(score(model, case / "with-sign.csv")[1])
    loans, fixed = cases / "fixed-bin-with-no-bads/loans.csv", {"bins": {"ltv": [40, 70]}}
    assert monitoring.fit(loans, target="bad", out=model, options=fixed)["characteristics"] == ["ltv"]


def test_the_file_settles_whether_ranges_are_numbers_or_categories(score):
    card = "age,18-29,1\nage,30+,2\n"
    assert score(card, {"age": [29, 30]})[0] == score(card, {"age": ["18-29", "30+"]})[0] == [1, 2]


def test_a_flag_matches_in_any_spelling(score, tmp_path):
    for values in ([1, 0], [1.0, 0.0], ["Y", "n"], [True, False]):
        scores, _ = score("phone,True,2\nphone,False,1\nphone,other,0\n", {"phone": values})
        assert scores == by_sql(tmp_path / "card.csv", tmp_path / "in.parquet") == [2, 1]


def test_a_table_that_matches_few_values_is_refused(score, tmp_path):
    card = 'home,own,5\nhome,rent,1\nage,"[18,70)",1\n'
    with pytest.raises(monitoring.ScorewatchError, match='3 of the 4 values of "home" match no bin'):
        score(card, {"home": ["O", "R", "R", "own", None], "age": [30] * 5})
    with pytest.raises(monitoring.ScorewatchError, match='3 of the 3 values of "age" match no bin'):
        score(card, {"home": ["own"] * 3, "age": [300, 420, 600]})
    assert not (tmp_path / "out.parquet").exists()
    _, said = score(card, {"home": ["boat", "own", None, None, None], "age": [30] * 5})
    assert said["unmatched"] == {"home": 4}


def test_other_that_takes_every_value_is_warned_of_and_refused_if_nothing_else_matches(score):
    card, accounts = "home,own,5\nhome,rent,1\nhome,other,3\n", {"home": ["O"] * 20, "age": [30] * 20}
    assert "20 of the 20 values" in score(card + 'age,"[18,70)",1\n', accounts)[1]["warnings"][0]
    with pytest.raises(monitoring.ScorewatchError, match='fall under "other"'):
        score(card, accounts)


@pytest.mark.slow
def test_a_champion_that_matches_few_values_is_not_frozen_until_it_is_corrected(tmp_path):
    table = "basepoints,,500\nage,<45,0\n,45+,20\nhome,{},10\n,{},0\n"
    (tmp_path / "card.csv").write_text(HEADINGS + table.format("O", "R"))
    with pytest.raises(monitoring.ScorewatchError, match='1,000 of the 1,000 values of "home" match no bin'):
        workspace_with(tmp_path, {"points": "card.csv"})
    assert kit.query(tmp_path, "select * from models") == []
    (tmp_path / "card.csv").write_text(HEADINGS + table.format("own", '"rent, O\'Neil when @ end"'))
    monitoring.run(tmp_path, month="2020-04")
    assert 'basepoints,,500,600,50,20,logit\nage,"[-inf,45)",0' in monitoring.export(
        "v1", format="csv", workspace=tmp_path
    )


@pytest.mark.slow
def test_a_later_months_renamed_codes_are_judged_and_not_refused(tmp_path):
    loans = applicants().assign(opened=["2020-01-10"] * 1000 + ["2020-04-10"] * 500)
    loans["defaulted"] = np.where(loans.bad & (loans.index < 1000), "2020-03-05", None)
    loans.loc[1000:, "phone"] = loans.phone.map({"yes": "has one", "no": "has none"})
    base = kit.TINY | {
        "champion": {"points": "card.csv"},
        "outcome": {"window_months": 2, "default_date": "defaulted"},
        "characteristics": {"categorical": ["phone"]},
    }
    kit.workspace(tmp_path, base)
    (tmp_path / "card.csv").write_text(HEADINGS + "phone,yes,520\nphone,no,500\n")
    monitoring.ingest(tmp_path, kit.save(loans, tmp_path / "loans.csv"), history=True, month="2020-04")
    phone = monitoring.run(tmp_path, month="2020-04")["stability"]["characteristics"]["phone"]
    assert (phone["status"], phone["unmatched"]) == ("red", 500)


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    random, folder = np.random.default_rng(5), tmp_path_factory.mktemp("fitted")
    income = random.lognormal(10.5, 0.6, 1500).round()
    rows = pd.DataFrame({"income": income, "bad": random.random(1500) < 1 / (1 + (income / 20_000) ** 2)})
    rows.loc[::10, "income"] = 9_999_999
    model = folder / "model.json"
    monitoring.fit(kit.save(rows, folder / "dev.parquet"), target="bad", out=model, special=[9_999_999])
    return model, rows.income[rows.income < 9_999_999].to_numpy()


@pytest.mark.parametrize(("factor", "rows"), [(100, 1), (100, 200), (1 / 12, 200), (0.001, 3)])
def test_a_column_on_another_scale_is_named_with_its_range_in_training(score, fitted, factor, rows):
    model, incomes = fitted
    [warning] = scale_warnings(score(model, {"income": incomes[:rows] * factor})[1])
    assert f'"income" was from {incomes.min():,.0f} to {incomes.max():,.0f} in training' in warning


def test_part_of_a_column_on_another_scale_is_noticed(score, fitted):
    model, incomes = fitted
    assert scale_warnings(score(model, {"income": [*incomes[:160], *incomes[160:200] / 1000]})[1])


def test_drift_zeros_and_special_codes_are_not_another_scale(score, fitted):
    model, incomes = fitted
    for values in (incomes * 1.5, [incomes.max()], [0] * 50 + [9_999_999] * 50 + [*incomes[:5]]):
        assert not scale_warnings(score(model, {"income": values})[1])


def test_a_table_has_only_its_edges_to_tell_the_scale_by(score):
    card = "ltv,<70%,3\nltv,70% to <90%,2\nltv,90%+,1\n"
    assert "edges of its bins from 0.7 to 0.9" in scale_warnings(score(card, {"ltv": [55, 80, 95]})[1])[0]
    assert not scale_warnings(score(card, {"ltv": [0.05, 0.8, 1.5]})[1])


@pytest.mark.parametrize(
    "kind", [pa.float32(), pa.float64(), pa.decimal128(9, 2), pa.decimal128(38, 25)], ids=str
)
def test_exported_sql_gives_the_scores_of_score_for_any_type_of_number(score, tmp_path, kind):
    card = (
        'ltv,"(-inf,0.1]",1\nltv,"(0.1,0.7)",2\nltv,"[0.7,inf)",3\nltv,-0.3,4\n'
        "age,<=25,10\nage,>25,20\nsector,23,100\nsector,40,200\nsector,other,300\nterm,<36.1,0\nterm,36.1+,1000\n"
    )
    columns = {"ltv": "0.1 0.11 0.7 -0.3", "age": "25 25.01 24.99 26", "sector": "23 40 4 23.5"}
    parse = Decimal if pa.types.is_decimal(kind) else float
    accounts = {name: pa.array(map(parse, texts.split()), kind) for name, texts in columns.items()}
    scores, _ = score(card, accounts | {"term": pa.array([36, 36, 36, 37], pa.int16())})
    assert by_sql(tmp_path / "card.csv", tmp_path / "in.parquet") == scores == [111, 222, 313, 1324]


def test_hundreds_of_categories_are_looked_up_and_not_tried_in_turn(score, tmp_path):
    card = "".join(f"post,P{n},{n}\n" for n in range(500)) + "post,missing,-1\npost,other,-2\n"
    numbers = np.random.default_rng(0).integers(0, 500, 5000).tolist()
    accounts, expected = {"post": [None, "new", *(f" p{n}" for n in numbers)]}, [-1, -2, *numbers]
    assert score(card, accounts)[0] == score(card, accounts, reasons=1)[0] == expected
    assert by_sql(tmp_path / "card.csv", tmp_path / "in.parquet") == expected
    assert "WHEN" not in monitoring.export(tmp_path / "card.csv", format="sql")


@pytest.mark.parametrize(("listed", "is_warned"), [("Y", True), ("bankrupt", False)])
def test_a_lone_yes_that_no_value_matches_is_warned_of(score, listed, is_warned):
    scores, said = score(f"own,{listed},30\nown,other,10\n", {"own": [0, 1] * 15})
    assert set(scores) == {10}
    assert any("use the same codes" in each for each in said["warnings"]) == is_warned
