"""Gini month by month, whichever months were run, so that one pack can tell the whole story."""

import itertools
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from monitoring.measure.discrimination import ranking
from monitoring.measure.portfolio import Portfolio
from monitoring.measure.version import Version
from monitoring.models.documents import model_hash
from monitoring.months import Month, span
from monitoring.results import Figures
from monitoring.stats.discrimination import ScoreCounts

TREND_MONTHS = 120
BEHAVIOURAL_TREND_MONTHS = 36
COHORTS_SHOWN = 36
# One cohort takes no colour, and its interval shows how little it says, so it needs fewer bads.
FEWEST_COHORT_BADS = 10


def gini_trend(portfolio: Portfolio, champion_in: Callable[[Month], Version], first: Month) -> list[Figures]:
    """From `first` to the portfolio's month, each month under the champion then in force."""
    is_behavioural = portfolio.settings.is_behavioural
    shown = BEHAVIOURAL_TREND_MONTHS if is_behavioural else TREND_MONTHS
    points = []
    months = max(first, portfolio.month - shown + 1).through(portfolio.month)
    for _, reign in itertools.groupby(months, key=lambda month: champion_in(month).version):
        in_force = list(reign)
        version = champion_in(in_force[-1])
        pools = [_judged_in(month, portfolio, version) for month in in_force]
        if is_behavioural:
            ranked = [_as_known(*each, portfolio, version) for each in zip(in_force, pools, strict=True)]
        else:
            ranked = [_ranking(counts, portfolio) for counts in portfolio.pool_counts(pools, version.model)]
        points += [
            {"month": str(month), "champion": version.version, "cohorts": span(pool)} | figures
            for month, pool, figures in zip(in_force, pools, ranked, strict=True)
        ]
    return list(itertools.dropwhile(lambda point: not point["accounts"], points))


def _judged_in(month: Month, portfolio: Portfolio, version: Version) -> list[Month]:
    then = replace(portfolio, calendar=replace(portfolio.calendar, month=month))
    return portfolio.trusted(then.judged_cohorts(version.trained_through), version.model)


def _as_known(month: Month, pool: list[Month], portfolio: Portfolio, version: Version) -> Figures:
    """A behavioural point reads the whole book, so it is worked out once, from what its own month knew."""
    book, policy = portfolio.book, portfolio.settings.policy

    def work() -> Figures:
        then = portfolio if month == portfolio.month or not pool else portfolio.earlier(month)
        return _ranking(next(then.pool_counts([pool], version.model)), portfolio)

    read = book.inputs(book.between(Month(0), month))
    inputs = [read, book.settings.unit, policy.min_bads, list(map(str, pool)), model_hash(version.model)]
    return book.cache.figures(f"gini-{month}", inputs, work)


def _ranking(counts: ScoreCounts, portfolio: Portfolio) -> Figures:
    return ranking(counts, portfolio.settings.policy.min_bads)[0]


def gini_by_cohort(portfolio: Portfolio, champion: Version) -> list[Figures]:
    cohorts = portfolio.calendar.latest(COHORTS_SHOWN, portfolio.window, champion.trained_through)
    if portfolio.settings.is_behavioural:
        # The trend shows the others.
        pool = portfolio.judged_cohorts(champion.trained_through)
        cohorts = pool if len(pool) > 1 else []
    counts, cells = (
        portfolio.every(cohorts).scored(champion.model).score_counts(champion.model.higher_is, "cohort")
    )
    needed = min(FEWEST_COHORT_BADS, portfolio.settings.policy.min_bads)
    return [
        {"cohort": str(Month(number))} | ranking(counts.take(cells["cohort"] == number), needed)[0]
        for number in np.unique(cells["cohort"]).tolist()
    ]
