"""The Gini that was realised, with each cohort judged by the model in force when it was scored."""

import itertools
from collections.abc import Callable, Iterable, Iterator

from monitoring.challenger.backtest.result import RealisedCohort
from monitoring.months import Month
from monitoring.portfolio.portfolio import Portfolio
from monitoring.portfolio.version import Version
from monitoring.stats.discrimination import point_gini


def realised_cohorts(
    portfolio: Portfolio, first: Month, frozen: Version, champion_in: Callable[[Month], Version]
) -> Iterator[RealisedCohort]:
    start = max(first, frozen.trained_through + 1)
    cohorts = portfolio.trusted(
        portfolio.calendar.observed(start.through(portfolio.month), portfolio.window), frozen.model
    )
    for _, reign in itertools.groupby(cohorts, key=lambda cohort: champion_in(cohort).version):
        scored = list(reign)
        champion = champion_in(scored[0])
        # Both are judged on the accounts that the frozen champion scores.
        both = portfolio.every(scored).beside(frozen.model, champion.model)
        kept, changed, cells = both.paired_counts(frozen.model.higher_is, champion.model.higher_is, "cohort")
        for cohort in scored:
            own = cells["cohort"] == cohort.number
            counts = kept.take(own)
            has_both = 0 < counts.bads < counts.accounts
            yield RealisedCohort(
                cohort=str(cohort),
                champion=champion.version,
                accounts=counts.accounts,
                bads=counts.bads,
                frozen_gini=point_gini(counts) if has_both else None,
                policy_gini=point_gini(changed.take(own)) if has_both else None,
            )


def average_by_bads(ginis: Iterable[tuple[float | None, int]]) -> float | None:
    known = [(gini, bads) for gini, bads in ginis if gini is not None]
    return sum(gini * bads for gini, bads in known) / sum(bads for _, bads in known) if known else None
