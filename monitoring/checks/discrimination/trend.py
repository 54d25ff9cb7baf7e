"""Gini month by month, whichever months were run, so that one pack can tell the whole story."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import replace

from monitoring.checks.discrimination.ranking import ranking
from monitoring.checks.discrimination.result import CohortGini, Ranking, TrendPoint
from monitoring.models.documents import model_hash
from monitoring.models.model import Model
from monitoring.months import Month, span
from monitoring.portfolio.portfolio import Portfolio
from monitoring.portfolio.version import Version
from monitoring.results import from_document, rounded, to_document

TREND_MONTHS = 120
BEHAVIOURAL_TREND_MONTHS = 36
COHORTS_SHOWN = 36
# One cohort takes no colour, and its interval shows how little it says, so it needs fewer bads.
MIN_COHORT_BADS = 10

# Pools of cohorts, each under the month that it is shown at.
Pools = dict[Month, list[Month]]


def gini_trend(portfolio: Portfolio, champion_in: Callable[[Month], Version]) -> list[TrendPoint]:
    """From the first month with a mature cohort, each under the champion then in force."""
    first = portfolio.settings.development.last + 1 + portfolio.window
    is_behavioural, min_bads = portfolio.settings.is_behavioural, portfolio.settings.policy.min_bads
    shown = BEHAVIOURAL_TREND_MONTHS if is_behavioural else TREND_MONTHS
    months, points = max(first, portfolio.month - shown + 1).through(portfolio.month), []
    for _, reign in itertools.groupby(months, key=lambda month: champion_in(month).version):
        in_force = list(reign)
        version = champion_in(in_force[-1])
        pools = {month: _judged_in(month, portfolio, version) for month in in_force}
        ranked = (_as_known_then if is_behavioural else _as_known_now)(
            "gini", pools, portfolio, version.model, min_bads
        )
        for (month, pool), figures in zip(pools.items(), ranked, strict=True):
            cohorts = span(portfolio.trusted(pool, version.model))
            points.append(
                TrendPoint(**vars(figures), month=str(month), champion=version.version, cohorts=cohorts)
            )
    return list(itertools.dropwhile(lambda point: not point.accounts, points))


def gini_by_cohort(portfolio: Portfolio, champion: Version) -> list[CohortGini]:
    cohorts = portfolio.calendar.latest(COHORTS_SHOWN, portfolio.window, champion.trained_through)
    if portfolio.settings.is_behavioural:
        # The trend shows the others.
        pool = portfolio.judged_cohorts(champion.trained_through)
        cohorts = pool if len(pool) > 1 else []
    needed = min(MIN_COHORT_BADS, portfolio.settings.policy.min_bads)
    ranked = _as_known_now("cohort", {each: [each] for each in cohorts}, portfolio, champion.model, needed)
    return [
        CohortGini(**vars(figures), cohort=str(each))
        for each, figures in zip(cohorts, ranked, strict=True)
        if figures.accounts
    ]


def _judged_in(month: Month, portfolio: Portfolio, version: Version) -> list[Month]:
    then = replace(portfolio, calendar=replace(portfolio.calendar, month=month))
    cohorts = then.judged_cohorts(version.trained_through)
    return portfolio.trusted(cohorts, version.model) if portfolio.settings.repeats else cohorts


def _as_known_now(
    name: str, pools: Pools, portfolio: Portfolio, model: Model, min_bads: int
) -> Iterator[Ranking]:
    """In a large book a pool is ranked again only if late news has changed it, which one pass can tell."""
    if not portfolio.book.is_large:
        for counts in portfolio.pool_counts(list(pools.values()), model):
            yield ranking(counts, min_bads, portfolio.settings.terms)[0]
        return
    digests = (
        portfolio.every(sorted(set().union(*pools.values())))
        .scored(model)
        .rows("checks/discrimination/cohort_digests")
    )
    for month, pool in pools.items():
        own = rounded([each for each in digests if Month(each["cohort"]) in pool])
        inputs = [
            own,
            portfolio.book.inputs(portfolio.book.between(Month(0), month)),
            model_hash(model),
            min_bads,
        ]
        yield _cached_ranking(f"{name}-{month}", inputs, pool, portfolio, model, min_bads)


def _as_known_then(
    name: str, pools: Pools, portfolio: Portfolio, model: Model, min_bads: int
) -> Iterator[Ranking]:
    """A behavioural pool is the whole book, so it is ranked once, from what its own month knew."""
    book = portfolio.book
    for month, pool in pools.items():
        then = portfolio if month == portfolio.month or not pool else portfolio.earlier(month)
        inputs = [
            book.inputs(book.between(Month(0), month)),
            list(map(str, pool)),
            model_hash(model),
            min_bads,
        ]
        yield _cached_ranking(f"{name}-{month}", inputs, pool, then, model, min_bads)


def _cached_ranking(
    name: str, inputs: object, pool: list[Month], portfolio: Portfolio, model: Model, min_bads: int
) -> Ranking:
    def work() -> object:
        [counts] = portfolio.pool_counts([pool], model)
        return to_document(ranking(counts, min_bads, portfolio.settings.terms)[0])

    return from_document(Ranking, portfolio.book.cache.figures(name, inputs, work))
