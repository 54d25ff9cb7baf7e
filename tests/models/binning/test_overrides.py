import numpy as np
import pytest
from scipy.special import expit

from monitoring.errors import FitError, SettingsError
from monitoring.models.families import fit_family
from monitoring.models.families.regression.selection import model_inputs
from monitoring.models.training import Recipe
from monitoring.settings.modelling import ModelOptions
from tests.models.samples import training_set


def simulated():
    random = np.random.default_rng(0)
    age, region = random.uniform(20, 80, 6000), random.choice(list("abcd"), 6000)
    risk = -2.5 + np.abs(age - 60) / 15 + (region == "a")
    columns = {"age": age, "region": region, "twin": age + random.normal(0, 4, 6000), "one": np.ones(6000)}
    return training_set(columns, random.random(6000) < expit(risk + (columns["twin"] - age) / 20))


# One set for every test, so that a result kept for some options must not be served for others.
TRAINING = simulated()


def statistics(**options):
    return fit_family("logit", TRAINING, Recipe(ModelOptions(**options))).statistics.document()


def column(name, key, **options):
    return [each[key] for each in statistics(**options)["binning"][name]["bins"] if each["accounts"]]


def test_fixed_bins_are_kept_and_unlisted_categories_share_one():
    bins = {"age": [30, 31, 65], "region": [["A", "c"]]}
    assert column("age", "bin", bins=bins) == ["[-inf,30)", "[30,31)", "[31,65)", "[65,inf)"]
    assert column("region", "bin", bins=bins) == ["A|c", "b|d"]


@pytest.mark.parametrize(("trend", "steps"), [("falling", {-1}), ("valley", {-1, 1}), ("free", {-1, 1})])
def test_a_trend_is_that_of_the_bad_rate(trend, steps):
    assert set(np.sign(np.diff(column("age", "bad_rate", trends={"age": trend})))) == steps


def test_fixed_edges_give_way_to_a_fixed_trend():
    found = column("age", "bin", bins={"age": [35, 50, 70]}, trends={"age": "falling"})
    assert found == ["[-inf,35)", "[35,50)", "[50,inf)"]


def test_tolerance_is_enforced_only_on_request():
    options = {"force_in": ["twin"]}
    assert statistics(**options)["coefficients"]["age"]["low_tolerance"]
    assert "tolerance would fall" in statistics(**options, enforce_tolerance=True)["dropped"]["age"]


def test_what_is_forced_out_is_not_blamed_for_recording_the_outcome():
    training = simulated()
    training.rows["leak"] = training.is_bad * 1.0
    fit = fit_family("logit", training, Recipe(ModelOptions(force_out=["leak"])))
    assert fit.statistics.document()["dropped"]["leak"] == "The settings force it out."


@pytest.mark.parametrize("inputs", ["woe", "raw"])
def test_families_share_their_inputs(inputs):
    first, second = (ModelOptions(inputs=inputs, seed=seed) for seed in (1, 2))
    assert model_inputs(TRAINING, first) is model_inputs(TRAINING, second)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"force_in": ["agee"]}, SettingsError, '"agee", which is not a characteristic'),
        ({"bins": {"age": [["a"]]}}, SettingsError, "must be edges"),
        ({"bins": {"age": [40, 30]}}, SettingsError, "rising order"),
        ({"bins": {"region": [1]}}, SettingsError, "must be groups"),
        ({"bins": {"region": [["a"], ["A"]]}}, SettingsError, "more than once"),
        ({"trends": {"region": "rising"}}, SettingsError, "no order"),
        ({"force_in": ["one"]}, FitError, '"one" cannot be forced in'),
    ],
)
def test_an_override_that_cannot_be_met_says_why(options, error, message):
    with pytest.raises(error, match=message):
        statistics(**options)
