from monitoring.checks.behaviour.result import BehaviourResult
from monitoring.checks.samples import MonthSamples


def of_month(samples: MonthSamples) -> BehaviourResult | None:
    settings, portfolio = samples.settings, samples.portfolio
    if not settings.is_behavioural:
        return None
    counts = portfolio.behavioural.scoring_counts(portfolio.behavioural.open_units(portfolio.month))
    return BehaviourResult(
        lookback_months=settings.behaviour.lookback_months,
        recent_months=settings.behaviour.recent_months,
        derived=settings.definitions,
        scored=counts.scored,
        in_default=counts.in_default,
        short_history=counts.short_history,
    )
