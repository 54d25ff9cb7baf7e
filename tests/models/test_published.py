"""Estimates against published ones, on data that statsmodels ships or on a table of counts."""

import math

import numpy as np
import pandas as pd
import pytest
from statsmodels.datasets import spector

from monitoring.models.binning.bins import Binning, intervals
from monitoring.models.binning.supervised import Binned
from monitoring.models.families.discriminant.canonical import wilks_test
from monitoring.models.families.regression.design import Design
from monitoring.models.families.regression.estimate import estimate_regression
from monitoring.models.families.regression.stepwise import select
from monitoring.models.scorecard.coding import code
from monitoring.models.scorecard.points import to_scorecard
from monitoring.settings import Scale
from tests.models.samples import training_set


# Stata 11's output, as statsmodels keeps it in results_discrete.py: GPA, TUCE, PSI and the constant.
@pytest.mark.parametrize(
    ("link", "coefficients", "errors", "log_likelihood"),
    [
        (
            "logit",
            [2.82611297201, 0.0951576702557, 2.37868772835, -13.0213483201],
            [1.26294114526, 0.141554207662, 1.06456430165, 4.93132462871],
            -12.8896334653335,
        ),
        (
            "probit",
            [1.62581025407, 0.051728948442, 1.42633236818, -7.45232041607],
            [0.693882522754, 0.083890261293, 0.595037920474, 2.54247249731],
            -12.8188033249334,
        ),
    ],
)
def test_spector_matches_stata(link, coefficients, errors, log_likelihood):
    data = spector.load_pandas()
    matrix, is_bad = data.exog.assign(const=1).to_numpy(), data.endog.to_numpy() == 1
    estimate = estimate_regression(matrix, is_bad, np.ones(32), link=link)
    assert estimate.coefficients == pytest.approx(coefficients, rel=1e-6)
    assert estimate.information_errors == pytest.approx(errors, rel=1e-5)
    assert estimate.log_likelihood == pytest.approx(log_likelihood)
    names = list(data.exog)
    design = Design(names, [1] * 3, matrix[:, :3], is_bad, np.ones(32), link)
    selection = select(design, forced=names)
    assert np.roll(selection.coefficients, -1) == pytest.approx(coefficients, rel=1e-6)
    information = selection.sandwich.of(design.places(names)).information
    assert np.roll(np.diag(np.linalg.inv(information)) ** 0.5, -1) == pytest.approx(errors, rel=1e-5)


def test_the_published_german_scorecard_is_reproduced():
    # A. Djurovic, Applied Data Science for Credit Risk, scorecard_scaling.pdf, pages 7 and 9. The counts are
    # of the German credit data, by account balance (rows) and by maturity, cut at 8, 16, 36 and 45 months.
    accounts = [[22, 86, 118, 29, 19], [17, 90, 102, 28, 32], [8, 28, 21, 6, 0], [40, 140, 158, 37, 19]]
    bads = [[4, 33, 63, 19, 16], [4, 29, 38, 14, 20], [0, 7, 6, 1, 0], [1, 11, 22, 8, 4]]
    woe = {
        "balance": [-0.8181, -0.4014, 0.4055, 1.1763],
        "maturity": [1.3122, 0.3466, -0.1087, -0.5245, -1.135],
    }
    points = {"balance": [232, 244, 267, 289], "maturity": [293, 266, 253, 241, 224]}
    rows = pd.DataFrame(
        [(i + 1, j + 1, n < bads[i][j]) for (i, j), count in np.ndenumerate(accounts) for n in range(count)],
        columns=[*woe, "bad"],
    )
    training = training_set(rows[list(woe)], rows.bad)
    coded = [
        code(Binned(Binning(name=name, numeric=True, bins=intervals(range(2, len(each) + 1))), 0), training)
        for name, each in woe.items()
    ]
    matrix = np.column_stack([np.ones(len(rows)), *(each.column for each in coded)])
    estimate = estimate_regression(matrix, training.is_bad, training.weight)
    assert estimate.coefficients == pytest.approx([-0.847, -0.9913, -0.9774], abs=1e-4)
    assert estimate.information_errors == pytest.approx([0.0774, 0.0976, 0.1489], abs=1e-4)
    model = to_scorecard("logit", coded, estimate.coefficients, Scale())
    for each, characteristic in zip(coded, model.characteristics, strict=True):
        assert each.woe == pytest.approx(woe[each.name], abs=1e-4)
        assert characteristic.points == pytest.approx(points[each.name], abs=0.55)


def test_the_banknotes_wilks_lambda_follows_from_their_hotelling_statistic():
    # The Swiss banknotes, 100 of each kind: T squared from R's hotelling package, and lambda from its manova.
    distance = math.sqrt(2412.4507 * (1 / 100 + 1 / 100))
    assert wilks_test(100, 100, distance, 6)["wilks_lambda"] == pytest.approx(0.07585, abs=5e-6)
