"""Why no cohort can be judged."""

from types import SimpleNamespace

import pytest

from monitoring.months import Month
from monitoring.portfolio.calendar import Calendar
from monitoring.terms import Terms


@pytest.mark.parametrize(("by_borrower", "unit"), [(False, "accounts"), (True, "borrowers")])
def test_a_missing_cohort_is_explained_in_the_scores_own_unit(by_borrower, unit):
    first = Month.parse("2024-01")
    snapshots = tuple(SimpleNamespace(month=first + n, is_history=False) for n in (0, 1, 3, 4, 5))
    calendar = Calendar(first + 5, snapshots, Terms(is_behavioural=True, by_borrower=by_borrower))
    assert calendar.latest(1, 3, after=first) == []
    said = f"there is no snapshot for 2024-03, whose {unit} would be judged now"
    assert calendar.why_none(3, after=first) == said
