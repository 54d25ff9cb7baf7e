import json

import numpy as np
import pandas as pd
import pytest
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from monitoring.errors import FitError
from monitoring.models.families import fit_family
from monitoring.models.families.discriminant.canonical import canonical_function, classification, wilks_test
from monitoring.models.training import Recipe
from monitoring.settings.modelling import ModelOptions
from tests.models.samples import training_set


def fit(training, **options):
    return fit_family("discriminant", training, Recipe(ModelOptions(inputs="raw", **options)))


def simulated():
    random = np.random.default_rng(0)
    is_bad = np.arange(3000) < 300
    columns = random.normal(size=(3000, 3)) @ [[1, 0.5, 0], [0, 2, 1], [0, 0, 9]] - np.outer(
        is_bad, [1, -1, 2]
    )
    return training_set(pd.DataFrame(columns, columns=list("xyz")), is_bad)


def test_the_banknotes_match_r(shared):
    expected = json.loads((shared / "reference/banknote.json").read_text())
    notes = pd.read_csv(shared / "reference/banknote.csv")
    columns, is_bad = notes[expected["order"]].to_numpy(), (notes["Status"] != "genuine").to_numpy()
    function = canonical_function(columns, is_bad, np.ones(200))
    scores = function.constant + columns @ function.coefficients
    assert function.coefficients == pytest.approx(expected["ld1"], abs=1e-8)
    assert scores[:6] == pytest.approx(expected["first_scores"], abs=1e-6)
    assert ((scores < function.cutting_score) != is_bad).sum() == expected["misclassified"]
    test = wilks_test(100, 100, function.good_centroid - function.bad_centroid, 6)
    assert test["wilks_lambda"] == pytest.approx(expected["wilks_as_one_minus_pillai"], abs=5e-6)
    assert test["eigenvalue"] * 198 == pytest.approx(expected["hotelling_t2"], abs=1e-4)


def test_azizs_lambda_and_classification_are_reproduced():
    test = wilks_test(250, 249, 0.893 + 0.896, 15)
    assert test["wilks_lambda"] == pytest.approx(0.555, abs=5e-4)
    # The published centroids have three decimals, which leaves this much play.
    assert test["chi_square"] == pytest.approx(288.6, abs=0.25)
    cells = [186, 63, 52, 198]
    table = classification(
        np.repeat([1, 1, 0, 0], cells) == 1, np.repeat([1, 0, 1, 0], cells) == 1, np.ones(499)
    )
    assert list(table.model_dump().values()) == pytest.approx([*cells, 0.253, 0.208, 0.770], abs=5e-4)


def test_the_statistics_agree_with_scikit_learn_and_their_definitions():
    training = simulated()
    found = fit(training).statistics.document()
    terms = pd.DataFrame(found["coefficients"].values())
    other = LinearDiscriminantAnalysis().fit(training.rows, training.is_bad)
    assert terms["coefficient"].abs().tolist() == pytest.approx(np.abs(other.scalings_[:, 0]), rel=1e-3)
    table = training.rows.assign(score=training.rows.to_numpy() @ terms["coefficient"].to_numpy())
    within = table - table.groupby(training.is_bad).transform("mean")
    assert terms["structure"].tolist() == pytest.approx(within.corr()["score"].tolist()[:3])
    spread = within.std(ddof=2).to_numpy()[:3]
    assert terms["standardised"].tolist() == pytest.approx((terms["coefficient"] * spread).tolist())
    assert found["wilks_lambda"] == pytest.approx(within["score"].var() / table["score"].var())


def test_balancing_moves_the_cutting_score_and_leaves_the_pds_true():
    training = simulated()
    plain, balanced = fit(training), fit(training, balanced=True)
    assert balanced.statistics.document()["centroids"]["good"] == pytest.approx(
        -balanced.statistics.document()["centroids"]["bad"]
    )
    errors = [each.statistics.document()["classification"]["type_1_error"] for each in (plain, balanced)]
    assert errors[1] < errors[0]
    assert balanced.model.pds(balanced.model.scores(training.rows)).mean() == pytest.approx(0.1, rel=0.01)


def test_a_repeated_raw_input_is_dropped():
    training = simulated()
    training.rows["sum"] = training.rows["x"] + training.rows["y"]
    assert fit(training).statistics.document()["dropped"] == {
        "sum": "It repeats what is already in the model."
    }


def test_inputs_that_together_give_away_the_outcome_are_refused():
    training = simulated()
    training.rows["leak"] = training.rows["z"] + training.is_bad
    with pytest.raises(FitError, match="records the outcome"):
        fit(training)
