"""Gini month by month, recomputed from what is known now, so that one pack can tell the whole story."""

import itertools
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from monitoring.measure.discrimination import ranking
from monitoring.measure.portfolio import Portfolio
from monitoring.measure.version import Version
from monitoring.months import Month, span
from monitoring.results import Figures

TREND_MONTHS = 120
COHORTS_SHOWN = 36
# One cohort takes no colour, and its interval shows how little it says, so it needs fewer bads.
FEWEST_COHORT_BADS = 10


def gini_trend(portfolio: Portfolio, champion_in: Callable[[Month], Version], first: Month) -> list[Figures]:
    """From `first` to the portfolio's month, each month under the champion then in force."""
    months = max(first, portfolio.month - TREND_MONTHS + 1).through(portfolio.month)
    points = []
    for _, reign in itertools.groupby(months, key=lambda month: champion_in(month).version):
        in_force = list(reign)
        points += _reign(portfolio, champion_in(in_force[-1]), in_force)
    return list(itertools.dropwhile(lambda point: not point["accounts"], points))


def _reign(portfolio: Portfolio, version: Version, months: list[Month]) -> list[Figures]:
    judged = {
        month: replace(portfolio, calendar=replace(portfolio.calendar, month=month)).judged_cohorts(
            version.trained_through
        )
        for month in months
    }
    sample = portfolio.sample(sorted(set().union(*judged.values()))).scored(version.model)
    counts, cells = sample.score_counts(version.model.higher_is, "cohort")
    points = []
    for month, cohorts in judged.items():
        chosen = np.isin(cells["cohort"], [cohort.number for cohort in cohorts])
        figures, _ = ranking(counts.take(chosen), portfolio.settings.policy.min_bads)
        points.append({"month": str(month), "champion": version.version, "cohorts": span(cohorts)} | figures)
    return points


def gini_by_cohort(portfolio: Portfolio, champion: Version) -> list[Figures]:
    cohorts = portfolio.calendar.latest(COHORTS_SHOWN, portfolio.window, champion.trained_through)
    counts, cells = (
        portfolio.sample(cohorts).scored(champion.model).score_counts(champion.model.higher_is, "cohort")
    )
    needed = min(FEWEST_COHORT_BADS, portfolio.settings.policy.min_bads)
    return [
        {"cohort": str(Month(number))} | ranking(counts.take(cells["cohort"] == number), needed)[0]
        for number in np.unique(cells["cohort"]).tolist()
    ]
