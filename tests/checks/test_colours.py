import pytest

from monitoring.months import Month
from monitoring.policy.colours import judge
from monitoring.policy.recommendation import recommend
from monitoring.policy.trigger import trigger
from monitoring.settings import Policy


def judged(score=(0.01, 0.5), characteristics=(), **ranking):
    def check(psi, p_value):
        return {"psi": psi, "p_value": p_value}

    stability = {
        "score": check(*score),
        "characteristics": {str(i): check(*c) for i, c in enumerate(characteristics)},
    }
    sound = {
        "gini": 0.5,
        "development_gini": 0.5,
        "p_value": 0.5,
        "overlaps_development": False,
        "gini_if_unknown": None,
    }
    return judge(
        {
            "stability": stability | {"history": None},
            "discrimination": sound | ranking,
            "warnings": [],
            "calibration": None,
            "early_warning": None,
            "segments": {},
            "fairness": {},
        },
        Policy(),
    )["status"]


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
def test_psi_must_be_both_significant_and_material(psi, p_value, status):
    assert judged(score=(psi, p_value)) == status


def test_a_characteristic_makes_the_month_at_most_amber():
    assert judged(characteristics=[(3.0, 0)]) == "amber"


def test_many_checks_share_half_of_alpha():
    assert judged(score=(0.3, 0.02)) == "red"
    assert judged(score=(0.3, 0.02), characteristics=[(0.01, 0.5)]) == "green"


@pytest.mark.parametrize(
    ("ranking", "status"),
    [
        ({"gini": 0.199, "p_value": 0.4}, "red"),
        ({"gini": 0.39, "p_value": 0.02}, "amber"),
        ({"gini": 0.41, "p_value": 1e-9}, "green"),
        ({"gini": 0.25, "p_value": 0.03}, "green"),
        ({"gini": 0.25, "p_value": 1e-9, "overlaps_development": True}, "green"),
        ({"gini": 0.19, "overlaps_development": True}, "red"),
        ({"gini": None, "p_value": None}, "grey"),
    ],
)
def test_gini_colours(ranking, status):
    assert judged(**ranking) == status


def test_amber_outranks_a_grey_gini():
    assert judged(score=(0.2, 0), gini=None, p_value=None) == "amber"


@pytest.mark.parametrize(
    ("gini", "months_ago", "every", "state"),
    [
        (0.19, None, 0, "pending"),
        (0.20, None, 0, "not_due"),
        (None, None, 1, "not_due"),
        (0.1, 2, 0, "waiting"),
        (0.1, 3, 0, "pending"),
        (0.5, 5, 6, "not_due"),
        (0.5, 6, 6, "pending"),
    ],
)
def test_when_a_refresh_is_due(gini, months_ago, every, state):
    month = Month.of(2024, 6)
    last = month - months_ago if months_ago else None
    assert trigger(month, gini, last, month - 24, Policy(challenge_every_months=every))["state"] == state


@pytest.mark.parametrize(
    ("champion", "challenger", "p_value", "recommendation", "reason"),
    [
        (0.10, 0.30, 0.001, "promote", "better"),
        (0.30, 0.31, 0.001, "keep", "less than the 2 points"),
        (0.30, 0.40, 0.06, "keep", "chance"),
        (0.05, 0.19, 0.001, "keep", "Neither model"),
    ],
)
def test_a_challenger_must_meet_all_three_conditions(champion, challenger, p_value, recommendation, reason):
    test = {
        "champion_gini": champion,
        "challenger_gini": challenger,
        "gain": challenger - champion,
        "p_value": p_value,
    }
    found = recommend(test, "green", Policy())
    assert found["recommendation"] == recommendation
    assert reason in found["reason"]


@pytest.mark.parametrize(("champion", "recommendation"), [(0.4, "recalibrate"), (0.15, "keep")])
def test_only_a_champion_that_still_ranks_is_recalibrated(champion, recommendation):
    test = {"champion_gini": champion, "challenger_gini": champion, "gain": 0, "p_value": 0.5}
    assert recommend(test, "red", Policy())["recommendation"] == recommendation
