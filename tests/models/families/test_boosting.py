import numpy as np
import pytest
from scipy.special import expit

from monitoring.models.boosted_trees import Feature
from monitoring.models.families import fit_family
from monitoring.models.families.boosting import exported, grow
from monitoring.models.training import Recipe
from monitoring.settings import Scale
from monitoring.settings.modelling import ModelOptions
from tests.models.samples import gini, training_set


def simulated(seed):
    """The risk lies in an interaction, which no scorecard can see, and in a missing value."""
    random = np.random.default_rng(seed)
    x, y, z = random.normal(size=(3, 4000))
    is_bad = random.random(4000) < expit(2 * x * y + (z > 1) - 2)
    return training_set({"x": x, "y": y, "z": np.where(z > 1, np.nan, z)}, is_bad)


def test_the_stored_trees_predict_as_scikit_learn_does():
    training, rows = simulated(0), simulated(1).rows
    rows.iloc[:3] = [[np.nan, 1, np.inf], [np.inf, np.nan, -np.inf], [0, 0, 0]]
    grown = grow(training.rows.to_numpy(), training, [0, 0, 0], 0)
    model = exported(
        grown, [Feature(name=name, numeric=True) for name in rows], Scale(), [np.nan] * rows.shape[1]
    )
    assert model.pds(model.scores(rows)) == pytest.approx(
        grown.predict_proba(rows.to_numpy())[:, 1], abs=1e-9
    )


def test_boosting_finds_what_a_scorecard_cannot():
    logit, boosting = (fit_family(each, simulated(0), Recipe()).model for each in ("logit", "boosting"))
    assert gini(boosting, simulated(1)) > gini(logit, simulated(1)) + 0.1


def test_a_fixed_trend_binds_the_trees():
    model = fit_family("boosting", simulated(0), Recipe(ModelOptions(trends={"x": "rising"}))).model
    rows = simulated(1).rows
    change = model.scores(rows.assign(x=rows["x"] + 1)) - model.scores(rows)
    assert change.min() < change.max() <= 0
