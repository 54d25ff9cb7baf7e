"""The Gini that was realised, with each cohort judged by the model in force when it was scored."""

import itertools
from collections.abc import Callable

from monitoring.months import Month, span
from monitoring.portfolio.portfolio import Portfolio
from monitoring.portfolio.version import Version
from monitoring.results import Figures
from monitoring.stats.discrimination import ScoreCounts, point_gini


def realised_ginis(
    portfolio: Portfolio, first: Month, frozen: Version, champion_in: Callable[[Month], Version]
) -> Figures:
    start = max(first, frozen.trained_through + 1)
    cohorts = portfolio.trusted(
        portfolio.calendar.observed(start.through(portfolio.month), portfolio.window), frozen.model
    )
    rows = []
    for _, reign in itertools.groupby(cohorts, key=lambda cohort: champion_in(cohort).version):
        scored = list(reign)
        champion = champion_in(scored[0])
        # Both are judged on the accounts that the frozen champion scores.
        both = portfolio.every(scored).beside(frozen.model, champion.model)
        kept, changed, cells = both.paired_counts(frozen.model.higher_is, champion.model.higher_is, "cohort")
        for cohort in scored:
            own = cells["cohort"] == cohort.number
            rows.append(_row(cohort, champion.version, kept.take(own), changed.take(own)))
    return {
        "cohorts": span(cohorts),
        **{key: sum(row[key] for row in rows) for key in ("accounts", "bads")},
        **{side: {"gini": _average(rows, f"{side}_gini")} for side in ("frozen", "policy")},
        "by_cohort": rows,
    }


def _row(cohort: Month, version: str, frozen: ScoreCounts, policy: ScoreCounts) -> Figures:
    has_both = 0 < frozen.bads < frozen.accounts
    return {
        "cohort": str(cohort),
        "champion": version,
        "accounts": frozen.accounts,
        "bads": frozen.bads,
        "frozen_gini": point_gini(frozen) if has_both else None,
        "policy_gini": point_gini(policy) if has_both else None,
    }


def _average(rows: list[Figures], key: str) -> float | None:
    known = [row for row in rows if row[key] is not None]
    return sum(row[key] * row["bads"] for row in known) / sum(row["bads"] for row in known) if known else None
