from dataclasses import replace

import pytest

from monitoring.checks.assessment import CheckResults, judge
from monitoring.month_result import MonthResult
from monitoring.settings import Policy


@pytest.fixture
def judged(made):
    """The colour of a result that has only these PSIs and p-values, and a sound Gini with these changes."""
    result = MonthResult.from_document(made("compare"))

    def shift(found, psi, p_value):
        return replace(found, psi=psi, p_value=p_value, status="grey", inconclusive=False)

    def status(score=(0.01, 0.5), characteristics=(), **changes):
        age = result.stability.characteristics["age"]
        stability = replace(
            result.stability,
            score=shift(result.stability.score, *score),
            characteristics={str(n): shift(age, *each) for n, each in enumerate(characteristics)},
        )
        sound = {"status": "grey", "gini": 0.5, "development_gini": 0.5, "p_value": 0.5}
        ranking = replace(result.discrimination, **sound | changes)
        return judge(CheckResults({"stability": stability, "discrimination": ranking}), Policy()).status

    return status


@pytest.mark.parametrize(
    ("psi", "p_value", "status"),
    [
        (0.3, 1e-4, "red"),
        (0.25, 1e-4, "amber"),
        (0.1, 1e-9, "green"),
        (0.9, 0.03, "green"),
        (None, None, "green"),
    ],
)
def test_psi_must_be_both_significant_and_material(judged, psi, p_value, status):
    assert judged(score=(psi, p_value)) == status


def test_a_characteristic_makes_the_month_at_most_amber(judged):
    assert judged(characteristics=[(3.0, 0)]) == "amber"


def test_many_checks_share_two_fifths_of_alpha(judged):
    assert judged(score=(0.3, 0.02)) == "red"
    assert judged(score=(0.3, 0.02), characteristics=[(0.01, 0.5)]) == "green"


@pytest.mark.parametrize(
    ("ranking", "status"),
    [
        ({"gini": 0.199, "p_value": 0.4}, "red"),
        ({"gini": 0.39, "p_value": 0.02}, "amber"),
        ({"gini": 0.41, "p_value": 1e-9}, "green"),
        ({"gini": 0.25, "p_value": 0.03}, "grey"),
        ({"gini": 0.25, "p_value": 1e-9, "overlaps_development": True}, "grey"),
        ({"gini": 0.19, "overlaps_development": True}, "red"),
        ({"gini": None, "p_value": None}, "grey"),
    ],
)
def test_gini_colours(judged, ranking, status):
    assert judged(**ranking) == status


def test_amber_outranks_a_grey_gini(judged):
    assert judged(score=(0.2, 0), gini=None, p_value=None) == "amber"
