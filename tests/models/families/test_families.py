"""The contract that every family keeps. The accounts are simulated."""

import functools
import json
from dataclasses import replace

import duckdb
import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from monitoring.errors import SettingsError
from monitoring.models.documents import model_document, model_from_document
from monitoring.models.families import fit_family
from monitoring.models.fit_statistics import read_statistics
from monitoring.models.scorecard.points_table import points_table_csv, read_points_table
from monitoring.models.training import Recipe
from monitoring.settings.modelling import BENCHMARK, FAMILIES, TWO_STAGE, ModelOptions
from monitoring.warehouse.sqltext import quote
from tests.models.samples import five_fold_gini, gini, training_set

CASES = [(family, "woe") for family in FAMILIES]
CASES += [(family, "raw") for family in FAMILIES if family not in ("logit", "probit", TWO_STAGE, BENCHMARK)]
every_family = pytest.mark.parametrize(("family", "inputs"), CASES)
every_family_with_sql = pytest.mark.parametrize(
    ("family", "inputs"), [case for case in CASES if case[0] != BENCHMARK]
)
every_scorecard = pytest.mark.parametrize(
    ("family", "inputs"), [case for case in CASES if case[0] not in (TWO_STAGE, BENCHMARK)]
)

ODD_ROWS = pd.DataFrame(
    {
        "income": [np.nan, -999, 1e300, -np.inf, np.inf, 0, 31_000.5],
        "age": [40, np.nan, -5, 200, np.inf, 18, 33.3],
        "region": [None, "never seen", " A ", "", "d's", "b", "a"],
    }
)


def accounts(seed, size):
    random = np.random.default_rng(seed)
    income, age = random.normal(size=size), random.integers(18, 70, size)
    region = random.choice(["a", "b", "c", "d's"], size)
    is_bad = random.random(size) < expit(-1.2 - 0.8 * income + 0.9 * (region == "a") - 0.025 * age)
    income = (30_000 + 7000 * income).round()
    income[random.random(size) < 0.05] = np.nan
    income[random.random(size) < 0.05] = -999
    return training_set({"income": income, "age": age, "region": region}, is_bad, special={"income": [-999]})


def sample(times=1.0):
    """Every bad, and one good in four at four times the weight."""
    everyone = accounts(1, 12_000)
    kept = everyone.take(everyone.is_bad | (np.arange(12_000) % 4 == 0))
    return replace(kept, weight=times * np.where(kept.is_bad, 1.0, 4.0))


def fit(family, inputs, training, brief=False, **options):
    return fit_family(family, training, Recipe(ModelOptions(inputs=inputs, seed=3, **options), brief=brief))


@functools.cache
def fitted(family, inputs):
    return fit(family, inputs, sample())


@functools.cache
def fitted_briefly(family, inputs):
    return fit(family, inputs, sample(), brief=True)


def pds(model, rows):
    return model.pds(model.scores(rows))


@every_family
def test_the_same_seed_gives_the_same_model_whatever_the_scale_of_the_weights(family, inputs):
    assert fit(family, inputs, sample(times=100)) == fitted(family, inputs)


@every_family
def test_a_brief_fit_gives_the_same_pds(family, inputs):
    rows = sample().rows
    # A sampler's mean differs a little from the mode that stands in for it.
    allowed = 0.05 if family.startswith("bayesian") else 0
    brief, full = fitted_briefly(family, inputs).model, fitted(family, inputs).model
    assert pds(brief, rows) == pytest.approx(pds(full, rows), rel=allowed)


@every_family
def test_json_round_trips_exactly(family, inputs):
    found = fitted(family, inputs)
    document = json.loads(
        json.dumps(model_document(found.model, found.statistics.document()), allow_nan=False)
    )
    assert model_from_document(document, "the model") == found.model
    assert document["statistics"] == found.statistics.document()
    assert read_statistics(document["statistics"]) == found.statistics
    brief = fitted_briefly(family, inputs).statistics
    assert read_statistics(brief.document()) == brief
    assert {"dropped", "coefficients"} <= found.statistics.document().keys()
    assert "binning" in found.statistics.document() or inputs == "raw" or family in (TWO_STAGE, BENCHMARK)
    assert (found.model.family, found.model.higher_is) == (family, "safer")
    assert found.model.inputs == {"income": True, "age": True, "region": False}


@every_family
def test_missing_and_unseen_values_score(family, inputs):
    found = pds(fitted(family, inputs).model, ODD_ROWS)
    assert ((found > 0) & (found < 1)).all()


@every_family
def test_pds_rank_and_are_calibrated_on_unseen_rows(family, inputs):
    model, unseen = fitted(family, inputs).model, accounts(2, 40_000)
    found = pds(model, unseen.rows)
    for half in (found < np.median(found), found >= np.median(found)):
        assert found[half].mean() == pytest.approx(unseen.is_bad[half].mean(), rel=0.15)
    assert gini(model, unseen) > 0.4


@every_family
def test_weights_count(family, inputs):
    unweighted = replace(sample(), weight=np.ones(len(sample().weight)))
    found = pds(fit(family, inputs, unweighted, brief=True).model, unweighted.rows).mean()
    assert found == pytest.approx(unweighted.is_bad.mean(), rel=0.03)
    assert found > 1.5 * pds(fitted(family, inputs).model, unweighted.rows).mean()


@every_family
def test_characteristics_can_be_forced_in_and_out(family, inputs):
    training = sample()
    training.rows["noise"] = np.random.default_rng(5).random(len(training.weight))
    found = fit(family, inputs, training, True, force_in=["noise"], force_out=["age"], bins={"noise": [0.5]})
    assert found.model.inputs.keys() == {"income", "region", "noise"}


@every_family_with_sql
def test_the_sql_gives_the_same_scores_and_pds(family, inputs):
    model = fitted(family, inputs).model
    rows = pd.concat([ODD_ROWS, accounts(4, 500).rows.astype({"region": object})], ignore_index=True)
    score = model.score_sql(lambda name, numeric: quote(name))
    with duckdb.connect() as database:
        database.register("accounts", rows)
        query = f"select score, {model.pd_sql('score')} as pd from (select {score} as score from accounts)"
        found = database.execute(query).fetchnumpy()
    assert found["score"].tolist() == model.scores(rows).tolist()
    assert found["pd"].tolist() == pytest.approx(pds(model, rows).tolist(), abs=1e-12)


@every_scorecard
def test_the_points_table_reads_back(family, inputs, tmp_path):
    model = fitted(family, inputs).model
    (tmp_path / "points.csv").write_text(points_table_csv(model))
    assert read_points_table(tmp_path / "points.csv").model_copy(update={"family": family}) == model
    assert any(each.is_raw for each in model.characteristics) == (inputs == "raw")


def test_the_benchmark_has_no_sql():
    with pytest.raises(SettingsError, match="only a benchmark"):
        fitted(BENCHMARK, "woe").model.score_sql(lambda name, numeric: name)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "expected"), [("german.csv", 0.5616), ("hmeq.csv", 0.8300), ("taiwan.parquet", 0.5364)]
)
def test_five_fold_gini_does_not_slip(shared, file, expected):
    default = functools.partial(fit_family, ModelOptions().family, recipe=Recipe())
    assert five_fold_gini(default, shared / "data/static" / file) > expected - 0.005


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
def test_every_family_ranks_the_home_equity_loans(shared, family):
    assert five_fold_gini(functools.partial(fit, family, "woe"), shared / "data/static/hmeq.csv") >= 0.75
