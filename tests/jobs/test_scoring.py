import csv
import json

import duckdb
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.metrics import roc_auc_score

import monitoring
from monitoring.cli import main
from monitoring.jobs import score as scoring
from tests import kit
from tests.jobs.applicants import applicants, workspace_with

POINTS = 'characteristic,bin,points\nage,"[18,30)",500\nage,"[30,inf)",540\nhome,own,60\nhome,rent,50\n'


@pytest.fixture
def points(tmp_path):
    (tmp_path / "points.csv").write_text(POINTS)
    return tmp_path / "points.csv"


def scored(file, model, **more):
    out = file.with_name("scored.parquet")
    said = monitoring.score(file, model=model, out=out, **more)
    return pd.read_parquet(out), said


def written(folder, text):
    (folder / "in.csv").write_text(text, encoding="utf-8")
    return folder / "in.csv"


def by_sql(model, accounts, **more):
    with duckdb.connect() as connection:
        connection.register("accounts", accounts)
        return connection.execute(monitoring.export(model, format="sql", **more)).df().iloc[:, -2:].to_numpy()


@pytest.mark.parametrize(
    ("family", "options"), [("logit", {}), ("probit", {}), ("discriminant", {"inputs": "raw"})]
)
def test_every_export_gives_the_scores_and_pds_of_score(tmp_path, family, options):
    file, model = kit.save(applicants(), tmp_path / "in.csv"), tmp_path / "model.json"
    fitted = monitoring.fit(file, target="bad", out=model, family=family, options=options)
    assert {"age", "home", "sector", "phone"} <= set(fitted["characteristics"])
    rows, _ = scored(file, model)
    assert fitted["in_sample_gini"] == pytest.approx(2 * roc_auc_score(applicants().bad, -rows.score) - 1)
    expected = rows[["score", "pd"]].to_numpy()
    for form in ("json", "csv"):
        monitoring.export(model, format=form, out=tmp_path / f"again.{form}")
        assert (scored(file, tmp_path / f"again.{form}")[0][["score", "pd"]].to_numpy() == expected).all()
    coded = applicants().query("sector != 'n.e.c.'")
    for kind in (int, float):
        typed = coded.assign(sector=coded.sector.astype(kind), phone=coded.phone == "yes", score=1.0)
        np.testing.assert_allclose(by_sql(model, typed), expected[coded.index], rtol=1e-12)
    from_typed, _ = scored(kit.save(typed, tmp_path / "typed.parquet"), model)
    assert (from_typed.score.to_numpy() == expected[coded.index, 0]).all()


def test_boosting_scores_in_batches_and_has_no_sql(tmp_path, monkeypatch):
    monkeypatch.setattr(scoring, "BATCH_ROWS", 400)
    file, model = kit.save(applicants(), tmp_path / "in.csv"), tmp_path / "model.json"
    fitted = monitoring.fit(file, target="bad", out=model, family="boosting")
    rows, _ = scored(file, model)
    assert fitted["in_sample_gini"] == pytest.approx(2 * roc_auc_score(applicants().bad, rows.pd) - 1)
    with pytest.raises(monitoring.ScorewatchError, match="no SQL"):
        monitoring.export(model, format="sql")


def test_a_column_of_dates_scores_by_the_months_it_was_fitted_on(tmp_path):
    frame = applicants()
    frame["joined"] = np.where(frame.pop("phone") == "yes", "2019-03-14", "2019-07-21")
    file, model = kit.save(frame, tmp_path / "in.csv"), tmp_path / "model.json"
    assert (
        "joined" in monitoring.fit(file, target="bad", out=model, categorical=["joined"])["characteristics"]
    )
    rows, said = scored(file, model)
    assert said["as_other"] == said["unmatched"] == {}
    np.testing.assert_allclose(by_sql(model, frame.astype({"joined": "datetime64[s]"}))[:, 0], rows.score)


def test_columns_stay_as_written_and_formulas_stay_text(tmp_path, points):
    text = "line,age,home,score,note\n007,25.0,OWN,1,=1+1\n003,40,boat,2,-5\n001,,rent,3,@x\n"
    said = monitoring.score(written(tmp_path, text), model=points, out=tmp_path / "out.csv", reasons=2)
    headings, *rows = csv.reader((tmp_path / "out.csv").read_text().splitlines())
    assert headings == [
        "line",
        "age",
        "home",
        "previous_score",
        "note",
        "score",
        "pd",
        "reason_1",
        "reason_2",
    ]
    assert [row[:6] + row[7:] for row in rows] == [
        ["007", "25.0", "OWN", "1", "'=1+1", "560.0", "age", ""],
        ["003", "40", "boat", "2", "-5", "590.0", "home", ""],
        ["001", "", "rent", "3", "'@x", "550.0", "age", "home"],
    ]
    # Forty points under 600 halve odds of 50 twice.
    assert float(rows[0][6]) == pytest.approx(1 / 13.5)
    assert said["unmatched"] == {"age": 1, "home": 1}
    assert "previous_score" in said["warnings"][-1]


@settings(max_examples=5, deadline=None)
@given(ages=st.lists(st.integers(18, 90), min_size=1, max_size=30))
def test_rows_keep_their_order(tmp_path_factory, ages):
    folder = tmp_path_factory.mktemp("order")
    (folder / "points.csv").write_text(POINTS)
    file = kit.save(pd.DataFrame({"age": ages, "home": "own"}), folder / "in.parquet")
    rows, _ = scored(file, folder / "points.csv")
    assert rows.age.tolist() == ages
    assert rows.score.tolist() == [560 if age < 30 else 600 for age in ages]


def test_an_unreadable_value_leaves_its_row_unscored(tmp_path, points):
    rows, said = scored(written(tmp_path, "age,home\n" + "40,own\n" * 150 + "4O,own\n25,own\n"), points)
    assert rows.score.isna().tolist() == [False] * 150 + [True, False]
    assert (said["rows"], said["scored"]) == (152, 151)
    assert 'line 152, column "age": "4O" is not a number' in said["warnings"][0]


@pytest.mark.parametrize(
    ("text", "out", "message"),
    [
        ("age,home\n40,own\n4O,own\n31,own\n", "out.csv", "is not a number"),
        ("agee,home\n40,own\n", "out.csv", 'no column "age"'),
        ("age,home\n40,own\n", "in.csv", "would overwrite"),
        ("age,home\n40,own\n", "points.csv", "would overwrite"),
        ("age,home\n40,own\n", "out.xlsx", "must end in"),
    ],
)
def test_a_refusal_writes_nothing(tmp_path, points, text, out, message):
    file = written(tmp_path, text)
    with pytest.raises(monitoring.ScorewatchError, match=message):
        monitoring.score(file, model=points, out=tmp_path / out)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {
        "in.csv": text,
        "points.csv": POINTS,
    }


@pytest.mark.parametrize("champion", [{"score": "risk", "higher_is": "riskier"}, {"pd": "chance"}])
def test_an_outside_column_scores_with_higher_as_safer(tmp_path, champion):
    loans = workspace_with(tmp_path, champion)
    rows, _ = scored(tmp_path / "loans.csv", "v1", workspace=tmp_path)
    assert rows.score.corr(loans.risk, method="spearman") == pytest.approx(-1)
    assert rows.pd.corr(loans.risk, method="spearman") == pytest.approx(1)
    np.testing.assert_allclose(by_sql("v1", loans, workspace=tmp_path), rows[["score", "pd"]])
    with pytest.raises(monitoring.ScorewatchError, match="no version v9"):
        monitoring.export("v9", format="json", workspace=tmp_path)


@pytest.mark.parametrize(("key", "form"), [("points", "csv"), ("model", "json")])
def test_an_export_serves_as_a_champion(tmp_path, key, form):
    file, model = kit.save(applicants(), tmp_path / "in.csv"), tmp_path / "model.json"
    monitoring.fit(file, target="bad", out=model, family="probit")
    monitoring.export(model, format=form, out=tmp_path / f"champion.{form}")
    workspace_with(tmp_path, {key: f"champion.{form}"})
    pd.testing.assert_frame_equal(scored(file, "v1", workspace=tmp_path)[0], scored(file, model)[0])


def test_the_commands_work_with_no_workspace(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    kit.save(applicants(), tmp_path / "in.csv")
    fit = ["fit", "in.csv", "--target", "bad", "--out", "m.json", "--option"]
    assert main([*fit, "bins.age=[30,50]", "--option", 'force_out=["home"]']) == 0
    said = capsys.readouterr().out
    assert "Gini in sample" in said and "Dropped home" in said and "cross-validation" not in said
    assert main(["export", "m.json", "--format", "json"]) == 0
    exported = capsys.readouterr().out
    assert exported == (tmp_path / "m.json").read_text()
    age = next(each for each in json.loads(exported)["model"]["characteristics"] if each["name"] == "age")
    assert [each["high"] for each in age["bins"][:2]] == [30, 50]
    assert main(["score", "in.csv", "--model", "m.json", "--out", "out.csv"]) == 0
    assert "Scored 1,500 of 1,500 rows" in capsys.readouterr().out
    for option, hint in (("seeed=1", '"seed"'), ("bins.agee=[30]", '"age"')):
        assert main([*fit, option]) == 1
        assert f"Did you mean {hint}" in capsys.readouterr().err


def test_a_prior_comes_from_another_file(tmp_path):
    file = kit.save(applicants()[:600], tmp_path / "in.csv")
    older = kit.save(applicants()[600:], tmp_path / "older.csv")
    given = {"target": "bad", "out": tmp_path / "m.json", "family": "bayesian-logit"}
    monitoring.fit(file, options={"prior_file": older}, **given)
    assert json.loads(given["out"].read_text())["statistics"]["prior"]["accounts"] == 900
    with pytest.raises(monitoring.ScorewatchError, match="count twice"):
        monitoring.fit(file, options={"prior_file": file}, **given)


def test_the_model_document_does_not_quote_a_row_that_was_set_aside(tmp_path):
    rows = applicants().astype({"bad": str})
    rows.loc[5, "bad"] = "Jane Doe"
    rows.to_csv(tmp_path / "in.csv", index=False)
    said = monitoring.fit(
        tmp_path / "in.csv", target="bad", out=tmp_path / "m.json", report=tmp_path / "m.html"
    )
    page = (tmp_path / "m.html").read_text()
    assert "Jane Doe" in said["warnings"][0]
    assert "Set aside from in.csv" in page and "Jane Doe" not in page


def test_a_column_that_is_blank_throughout_is_warned_of(tmp_path):
    card = tmp_path / "card.csv"
    card.write_text("characteristic,bin,points\njob,office,10\njob,missing,30\nhome,own,5\nhome,missing,1\n")
    (tmp_path / "in.csv").write_text(
        "id,job,home\n" + "".join(f"{n},,{'own' * (n % 2)}\n" for n in range(20))
    )
    found = monitoring.score(tmp_path / "in.csv", model=card, out=tmp_path / "out.csv")
    assert [each.split()[0] for each in found["warnings"] if "blank in every row" in each] == ['"job"']


def test_a_model_that_uses_a_protected_column_is_written_with_a_warning(tmp_path):
    rows = applicants().rename(columns={"home": "Marital_Status"}).assign(Gender="F")
    fitted = monitoring.fit(kit.save(rows, tmp_path / "in.csv"), target="bad", out=tmp_path / "model.json")
    (said,) = (each for each in fitted["warnings"] if "protected" in each)
    assert "Marital_Status" in fitted["characteristics"]
    assert '"Marital_Status"' in said


@pytest.mark.parametrize(
    ("table", "expected", "said"),
    [
        ('characteristic,bin,points\nx,"Retail, food",9\nx,Farming,5\nx,other,1', 1, "as one category"),
        ('characteristic,bin,points\nx,"Retail, food",9\nx,Farming,5', 5, "as one category"),
        ('variable,bin,points\nx,"Retail, food",9\nx,Farming,5\nx,other,1', 9, "as a list"),
        ('characteristic,bin,points\nx,"Retail, food",9\nx,Farming,5\nage,<25,0\nage,25+,0', 9, "as a list"),
    ],
)
def test_a_comma_parts_a_list_only_outside_our_own_format_and_never_silently(tmp_path, table, expected, said):
    (tmp_path / "card.csv").write_text(table + "\n")
    rows, result = scored(written(tmp_path, "x,age\nRetail,30\nFarming,40\n"), tmp_path / "card.csv")
    assert rows.score.tolist() == [expected, 5]
    assert any(f"Retail, food is read {said}" in each for each in result["warnings"])


def test_sql_keeps_to_the_types_and_functions_that_postgresql_has(tmp_path):
    (tmp_path / "card.csv").write_text(
        'characteristic,bin,points,points_per_unit\nx,"[0,0.7)",1,2\nx,"[0.7,inf)",5,\n'
    )
    sql = monitoring.export(tmp_path / "card.csv", format="sql", reasons=1)
    assert sql.count("DOUBLE") == sql.count("DOUBLE PRECISION") > 0
    # It cannot round a double to some decimals.
    assert "ROUND" not in sql
