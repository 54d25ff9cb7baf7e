"""Whatever an operator does on the way, a workspace verifies, and ends with the figures of a fresh one."""

import contextlib
import os
import random
import shutil
from collections import Counter

import pytest

import monitoring
from monitoring.errors import FitError
from monitoring.months import Month
from monitoring.simulation import loan_book
from tests import kit

SCENARIO = loan_book.Scenario(first=Month.of(2020, 1), months=22, new_accounts=250, bad_rate=0.25)
MONTHS = [str(each) for each in SCENARIO.first.through(SCENARIO.last)]
# The baseline is frozen on these, and no correction changes it. The last month comes only at the end.
SETTLED, OPEN = MONTHS[:9], MONTHS[9:-1]
SETTINGS = kit.SIMULATED | {
    "characteristics": {"numeric": ["debt_to_income", "loan_to_value"], "categorical": ["sector"]},
    "outcome": {"window_months": 4, "days_past_due": "days_past_due", "bad_from": 30},
    "development": {"from": "2020-01", "to": "2020-04"},
    "policy": {"gini_cohorts": 3, "holdout_cohorts": 2, "min_bads": 10, "gini_floor": 0.01},
    "refresh": {"families": ["logit"], "windows": ["all"], "detect_breaks": False},
}


class Operator:
    """Each step returns whether it could be taken. `stored` says of each month whether its file is the right one."""

    def __init__(self, folder, book, seed):
        self.folder, self.book, self.chance = kit.workspace(folder, SETTINGS), book, random.Random(seed)
        self.stored, self.changes, self.files = {}, {}, 0
        monitoring.ingest(folder, kit.save(book[book.month.isin(SETTLED)], folder / "first.parquet"))
        monitoring.run(folder)

    def file(self, month, is_right=True, called=None, into=""):
        rows = self.book[self.book.month == month].drop(columns="month")
        if not is_right:
            rows = rows.sample(frac=0.7, random_state=self.files).assign(days_past_due=0, debt_to_income=0.5)
        self.files += 1
        path = kit.save(rows, self.folder / into / f"file{'x' * self.files}_{called or month}.parquet")
        os.utime(path, (0, 0))
        return path

    def signed(self):
        self.files += 1
        return {"by": "Ops", "reason": f"Minute {self.files}"}

    def store(self, month, is_right):
        monitoring.ingest(self.folder, self.file(month, is_right), replace=month in self.stored)
        self.stored[month] = is_right
        return True

    def ingest_a_new_month(self):
        waiting = [each for each in OPEN if each > max(self.stored, default="")]
        return bool(waiting) and self.store(self.chance.choice(waiting[:2]), self.chance.random() < 0.7)

    def ingest_a_late_month(self):
        late = [each for each in OPEN if each < max(self.stored, default="") and each not in self.stored]
        return bool(late) and self.store(self.chance.choice(late), True)

    def correct(self):
        return bool(self.stored) and self.store(
            month := self.chance.choice(list(self.stored)), not self.stored[month]
        )

    def withdraw(self):
        if self.stored:
            month = self.chance.choice(list(self.stored))
            monitoring.withdraw(self.folder, month=month, **self.signed())
        return bool(self.stored) and self.stored.pop(month) is not None

    def slip_a_decade(self):
        monitoring.ingest(self.folder, self.file(OPEN[0], called="2030-10"))
        assert monitoring.run(self.folder)[-1]["month"] == "2030-10"
        return monitoring.withdraw(self.folder, month="2030-10", **self.signed())

    def run(self):
        monitoring.run(self.folder)
        assert monitoring.status(self.folder)["not_run"] == []
        return True

    def restate(self):
        stale = monitoring.status(self.folder)["out_of_date"]
        return bool(stale) and monitoring.run(self.folder, month=self.chance.choice(stale), restate=True)

    def decide(self):
        self.run()
        with contextlib.suppress(FitError):
            monitoring.refresh(self.folder)
        if waiting := monitoring.status(self.folder)["undecided"]:
            verb = self.chance.choice([monitoring.promote, monitoring.promote, monitoring.reject])
            verb(self.folder, waiting["challenger"], **self.signed())
        return waiting

    def withdraw_a_challenger(self):
        """A wrong month leaves no trace in which challenger awaits a decision."""
        waiting = []
        for month in OPEN[:2]:
            self.store(month, True)
            self.run()
            monitoring.refresh(self.folder)
            waiting.append(monitoring.status(self.folder)["undecided"])
        monitoring.withdraw(self.folder, month=month, **self.signed())
        del self.stored[month]
        self.store(month, True)
        self.run()
        assert monitoring.status(self.folder)["undecided"] == waiting[0] != waiting[1]

    def roll_back(self):
        with contextlib.suppress(monitoring.errors.SettingsError):
            return monitoring.rollback(self.folder, **self.signed())

    def change_settings(self):
        key, values = self.chance.choice(
            [("gini_cohorts", [2, 4]), ("psi_amber", [0.05, 0.2]), ("alpha", [0.01, 0.1])]
        )
        self.changes[key] = self.chance.choice(values)
        return kit.workspace(self.folder, SETTINGS, policy=self.changes)

    def delete(self):
        shutil.rmtree(self.folder / self.chance.choice(["cache", "reports"]), ignore_errors=True)
        return True

    def put_everything_right(self):
        for month in (each for each in OPEN if not self.stored.get(each)):
            self.store(month, True)
        while self.roll_back():
            pass
        self.file(MONTHS[-1], into="inbox")
        self.run()


def comparable(result):
    """The trend shows whichever model was in force, and the rest tells of decisions, which a fresh workspace lacks."""
    own = ("decisions", "trigger", "shadow")
    figures = {key: value for key, value in kit.figures(result).items() if key not in own}
    return figures | {"discrimination": result["discrimination"] | {"trend": None}}


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1])
def test_a_mix_of_changes_ends_where_a_fresh_workspace_does(tmp_path, seed):
    book = kit.book(SCENARIO)
    operator, taken = Operator(tmp_path / "worn", book, seed), Counter()
    operator.withdraw_a_challenger()
    steps = ["ingest_a_late_month", "correct", "withdraw", "slip_a_decade", "restate", "decide", "roll_back"]
    steps += ["change_settings", "delete", "run"]
    while len(taken) < len(steps) + 1 and taken.total() < 60:
        untried = [each for each in steps if each not in taken]
        step = operator.chance.choice([*steps, *untried * 2, *["ingest_a_new_month"] * 8])
        taken += {step: 1} if getattr(operator, step)() else {}
    assert len(taken) >= len(steps), taken
    operator.put_everything_right()
    fresh = kit.workspace(tmp_path / "fresh", SETTINGS, policy=operator.changes)
    monitoring.ingest(fresh, kit.save(book, tmp_path / "book.parquet"))
    worn, expected = (monitoring.run(each, month=MONTHS[-1]) for each in (operator.folder, fresh))
    assert worn["discrimination"]["bads"] > 50
    assert comparable(worn) == comparable(expected)
    assert monitoring.verify(operator.folder)["faults"] == []
