"""When a refresh is due, and what it recommends."""

import pytest

from monitoring.challenger.recommendation import recommend
from monitoring.challenger.result import FoldRetest, NoFoldRetest
from monitoring.challenger.trigger import trigger
from monitoring.checks.discrimination.paired import PairedTest
from monitoring.months import Month
from monitoring.settings import Policy


def paired(champion, challenger, p_value):
    figures = {"champion_gini": champion, "challenger_gini": challenger, "gain": challenger - champion}
    ends = {"": 0, "_low": -0.04, "_high": 0.04}
    intervals = {key + end: value + margin for key, value in figures.items() for end, margin in ends.items()}
    return PairedTest(
        accounts=3000, bads=300, champion_ks=0.2, challenger_ks=0.3, p_value=p_value, **intervals
    )


def retest(holds):
    return FoldRetest(**vars(paired(0.4, 0.5, 0.1)), folds=3, holds=holds)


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
    assert trigger(month, gini, last, month - 24, Policy(challenge_every_months=every)).state == state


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
    found = recommend(paired(champion, challenger, p_value), "green", Policy())
    assert found.recommendation == recommendation
    assert reason in found.reason


@pytest.mark.parametrize(("champion", "recommendation"), [(0.4, "recalibrate"), (0.15, "keep")])
def test_only_a_champion_that_still_ranks_is_recalibrated(champion, recommendation):
    assert recommend(paired(champion, champion, 0.5), "red", Policy()).recommendation == recommendation


@pytest.mark.parametrize(
    ("challenger", "rules", "pds", "recommendation", "reason"),
    [
        (0.80, {"challenger_has_ceiling": True}, "green", "promote", "better"),
        (0.81, {"challenger_has_ceiling": True}, "green", "keep", "above the 80% ceiling"),
        (0.81, {"challenger_has_ceiling": True}, "amber", "recalibrate", "above the 80% ceiling"),
        (0.95, {"in_folds": retest(True)}, "green", "promote", "better"),
        (0.60, {"in_folds": retest(False)}, "green", "keep", "fades"),
        (0.60, {"in_folds": retest(False)}, "red", "recalibrate", "fades"),
        (0.60, {"in_folds": NoFoldRetest(folds=3, reason="")}, "green", "keep", "could not be retested"),
    ],
)
def test_a_gain_that_is_too_good_or_fades_is_not_recommended(challenger, rules, pds, recommendation, reason):
    found = recommend(paired(0.4, challenger, 0.001), pds, Policy(), **rules)
    assert found.recommendation == recommendation
    assert reason in found.reason


@pytest.mark.parametrize(("is_fitted", "recommendation"), [(True, "keep"), (False, "recalibrate")])
def test_a_champion_above_the_ceiling_is_not_recalibrated(is_fitted, recommendation):
    found = recommend(paired(0.9, 0.4, 1), "red", Policy(), champion_has_ceiling=is_fitted)
    assert found.recommendation == recommendation
