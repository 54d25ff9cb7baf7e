"""One simulated portfolio of the alarm study, measured and judged by the monthly job's own code."""

import functools
import json
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq

import monitoring
from monitoring.checks import all_checks
from monitoring.checks.discrimination.judge import MATERIAL_FALL
from monitoring.models.scorecard.model import Scorecard
from monitoring.months import Month
from monitoring.results import Document, to_document
from monitoring.settings import SETTINGS_FILE
from monitoring.simulation import loan_book
from monitoring.stats.discrimination import ScoreCounts, discrimination
from monitoring.workspace.month import MonthJob
from monitoring.workspace.workspace import Workspace, open_workspace

FIRST = Month.of(2018, 1)
SEEDS_A_CASE = 1_000_000
USUAL_PSI = 0.10
DRIFT = 0.1  # standard deviations a year
ASSET_CORRELATION = 0.04
CHALLENGED = 40  # of each size's portfolios; the rest have only their months judged, which is far quicker
FIRST_READ = 3  # months on book
WIDE_POOL = 24  # the policy.gini_cohorts that is tried on the smallest portfolio


@dataclass(frozen=True)
class Plan:
    development: int  # cohorts
    judged: tuple[int, ...]  # months after development
    pool: int = 12  # the widest gini_cohorts that is tried
    search: str = ""


PLANS = {
    200: Plan(24, (24, 36, 48), pool=WIDE_POOL),
    2000: Plan(24, (24, 36)),
    # Cut down for cost. Its development sample is still three times that at 2,000 a month.
    50_000: Plan(3, (18, 21), search='families = ["logit"]\nwindows = ["all"]\ndetect_breaks = false'),
}

SETTINGS = f"""\
name = "Alarm study"
simulated = true
[columns]
account = "loan_id"
opened = "opened_on"
[characteristics]
numeric = {list(loan_book.NUMERIC)}
categorical = {list(loan_book.CATEGORICAL)}
special.income = {list(loan_book.SPECIAL["income"])}
segments = {list(loan_book.SEGMENTS)}
[outcome]
window_months = 12
default_date = "defaulted_on"
[warehouse]
threads = 1
"""


def healthy(size: int, seed: int) -> Document:
    """Nothing changes. The month of the challenge goes round with the seed."""
    plan = PLANS[size]
    with _portfolio(size, seed, plan.judged[-1]) as (workspace, developed):
        found: Document = {"months": [_month(workspace, developed, after) for after in plan.judged]}
        if seed % SEEDS_A_CASE >= CHALLENGED:
            return found
        if plan.pool == WIDE_POOL:
            filled = [after for after in plan.judged if after >= 12 + WIDE_POOL]
            found["wide"] = [_month(_widened(workspace), developed, after) for after in filled]
        after = plan.judged[seed % len(plan.judged)]
        return found | {"challenge": _challenge(workspace, developed, after)}


def drifting(size: int, seed: int) -> Document:
    """The applicants change, but not what their characteristics mean."""
    plan = PLANS[size]
    with _portfolio(size, seed, plan.judged[-1], drift=DRIFT) as (workspace, developed):
        return {"months": [_month(workspace, developed, after) for after in plan.judged]}


def correlated(size: int, seed: int) -> Document:
    """The model is sound, but each year has its own economy, as have the years that it was built on."""
    plan = PLANS[size]
    with _portfolio(size, seed, plan.judged[-1], correlation=ASSET_CORRELATION) as (workspace, developed):
        return {"months": [_month(workspace, developed, after) for after in plan.judged]}


def broken(size: int, seed: int) -> Document:
    """Months from the first crisis cohort to each sign, or None. A full pool of calm cohorts comes before it."""
    pool = PLANS[size].pool
    with _portfolio(size, seed, 2 * pool + 12, calm=pool) as (workspace, developed):
        crisis, last = developed + pool + 1, developed + 2 * pool + 12
        watch = _Watch(workspace, crisis, crisis + 23)
        found = {"early": watch.early_read(), "psi": watch.usual_rule()} | watch.gini()
        return found | (
            {"wide": _Watch(_widened(workspace), crisis, last).gini()} if pool == WIDE_POOL else {}
        )


class _Watch:
    def __init__(self, workspace: Workspace, crisis: Month, last: Month) -> None:
        self.crisis, self.last = crisis, last
        self.figures = functools.cache(lambda month: _figures(workspace, month))

    def early_read(self) -> int | None:
        """An amber before a crisis cohort is old enough to be read would be luck, so it does not count."""
        months = (self.crisis + FIRST_READ).through(self.last)
        return self._first(each for each in months if self._status(each, "early_warning") == "amber")

    def usual_rule(self) -> int | None:
        """Each month's figures hold the PSI of the twelve months to it."""
        histories = (self.figures(month)["stability"]["history"] for month in (self.crisis + 11, self.last))
        return self._first(
            Month.parse(month)
            for history in histories
            for month, point in zip(history["months"], history["score"], strict=True)
            if point["psi"] > USUAL_PSI
        )

    def gini(self) -> Document:
        """The last month's trend shows which months fell far enough to be worth judging in full."""
        ranking = self.figures(self.last)["discrimination"]
        trend = {Month.parse(point["month"]): point["gini"] for point in ranking["trend"]}
        ginis = {month: trend[month] for month in (self.crisis + 12).through(self.last)}
        material = max((1 - MATERIAL_FALL) * ranking["development_gini"], ranking["floor"])
        fallen = (month for month, gini in ginis.items() if gini < material)
        return {
            "gini": self._first(month for month in fallen if self._status(month, "gini") in ("amber", "red")),
            "floor": self._first(month for month, gini in ginis.items() if gini < ranking["floor"]),
        }

    def _status(self, month: Month, check: str) -> str:
        return self.figures(month)["checks"][check]

    def _first(self, months: Iterable[Month]) -> int | None:
        return next((month - self.crisis for month in months), None)


@contextmanager
def _portfolio(
    size: int, seed: int, months: int, drift: float = 0, calm: int | None = None, correlation: float = 0
) -> Iterator[tuple[Workspace, Month]]:
    """A workspace that holds `months` cohorts after development, and the last development cohort."""
    plan = PLANS[size]
    developed = FIRST + (plan.development - 1)
    crisis = None if calm is None else developed + calm + 1
    scenario = loan_book.Scenario(
        FIRST, plan.development + months, size, seed, drift, crisis, asset_correlation=correlation
    )
    with tempfile.TemporaryDirectory() as name:
        folder, extract = Path(name), Path(name) / "history.parquet"
        own = f'[development]\nfrom = "{FIRST}"\nto = "{developed}"\n[refresh]\n{plan.search}\n'
        (folder / SETTINGS_FILE).write_text(SETTINGS + own, encoding="utf-8")
        pq.write_table(loan_book.history(scenario), extract)
        monitoring.ingest(folder, extract, history=True, month=str(scenario.last))
        with open_workspace(folder) as workspace:
            yield workspace, developed


def _widened(workspace: Workspace) -> Workspace:
    policy = workspace.settings.policy.model_copy(update={"gini_cohorts": WIDE_POOL})
    return replace(workspace, settings=workspace.settings.model_copy(update={"policy": policy}))


def _figures(workspace: Workspace, month: Month) -> Document:
    """As a result has them, without storing one."""
    assessed = MonthJob(workspace, month).assess(check for check in all_checks() if check.is_recomputed)
    return to_document({"status": assessed.status, "checks": assessed.colours, **assessed.results.by_key})


def _month(workspace: Workspace, developed: Month, after: int) -> Document:
    figures = _figures(workspace, developed + after)
    return {
        "after": after,
        "status": figures["status"],
        "alarms": {
            check: colour for check, colour in figures["checks"].items() if colour in ("amber", "red")
        },
        "in_doubt": '"inconclusive": true' in json.dumps(figures | {"fairness": None}),
        "psi": figures["stability"]["score"]["psi"],
        "gini": figures["discrimination"]["gini"],
        "development_gini": figures["discrimination"]["development_gini"],
    }


def _challenge(workspace: Workspace, developed: Month, after: int) -> Document | None:
    job = MonthJob(workspace, developed + after)
    champion = job.champion_in(job.month)
    challenge = job.challenge()
    if challenge.held_out[0] == developed + 1:
        return None  # it could only learn from the champion's own sample
    refresh, built = challenge.run(in_full=False)
    kept = ("recommendation", "gain", "p_value", "family", "window", "training_bads")
    found = {"after": after} | {key: getattr(refresh, key) for key in kept}
    if refresh.recommendation == "promote":
        found["true_gain"] = _true_gini(built[0].version.model) - _true_gini(champion.model)
    return found


def _true_gini(model: Scorecard) -> float:
    """On fresh applicants, each counted as a bad by its true PD and as a good by the rest."""
    rows = loan_book.applications(loan_book.Scenario(new_accounts=100_000, seed=0), FIRST).to_pandas()
    kinds = dict.fromkeys(loan_book.NUMERIC, float) | dict.fromkeys(loan_book.CATEGORICAL, "category")
    risk, pds = -model.scores(rows.astype(kinds)), rows["true_pd"].to_numpy()
    is_bad = np.repeat([True, False], len(rows))
    return discrimination(ScoreCounts.of_rows(np.tile(risk, 2), is_bad, np.r_[pds, 1 - pds])).gini.value
