"""All of one month's figures, before any colour is given to them."""

from collections.abc import Callable

from monitoring.measure.discrimination import measure_discrimination
from monitoring.measure.portfolio import Portfolio
from monitoring.measure.stability import measure_stability, no_shift
from monitoring.measure.trend import gini_trend
from monitoring.measure.version import Version
from monitoring.models.outside import Unfitted
from monitoring.months import Month, holes, span
from monitoring.results import Figures


def measure_month(portfolio: Portfolio, champion_in: Callable[[Month], Version]) -> Figures:
    champion = champion_in(portfolio.month)
    policy = portfolio.settings.policy
    first_judged = portfolio.settings.development.last + 1 + portfolio.window
    ranked = _discrimination(portfolio, champion)
    return {
        "stability": _stability(portfolio, champion),
        "discrimination": ranked | {"trend": gini_trend(portfolio, champion_in, first_judged)},
        "warnings": [
            *champion.warnings,
            *portfolio.calendar.warnings(since=portfolio.month - portfolio.window - policy.gini_cohorts + 1),
        ],
    }


def _stability(portfolio: Portfolio, champion: Version) -> Figures:
    cohorts = portfolio.newest_cohorts()
    newest = portfolio.sample(cohorts).scored(champion.model).kept_as("newest")
    figures = measure_stability(champion.baseline, newest, portfolio.settings.policy.alpha)
    if isinstance(champion.model, Unfitted):
        figures["score"] = no_shift(champion.model.reason)
    return {"cohorts": span(cohorts), "development_cohorts": span(champion.development_cohorts)} | figures


def _discrimination(portfolio: Portfolio, champion: Version) -> Figures:
    cohorts = portfolio.judged_cohorts(champion.trained_through)
    judged = portfolio.sample(cohorts).scored(champion.model).kept_as("judged")
    figures = measure_discrimination(
        champion.baseline.performance, judged, champion.model.higher_is, portfolio.settings.policy
    )
    if not cohorts:
        figures["reason"] = portfolio.calendar.why_none(portfolio.window, champion.trained_through)
    elif isinstance(champion.model, Unfitted):
        figures["reason"] = champion.model.reason
    return (
        {"cohorts": span(cohorts), "left_out": holes(cohorts)}
        | figures
        | {"overlaps_development": bool(set(cohorts) & set(champion.gini_cohorts))}
    )
