import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from monitoring.errors import FitError
from monitoring.models.families import fit_family
from monitoring.models.families.regression.design import Design
from monitoring.models.families.regression.estimate import estimate_regression, tail_estimate
from monitoring.models.families.regression.glm import LargeGLM
from monitoring.models.families.regression.stepwise import select
from monitoring.models.scorecard.model import Scorecard
from monitoring.models.training import Recipe, TrainingSet
from monitoring.settings import Scale
from monitoring.settings.modelling import ModelOptions
from tests.models.samples import card_accounts, gini, sba_loans, training_set


def fit_logit(training, **recipe):
    return fit_family("logit", training, Recipe(**recipe))


def simulated(seed=0, size=6000):
    random = np.random.default_rng(seed)
    income, region = random.normal(size=size), random.choice(list("abcd"), size)
    is_bad = random.random(size) < expit(-2.3 - 0.8 * income + 0.9 * (region == "a"))
    income[random.random(size) < 0.05] = np.nan
    income[random.random(size) < 0.05] = -999
    return training_set({"income": income, "region": region}, is_bad, special={"income": [-999]})


def with_columns(training, **columns):
    return training_set({**training.rows, **columns}, training.is_bad, training.weight, training.special)


def undersampled(training):
    """Every bad, and one good in five at five times the weight."""
    kept = training.take(training.is_bad | (np.arange(len(training.is_bad)) % 5 == 0))
    return replace(kept, weight=np.where(kept.is_bad, 1.0, 5.0))


def test_sandwich_errors_match_woolfs_formula_when_weights_depend_on_the_outcome():
    cells = [200, 30, 100, 60]
    flag, is_bad = np.repeat([0, 0, 1, 1], cells), np.repeat([False, True, False, True], cells)
    estimate = estimate_regression(np.column_stack([np.ones(390), flag]), is_bad, np.where(is_bad, 1.0, 20.0))
    assert estimate.coefficients == pytest.approx(np.log([30 / 4000, 4]))
    assert estimate.errors[1] == pytest.approx(np.sqrt(sum(1 / count for count in cells)))


@pytest.mark.parametrize("family", ["logit", "probit"])
def test_repeating_an_account_adds_no_precision(family):
    once = simulated(size=2000)
    once = replace(once, rows=once.rows[["region"]])
    rows = np.tile(np.arange(2000), 4)
    repeated = TrainingSet(once.rows.iloc[rows], once.is_bad[rows], once.weight[rows], subjects=rows)
    recipe = Recipe(ModelOptions(bins={"region": [["a"]]}))
    first, second = (fit_family(family, each, recipe).statistics.document() for each in (once, repeated))
    assert second["coefficients"]["region"] == pytest.approx(first["coefficients"]["region"])
    assert second["steps"][0]["p_value"] == pytest.approx(first["steps"][0]["p_value"], rel=1e-6, abs=0)


def test_row_order_category_order_and_the_scale_of_weights_change_nothing():
    training = undersampled(simulated())
    training = replace(training, weight=training.weight * np.linspace(0.7, 1.9, len(training.weight)))
    order = np.random.default_rng(1).permutation(len(training.weight))
    rows = training.rows.iloc[order]
    rows = rows.assign(region=rows["region"].cat.set_categories(list("dzcba")))
    changed = replace(training, rows=rows, is_bad=training.is_bad[order], weight=training.weight[order] * 100)
    assert fit_logit(changed) == fit_logit(training)


@pytest.mark.parametrize("scale", [Scale(), Scale(points=5, odds=10, to_double=0.1)])
def test_weighted_pds_are_calibrated_on_unseen_rows(scale):
    model = fit_logit(undersampled(simulated(1, 30_000)), scale=scale).model
    unseen = simulated(2, 60_000)
    pds = model.pds(model.scores(unseen.rows))
    for half in (pds < np.median(pds), pds >= np.median(pds)):
        assert pds[half].mean() == pytest.approx(unseen.is_bad[half].mean(), rel=0.1)


def test_unseen_values_get_the_points_of_an_average_account():
    fit = fit_logit(simulated())
    region = next(each for each in fit.model.characteristics if each.name == "region")
    share = (Scale().offset - Scale().factor * fit.statistics.document()["intercept"]["coefficient"]) / 2
    assert list(region.points_for(["Z", None])) == [round(share, 1)] * 2


def test_what_is_dropped_has_a_reason_and_everything_is_strict_json():
    training = simulated()
    row = np.arange(6000)
    fit = fit_logit(
        with_columns(
            training,
            twin=training.rows["region"],
            constant=np.ones(6000),
            empty=np.full(6000, np.nan),
            blank=[None] * 6000,
            sparse=np.where(row < 100, row, np.nan),
            identifier=row.astype(str),
        )
    )
    reasons = {"twin": "repeats", "constant": "constant", "identifier": "no significant link"}
    reasons |= dict.fromkeys(["empty", "blank", "sparse"], "mostly missing")
    assert fit.statistics.document()["dropped"].keys() == reasons.keys()
    assert all(words in fit.statistics.document()["dropped"][name] for name, words in reasons.items())
    assert json.loads(json.dumps(fit.statistics.document(), allow_nan=False)) == fit.statistics.document()
    assert Scorecard.model_validate_json(fit.model.model_dump_json()) == fit.model


def test_low_tolerance_is_flagged_and_kept():
    random = np.random.default_rng(3)
    common, first, second, alone = random.normal(size=(4, 8000))
    columns = {"first": common + 0.7 * first, "second": common + 0.7 * second, "alone": alone}
    fit = fit_logit(training_set(columns, random.random(8000) < expit(sum(columns.values()) / 2 - 2)))
    flags = {name: term["low_tolerance"] for name, term in fit.statistics.document()["coefficients"].items()}
    assert flags == {"first": True, "second": True, "alone": False}


def test_selection_removes_a_proxy_and_refuses_a_wrong_sign():
    random = np.random.default_rng(4)
    first, second, noise, wrong = random.normal(size=(4, 5000))
    is_bad = random.random(5000) < expit(-first - second + wrong / 2 + 0.1 * noise)
    columns = np.column_stack([first, second, first + second + noise / 2, wrong])
    selection = select(Design(["first", "second", "proxy", "wrong"], [1] * 4, columns, is_bad, np.ones(5000)))
    assert selection.steps[0].characteristic == "proxy"
    assert sorted(selection.chosen) == ["first", "second"]
    assert "wrong sign" in selection.dropped["wrong"]


@pytest.mark.slow
def test_noise_enters_about_one_time_in_ten_however_many_categories_it_has():
    entered = []
    for seed in range(150):
        random = np.random.default_rng(1000 + seed)
        noise = {"number": random.random(3000), "category": random.integers(0, 50, 3000).astype(str)}
        entered += fit_logit(with_columns(simulated(seed, 3000), **noise), brief=True).model.inputs
    # At a true 10%, more than 27 of 150 has a chance of about 1 in 1,000.
    assert entered.count("number") <= 27
    assert entered.count("category") <= 27


@pytest.mark.parametrize("flag", [["secured", "not"], [1.0, 0.0], [np.nan, 1.0]])
def test_a_bin_without_bads_scores_best(flag):
    is_bad = np.arange(2000) >= 1850
    fit = fit_logit(training_set({"flag": np.repeat(flag, [500, 1500])}, is_bad))
    safe, risky = fit.model.pds(fit.model.scores(pd.DataFrame({"flag": flag})))
    assert 0 < safe < 0.005
    assert risky == pytest.approx(0.1, abs=0.002)


@pytest.mark.parametrize("link", ["logit", "probit"])
def test_statsmodels_estimates_a_full_fit_and_not_a_brief_one(monkeypatch, link):
    fits, fit = [], LargeGLM.fit
    monkeypatch.setattr(
        LargeGLM, "fit", lambda *given, **named: fits.append(fit(*given, **named)) or fits[-1]
    )
    training = undersampled(simulated())
    fit_family(link, training, Recipe(brief=True))
    assert not fits
    found = fit_family(link, training, Recipe()).statistics
    [own] = fits
    assert [each.coefficient for each in (found.intercept, *found.coefficients.values())] == list(own.params)
    assert (found.log_likelihood, own.mle_retvals["iterations"]) == (own.llf, 1)


@pytest.mark.parametrize("link", ["logit", "probit"])
def test_the_estimate_for_the_tails_agrees_with_statsmodels_elsewhere(link):
    random = np.random.default_rng(0)
    matrix = np.column_stack([np.ones(500), random.normal(size=(500, 2))])
    rows = matrix, random.random(500) < expit(matrix[:, 1]), random.uniform(1, 3, 500)
    expected = estimate_regression(*rows, None, link, np.arange(500) // 2)
    found = tail_estimate(*rows, expected.coefficients, link, np.arange(500) // 2)
    for name, value in vars(expected).items():
        assert getattr(found, name) == pytest.approx(value, rel=1e-9), name


def test_a_bad_that_a_probit_holds_all_but_impossible_still_counts():
    random = np.random.default_rng(0)
    columns = random.integers(0, 2, (6, 4000))
    is_bad = columns.sum(axis=0) + random.normal(0, 0.2, 4000) > 4
    is_bad[columns.sum(axis=0).argmin()] = True
    training = training_set(dict(zip("abcdef", columns, strict=True)), is_bad)
    full, brief = (fit_family("probit", training, Recipe(brief=brief)).model for brief in (False, True))
    assert full.pds(full.scores(training.rows))[is_bad].min() < 1e-16
    assert full == brief


ROW = np.arange(1000)


@pytest.mark.parametrize(
    ("columns", "is_bad", "message"),
    [
        ({"x": ROW}, ROW % 200 == 0, "too few bads.*5 among 1,000"),
        ({"x": ROW}, ROW >= 0, "too few goods"),
        ({"x": ROW}, ROW % 5 == 0, "No characteristic predicts"),
        ({"x": ROW}, ROW < 137, '"x" separates'),
        ({"x": np.where(ROW < 137, "lost", "paid")}, ROW < 137, '"x" separates'),
        ({"x": ROW % 2, "y": ROW // 500}, (ROW % 2 == 1) & (ROW >= 500), '"x", "y" separate'),
    ],
)
def test_data_that_cannot_support_a_model_say_why(columns, is_bad, message):
    with pytest.raises(FitError, match=message):
        fit_logit(training_set(columns, is_bad))


def test_sba_loans_rank_at_least_as_well_as_by_a_quintile_logit(shared):
    fit = fit_logit(sba_loans(shared, "2005-07", "2007-06"))
    assert gini(fit.model, sba_loans(shared, "2007-07", "2007-12")) > 0.47


def test_the_weak_signal_of_the_cards_carries_to_later_cohorts(shared):
    fit = fit_logit(card_accounts(shared, "2015-02", "2017-01"))
    assert gini(fit.model, card_accounts(shared, "2017-02", "2019-01")) > 0.1
