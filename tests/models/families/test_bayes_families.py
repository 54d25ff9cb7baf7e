import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from benchmarks.bayesian_prior import accounts, judge, portfolio, priors
from monitoring.errors import FitError
from monitoring.models.families import fit_family
from monitoring.models.families.bayes import samplers
from monitoring.models.training import Recipe
from monitoring.settings.modelling import ModelOptions
from monitoring.simulation.loan_book import Scenario
from tests.models.samples import training_set

both = pytest.mark.parametrize("family", ["bayesian-probit", "bayesian-logit"])


def lender(size, seed=0, intercept=-2.5):
    rng = np.random.default_rng(seed)
    debt, age, noise = rng.normal(size=(3, size))
    home = rng.choice(["owner", "tenant"], size)
    is_bad = rng.random(size) < expit(intercept + debt - 0.5 * age + (home == "tenant"))
    return training_set({"debt": debt, "age": age, "home": home, "noise": noise}, is_bad)


def fit(training, family="bayesian-logit", prior=None, brief=False, **options):
    return fit_family(family, training, Recipe(ModelOptions(**options), prior=prior, brief=brief))


def pds(fitted, training):
    return fitted.model.pds(fitted.model.scores(training.rows))


def test_with_25_bads_a_related_prior_beats_the_plain_logit():
    unseen, brief, gains = accounts(Scenario(seed=0, new_accounts=3000)), Recipe(brief=True), []
    for seed in range(1, 13):
        training = portfolio(seed)
        assert training.is_bad.sum() == 25
        plain, _, was_fitted = judge("logit", training, brief, unseen)
        if was_fitted:
            informed = Recipe(prior=priors(seed)["related"])
            gains.append(judge("bayesian-probit", training, informed, unseen)[0] - plain)
    assert np.mean(gains) > 3 * np.std(gains, ddof=1) / np.sqrt(len(gains))


@both
def test_a_full_fit_reports_strict_json_and_agrees_with_the_brief_one(family):
    training = lender(2000)
    full = fit(training, family, groups={"person": ["age", "home"]})
    statistics = json.loads(json.dumps(full.statistics.document(), allow_nan=False))
    for each in statistics["coefficients"].values():
        assert each["low"] < each["coefficient"] < each["high"]
        assert each["r_hat"] <= 1.01
    ranges = {each.name: max(each.points) - min(each.points) for each in full.model.characteristics}
    expected = 100 * (ranges["age"] + ranges["home"]) / sum(ranges.values())
    assert statistics["weights"]["groups"] == {"person": pytest.approx(expected)}
    assert pds(full, training) == pytest.approx(pds(fit(training, family, brief=True), training), abs=0.01)


@both
def test_only_the_seed_changes_the_draws(family):
    weight = np.random.default_rng(0).uniform(1, 3, 600)
    training = replace(lender(600), weight=weight)
    backwards = training_set(training.rows[::-1], training.is_bad[::-1], 100 * weight[::-1])
    first = fit(training, family)
    assert fit(backwards, family) == first
    assert (
        fit(training, family, seed=1).statistics.document()["intercept"]
        != first.statistics.document()["intercept"]
    )


@both
def test_an_unconverged_chain_gives_no_model(family, monkeypatch):
    monkeypatch.setattr(samplers, "LENGTHS", (40,))
    with pytest.raises(FitError, match="did not converge"):
        fit(lender(600), family)


def test_intervals_under_sampling_by_outcome_match_the_sandwich_of_statsmodels():
    import statsmodels.api as sm

    everyone = lender(20_000, intercept=-4.5)
    kept = everyone.take(everyone.is_bad | (np.arange(20_000) % 20 == 0))
    kept = replace(kept, rows=kept.rows[["debt"]], weight=np.where(kept.is_bad, 1.0, 20.0))
    matrix, binomial = sm.add_constant(kept.rows), sm.families.Binomial()
    expected = sm.GLM(kept.is_bad * 1.0, matrix, binomial, var_weights=kept.weight).fit(cov_type="HC0")
    fitted = fit(kept, inputs="raw")
    assert fitted.statistics.document()["coefficients"]["debt"]["standard_error"] == pytest.approx(
        expected.bse["debt"], rel=0.08
    )
    assert pds(fitted, everyone).mean() == pytest.approx(everyone.is_bad.mean(), rel=0.1)


def test_strength_is_what_each_of_the_priors_accounts_is_worth():
    own, older = lender(3000), lender(3000, seed=1)

    def precision(strength):
        fitted = fit(own, prior=older, prior_strength=strength, inputs="raw")
        return fitted.statistics.document()["coefficients"]["debt"]["prior_sd"] ** -2

    alone = fit(own, inputs="raw").statistics.document()["coefficients"]["debt"]["standard_error"] ** -2
    assert precision(1) == pytest.approx(alone, rel=0.2)
    assert precision(0.25) == pytest.approx(precision(1) / 4, rel=0.05)
    assert fit(own, prior=older, prior_strength=0).model == fit(own).model


@both
def test_a_prior_may_lack_characteristics_and_have_another_bad_rate(family):
    own, older = lender(600), lender(5000, seed=1, intercept=-0.5)
    shouted = older.rows["home"].cat.rename_categories(str.upper)
    older = replace(older, rows=older.rows.drop(columns="debt").assign(home=shouted))
    fitted = fit(own, family, prior=older, prior_strength=1, force_out=["noise"])
    assert fitted.statistics.document()["prior"]["informed"] == ["age", "home"]
    assert fitted.statistics.document()["prior"]["weak"] == ["debt"]
    bins = fitted.statistics.document()["binning"]["home"]["bins"]
    assert [each["bin"] for each in bins] == ["tenant", "owner", "missing", "other"]
    assert sum(each["accounts"] for each in bins[:2]) == 5600
    assert pds(fitted, own).mean() == pytest.approx(own.is_bad.mean(), rel=0.05)


def test_useless_older_cohorts_are_passed_over_but_a_useless_file_is_refused():
    own, tiny = lender(600), lender(20, seed=1)
    assert "too few bads" in fit(own, prior=tiny, brief=True).statistics.document()["prior"]["why_unused"]
    with pytest.raises(FitError, match=r"peer\.csv cannot serve as a prior"):
        fit(own, prior=tiny, prior_file="peer.csv", prior_target="bad")


def test_a_repeated_applicant_counts_once_and_pds_keep_to_all_the_rows():
    once = lender(1000)
    who = np.repeat(np.arange(1000), np.where(once.is_bad, 1, 3))
    repeated = replace(training_set(once.rows.iloc[who], once.is_bad[who]), subjects=who)
    fitted = fit(repeated)
    assert fitted.statistics.document()["repeats_dropped"] == len(who) - 1000
    assert fitted.statistics.document()["coefficients"] == fit(once).statistics.document()["coefficients"]
    assert pds(fitted, repeated).mean() == pytest.approx(repeated.is_bad.mean(), rel=0.01)


@pytest.mark.parametrize("inputs", ["woe", "raw"])
def test_noise_and_twins_are_dropped_unless_forced_in(inputs):
    training = lender(3000)
    twin = training.rows["debt"] + np.random.default_rng(1).normal(0, 0.05, 3000) * (inputs == "raw")
    training = replace(training, rows=training.rows.assign(twin=twin))
    dropped = fit(training, inputs=inputs, brief=True).statistics.document()["dropped"]
    assert "no significant link" in dropped["noise"]
    assert "collinear" in dropped["twin"]
    options = {"force_in": ["noise", "twin"], "force_out": ["age"], "bins": {"noise": [0.0]}}
    assert set(fit(training, inputs=inputs, **options).model.inputs) == {"twin", "home", "noise"}


def test_ratings_on_one_scale_are_weighted_by_their_coefficients():
    rng = np.random.default_rng(0)
    ratings = pd.DataFrame(rng.integers(1, 6, (5000, 2)), columns=["character", "capital"])
    is_bad = rng.random(5000) < expit(2 - 0.9 * ratings["character"] - 0.3 * ratings["capital"])
    weights = fit(training_set(ratings, is_bad), inputs="raw").statistics.document()["weights"]
    assert weights["basis"] == "coefficients"
    assert weights["characteristics"] == pytest.approx({"character": 75, "capital": 25}, abs=4)
