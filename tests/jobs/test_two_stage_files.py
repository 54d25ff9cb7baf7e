"""fit, score and export for borrowers with several loans, and for derived characteristics. All is simulated."""

import json

import duckdb
import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score

import monitoring
from monitoring.cli import main
from monitoring.errors import InputError, SettingsError
from monitoring.models.documents import read_model
from monitoring.simulation import credit_bureau
from tests import kit
from tests.models.borrowers import loan_table
from tests.reports.test_model_page import HOSTILE, words

ROLES = {"target": "bad", "family": "two-stage", "borrower": "customer", "product": "type", "special": [-9]}


def fit_borrowers(folder, names=None, table=None, **arguments):
    table = loan_table(1, 5000) if table is None else table
    table.rename(columns=names or {}).to_csv(folder / "in.csv", index=False)
    return monitoring.fit(folder / "in.csv", out=folder / "m.json", **ROLES | arguments)


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    folder = tmp_path_factory.mktemp("two-stage")
    fit_borrowers(folder)
    return folder / "m.json"


def scored(table, model, folder, **arguments):
    table.to_csv(folder / "new.csv", index=False)
    said = monitoring.score(folder / "new.csv", model=model, out=folder / "out.parquet", **arguments)
    return said, pd.read_parquet(folder / "out.parquet")


def by_sql(table, model, **arguments):
    with duckdb.connect() as database:
        database.register("accounts", table.assign(place=range(len(table))))
        return database.execute(monitoring.export(model, format="sql", **arguments)).df().sort_values("place")


def test_a_borrower_is_counted_once_and_is_bad_if_any_loan_is(tmp_path):
    table = loan_table(1, 3000).astype({"bad": "Int64", "customer": "Int64"})
    table.loc[::11, "bad"], table.loc[::50, "customer"] = pd.NA, pd.NA
    fitted = fit_borrowers(tmp_path, table=table)
    whose = table.customer.fillna(-1 - table.index.to_series())
    is_bad, is_open = table.bad.fillna(0).groupby(whose).max() > 0, table.bad.isna().groupby(whose).any()
    kept = is_bad | ~is_open
    assert (fitted["accounts"], fitted["bads"], fitted["unknown_outcomes"]) == (
        kept.sum(),
        is_bad.sum(),
        (~kept).sum(),
    )
    scores = scored(table, tmp_path / "m.json", tmp_path)[1].score.groupby(whose).first()
    assert fitted["in_sample_gini"] == pytest.approx(
        2 * roc_auc_score(is_bad[kept], -scores[kept]) - 1, abs=1e-6
    )


def test_a_borrower_is_fitted_once_for_each_month(tmp_path):
    table = pd.concat([loan_table(seed, 1500).assign(month=f"2024-0{seed}") for seed in (1, 2)])
    fitted = fit_borrowers(tmp_path, table=table)
    assert fitted["accounts"] == 3000 and '2 values of "month"' in fitted["warnings"][-1]
    assert fit_borrowers(tmp_path, table=table, ignore=["month"])["accounts"] == 1500


def test_score_and_the_sql_both_give_the_mean_of_a_borrowers_loans(model, tmp_path):
    table = loan_table(2, 400).astype({"customer": "Int64"}).sample(frac=1, random_state=0, ignore_index=True)
    table.loc[:9, "customer"], table.loc[10:14, "type"], table.loc[15:19, "type"] = pd.NA, None, "yacht"
    table.loc[20:29, "region"] = "never seen"
    said, out = scored(table, model, tmp_path)
    points = pd.Series(read_model(model).scores(table))
    expected = points.groupby(table.customer).transform("mean").fillna(points)
    assert out.score.tolist() == pytest.approx(expected.tolist(), abs=1e-8)
    assert by_sql(table, model)[["score", "pd"]].values.tolist() == out[["score", "pd"]].values.tolist()
    assert said["other_loan_types"] == (~table.type.isin(["card", "mortgage"])).sum()
    assert said["warnings"] == ['Loans with a blank "customer", each scored as a borrower alone: 10.']


def test_months_are_scored_apart(model, tmp_path):
    months = [loan_table(seed, 100).assign(month=f"2024-0{seed}") for seed in (3, 4)]
    apart = np.concatenate([scored(each, model, tmp_path)[1].score for each in months]).tolist()
    both = pd.concat(months)
    assert scored(both, model, tmp_path)[1].score.tolist() == apart
    assert (
        scored(both.rename(columns={"month": "at"}), model, tmp_path, within="at")[1].score.tolist() == apart
    )
    assert by_sql(both, model, within="month").score.tolist() == apart


def test_a_borrower_with_an_unreadable_loan_gets_no_score(model, tmp_path):
    table = loan_table(5, 400).astype({"usage": object})
    spoilt = table.customer == table.customer.value_counts().idxmax()
    table.loc[spoilt.idxmax(), "usage"] = "O.5"
    said, out = scored(table, model, tmp_path)
    assert out.score.isna().tolist() == spoilt.tolist()
    assert said["warnings"][-1].endswith("cannot be read: 2.")


def test_loan_types_stored_as_numbers_find_their_trees(tmp_path):
    table = loan_table(1, 3000)
    table["type"] = table.type.map({"card": 1, "mortgage": 2, "boat": 3})
    fit_borrowers(tmp_path, table=table, borrower=None)
    model = tmp_path / "m.json"
    expected = read_model(model).scores(table.astype({"type": str})).tolist()
    assert len(read_model(model).trees) == 3
    assert scored(table, model, tmp_path)[1].score.tolist() == expected
    assert by_sql(table.astype({"type": float}), model).score.tolist() == expected


def test_other_families_cluster_their_errors_by_borrower(tmp_path):
    def error(**roles):
        twice = pd.concat([loan_table(1, 1500).reset_index(names="loan").drop(columns="customer")] * 2)
        fit_borrowers(tmp_path, table=twice, family="logit", product=None, **roles)
        return json.loads((tmp_path / "m.json").read_text())["statistics"]["intercept"]["standard_error"]

    assert error(borrower="loan") / error(borrower=None, ignore=["loan"]) == pytest.approx(2**0.5, rel=0.1)


def test_what_cannot_be_done_is_refused_plainly(model, tmp_path):
    with pytest.raises(SettingsError, match=r"no points table\. Export it as json or sql"):
        monitoring.export(model, format="csv")
    with pytest.raises(InputError, match='no column "customer"'):
        scored(loan_table(2, 10).drop(columns="customer"), model, tmp_path)
    with pytest.raises(SettingsError, match="--product is for --family two-stage"):
        fit_borrowers(tmp_path, family="logit")
    with pytest.raises(SettingsError, match="--borrower and --product both name"):
        fit_borrowers(tmp_path, product="Customer")


def test_the_document_draws_each_tree_with_its_auc(tmp_path):
    table = loan_table(1, 3000).replace({"card": HOSTILE})
    fit_borrowers(tmp_path, {"usage": "<b>usage"}, table, report=tmp_path / "model.html")
    page = (tmp_path / "model.html").read_text(encoding="utf-8")
    trees = json.loads((tmp_path / "m.json").read_text())["statistics"]["loan_trees"]
    for tree in trees:
        assert f"{tree['type'] or 'All loans'} AUC {tree['auc_out_of_fold']:.3f} out of fold" in words(page)
    assert page.count("<rect") == sum(len(tree["leaves"]) for tree in trees)
    assert "3,000 borrowers" in words(page) and "<script" not in page and "<b>usage" not in page


def test_score_and_export_say_how_to_get_derived_characteristics(tmp_path, capsys):
    fit_borrowers(tmp_path, {"usage": "utilisation"})
    model, command = tmp_path / "m.json", "scorewatch derive -w WORKSPACE --out derived.csv --loans"
    with pytest.raises(InputError, match=f'(?s)lacks "utilisation".*derived.*{command}'):
        scored(loan_table(2, 10), model, tmp_path)
    comments = monitoring.export(model, format="sql").partition("SELECT")[0]
    assert "-- utilisation: balance over limit" in comments and command in comments
    assert main(["export", str(model), "--format", "json"]) == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out)["format"] == 1 and command in printed.err


def bureau_workspace(folder, **more):
    roles = {"account": "loan_id", "borrower": "borrower_id", "product": "product", "month": "month"}
    base = {
        "simulated": True,
        "kind": "behavioural",
        "unit": "borrower",
        "columns": roles | {"balance": "balance", "limit": "credit_limit", "payment": "payment"},
        "behaviour": {"lookback_months": 4},
        "outcome": {"window_months": 4, "days_past_due": "days_past_due"},
        "development": {"from": "2021-04", "to": "2021-06"},
    }
    kit.workspace(folder, base | more)
    bureau = credit_bureau.Bureau(months=10, borrowers=2500, trouble=0.015)
    books = [book.to_pandas() for _, book in credit_bureau.snapshots(bureau)]
    monitoring.ingest(folder, kit.save(pd.concat(books), folder / "loans.parquet"))
    monitoring.run(folder)
    return kit.save(books[-1], folder / "latest.csv")


@pytest.mark.slow
@pytest.mark.parametrize("family", ["logit", "two-stage"])
def test_a_version_scores_the_file_that_its_own_advice_derives(tmp_path, monkeypatch, family):
    latest = bureau_workspace(tmp_path, model={"family": family})
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match="derived from") as refusal:
        monitoring.score(latest, model="v1", out="out.csv")
    assert main(str(refusal.value).splitlines()[-1].split()[1:]) == 0
    said = monitoring.score("derived.csv", model="v1", out="out.csv")
    assert said["scored"] == said["rows"] and said["warnings"] == []
    out = pd.read_csv("out.csv")
    assert (out.groupby("borrower_id").score.nunique() == 1).all()
    assert by_sql(pd.read_csv("derived.csv"), "v1").pd.tolist() == pytest.approx(out.pd.tolist())
    assert "in the last 4 months" in monitoring.export("v1", format="sql")
    monitoring.derive(".", out="each.csv", loans=True)
    warnings = monitoring.score("each.csv", model="v1", out="out.csv")["warnings"]
    assert any("expects one row a borrower" in each for each in warnings) == (family == "logit")
    page = (tmp_path / "reports/models/v1.html").read_text(encoding="utf-8")
    assert "All borrowers" in page and ("Stage two" in page) == (family == "two-stage")
