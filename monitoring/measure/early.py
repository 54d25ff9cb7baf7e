"""The early-warning figures of a result."""

import numpy as np

from monitoring.measure.discrimination import ranking
from monitoring.months import Month, span
from monitoring.portfolio.ageing import cumulative_bad_rates, early_ages
from monitoring.portfolio.baseline import gini_of_mix
from monitoring.portfolio.portfolio import Portfolio
from monitoring.portfolio.samples.sample import Sample
from monitoring.portfolio.version import Version
from monitoring.results import Figures
from monitoring.stats.calibration import bad_rate, rise_p_value
from monitoring.stats.discrimination import fall_p_value
from monitoring.warehouse.snapshots import rows_of

# A short pool shows a change sooner. It is widened, up to policy.gini_cohorts, until it has min_bads.
EARLY_COHORTS = 6
VINTAGES = 36
ARREARS_EDGES = (1, 30, 60, 90)
ARREARS_BUCKETS = ("current", "1-29", "30-59", "60-89", "90+", "gone")


def early_warning(portfolio: Portfolio, champion: Version, newest: Sample) -> Figures:
    baseline = champion.baseline
    return {
        "reads": [_read(portfolio, champion, age) for age in early_ages(portfolio.window)],
        "expected_gini": {
            "now": gini_of_mix(newest, champion.model.higher_is),
            "development": baseline.expected_gini,
        },
        "vintage": {"development": baseline.vintage, "cohorts": _vintages(portfolio)},
        "roll_rates": _roll_rates(portfolio),
    }


def _read(portfolio: Portfolio, champion: Version, age: int) -> Figures:
    policy, calendar = portfolio.settings.policy, portfolio.calendar
    cohorts = calendar.latest(policy.gini_cohorts, age, champion.trained_through)
    cohorts, counts = portfolio.widened(cohorts, EARLY_COHORTS, policy.min_bads, champion.model, age)
    figures, found = ranking(counts, policy.min_bads)
    rate = bad_rate(counts) if counts.accounts else None
    then = champion.baseline.early.get(age)
    then_gini, then_rate = (then.gini, then.bad_rate) if then else (None, None)
    if not cohorts:
        since = "since scoring" if portfolio.settings.is_behavioural else "on book"
        reason = f"no cohort after {champion.trained_through} has been seen for {age} months {since}"
    elif not rate:
        reason = figures["reason"]
    elif not then_rate:
        reason = "the development sample does not show when its accounts defaulted"
    elif set(cohorts) & set(champion.gini_cohorts):
        reason = "these cohorts are among those that gave the development figure"
    else:
        reason = None
    thin = None if then and then.bads >= policy.min_bads else "too few development bads at this age"
    gini_reason = reason or figures["reason"] or thin
    return {
        "months_on_book": age,
        "cohorts": span(cohorts),
        "accounts": counts.accounts,
        "bads": counts.bads,
        "reason": reason,
        "gini": {key: figures[key] for key in ("gini", "gini_low", "gini_high")}
        | {
            "development_gini": then_gini.value if then_gini and not thin else None,
            "p_value": fall_p_value(then_gini, found.gini)
            if then_gini and found and not gini_reason
            else None,
            "reason": gini_reason,
        },
        "bad_rate": {
            "bad_rate": rate.value if rate else None,
            "development_bad_rate": then_rate.value if then_rate else None,
            "p_value": rise_p_value(then_rate, rate) if then_rate and rate and not reason else None,
            "reason": reason,
        },
    }


def _vintages(portfolio: Portfolio) -> list[Figures]:
    month, window = portfolio.month, portfolio.window
    recent = (month - min(window + portfolio.settings.policy.gini_cohorts, VINTAGES) + 1).through(month)
    lives = portfolio.outcomes_to_date(recent).arrays("portfolio/vintages", months=window)
    curves = []
    for cohort in map(Month, np.unique(lives["cohort"]).tolist()):
        ages = [age for age in range(window + 1) if portfolio.calendar.is_observed(cohort, age)]
        if ages:
            chosen = lives["cohort"] == cohort.number
            accounts, rates = (
                int(lives["accounts"][chosen].sum()),
                cumulative_bad_rates(lives, chosen, ages[-1]),
            )
            curves.append({"cohort": str(cohort), "accounts": accounts, "bad_rates": rates})
    return curves


def _roll_rates(portfolio: Portfolio) -> Figures:
    month, settings = portfolio.month, portfolio.settings
    books = {each.month: each for each in portfolio.calendar.snapshots if not each.is_history}
    figures: Figures = {"months": span([month - 1, month]), "buckets": list(ARREARS_BUCKETS), "rows": []}
    if not settings.outcome.days_past_due:
        return figures | {"reason": "the settings name no column of days past due"}
    if month not in books or month - 1 not in books:
        return figures | {"reason": f"they need monthly snapshots for both {month - 1} and {month}"}
    moves = portfolio.book.engine.rows(
        "checks/early_warning/roll_rates",
        earlier=rows_of(books[month - 1]),
        later=rows_of(books[month]),
        load_id=books[month].load_id,
        month=str(month),
        edges=ARREARS_EDGES,
        weighted=settings.columns.weight is not None,
    )
    for was in sorted({move["was"] for move in moves}):
        onward = {move["is_now"]: move for move in moves if move["was"] == was}
        counts, weights = (
            [onward[to][key] if to in onward else 0 for to in range(len(ARREARS_BUCKETS))]
            for key in ("accounts", "weight")
        )
        shares = [weight / sum(weights) for weight in weights]
        figures["rows"].append(
            {"bucket": ARREARS_BUCKETS[was], "accounts": sum(counts), "counts": counts, "shares": shares}
        )
    return figures | {"reason": None}
