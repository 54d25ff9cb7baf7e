from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from monitoring.checks.colours import more_needed
from monitoring.checks.discrimination.ranking import more_bads, ranking
from monitoring.checks.early_warning.result import (
    EarlyBadRate,
    EarlyGini,
    EarlyRead,
    EarlyWarningResult,
    ExpectedGini,
    RollRates,
    RollRow,
    VintageCurve,
    Vintages,
)
from monitoring.checks.samples import MonthSamples
from monitoring.months import Month, span
from monitoring.portfolio.ageing import cumulative_bad_rates, early_ages
from monitoring.portfolio.baseline import gini_of_mix
from monitoring.portfolio.portfolio import Portfolio
from monitoring.stats.calibration import bad_rate, rise_p_value
from monitoring.stats.discrimination import fall_p_value
from monitoring.stats.sample_size import growth_for_rise
from monitoring.warehouse.snapshots import rows_of

# A short pool shows a change sooner. It is widened, up to policy.gini_cohorts, until it has min_bads.
EARLY_COHORTS = 6
VINTAGES = 36
ARREARS_EDGES = (1, 30, 60, 90)
ARREARS_BUCKETS = ("current", "1-29", "30-59", "60-89", "90+", "gone")


def of_month(samples: MonthSamples) -> EarlyWarningResult:
    portfolio, baseline = samples.portfolio, samples.baseline
    return EarlyWarningResult(
        reads=[_read(samples, age) for age in early_ages(portfolio.window)],
        expected_gini=ExpectedGini(
            now=gini_of_mix(samples.newest, samples.model.higher_is), development=baseline.expected_gini
        ),
        vintage=Vintages(
            development=list(baseline.vintage) if baseline.vintage else None,
            cohorts=list(_vintages(portfolio)),
        ),
        roll_rates=_roll_rates(portfolio),
    )


def _read(samples: MonthSamples, age: int) -> EarlyRead:
    portfolio, champion, policy, terms = samples.portfolio, samples.champion, samples.policy, samples.terms
    cohorts = portfolio.calendar.latest(policy.gini_cohorts, age, champion.trained_through)
    cohorts, counts = portfolio.widened(cohorts, EARLY_COHORTS, policy.min_bads, champion.model, age)
    reached, cohorts = cohorts, portfolio.trusted(cohorts, champion.model)
    ranked, found = ranking(counts, policy.min_bads, terms)
    rate = bad_rate(counts) if counts.accounts else None
    then = champion.baseline.early.get(age)
    then_gini, then_rate = (then.gini, then.bad_rate) if then else (None, None)
    reason: str | None = None
    if not reached:
        reason = f"no cohort after {champion.trained_through} has been seen for {age} {terms.months_on_book}"
    elif not cohorts:
        reason = "these cohorts were scored while this model was out of use"
    elif not rate:
        reason = ranked.reason
    elif not then_rate:
        reason = f"the development sample does not show when its {terms.accounts} defaulted"
    elif set(reached) & set(champion.gini_cohorts):
        reason = "these cohorts are among those that gave the development figure"
    thin = None if then and then.bads >= policy.min_bads else "too few development bads at this age"
    gini_reason = reason or ranked.reason or thin
    return EarlyRead(
        months_on_book=age,
        cohorts=span(cohorts),
        accounts=counts.accounts,
        bads=counts.bads,
        reason=reason,
        gini=EarlyGini(
            gini=ranked.gini,
            gini_low=ranked.gini_low,
            gini_high=ranked.gini_high,
            development_gini=then_gini.value if then_gini and not thin else None,
            p_value=fall_p_value(then_gini, found.gini) if then_gini and found and not gini_reason else None,
            reason=gini_reason,
            settled_by=more_bads(then_gini, found.gini, counts.bads) if then_gini and found else None,
        ),
        bad_rate=EarlyBadRate(
            bad_rate=rate.value if rate else None,
            development_bad_rate=then_rate.value if then_rate else None,
            p_value=rise_p_value(then_rate, rate) if then_rate and rate and not reason else None,
            reason=reason,
            settled_by=more_needed(counts.accounts, terms.account, partial(growth_for_rise, then_rate, rate))
            if then_rate and rate
            else None,
        ),
    )


def _vintages(portfolio: Portfolio) -> Iterator[VintageCurve]:
    month, window = portfolio.month, portfolio.window
    recent = (month - min(window + portfolio.settings.policy.gini_cohorts, VINTAGES) + 1).through(month)
    outcomes = portfolio.outcomes_to_date(recent).arrays("portfolio/vintages", months=window)
    for cohort in map(Month, np.unique(outcomes["cohort"]).tolist()):
        if ages := [age for age in range(window + 1) if portfolio.calendar.is_observed(cohort, age)]:
            own = outcomes["cohort"] == cohort.number
            yield VintageCurve(
                cohort=str(cohort),
                accounts=int(outcomes["accounts"][own].sum()),
                bad_rates=cumulative_bad_rates(outcomes, own, ages[-1]),
            )


def _roll_rates(portfolio: Portfolio) -> RollRates:
    month, settings = portfolio.month, portfolio.settings
    books = {each.month: each for each in portfolio.calendar.snapshots if not each.is_history}
    rolls = RollRates(months=[str(month - 1), str(month)], buckets=list(ARREARS_BUCKETS))
    if not settings.outcome.days_past_due:
        return replace(rolls, reason="the settings name no column of days past due")
    if month not in books or month - 1 not in books:
        return replace(rolls, reason=f"they need monthly snapshots for both {month - 1} and {month}")
    identities = portfolio.book.identities
    moves = portfolio.book.engine.rows(
        "checks/early_warning/roll_rates",
        earlier=identities.rows_of(books[month - 1]),
        later=identities.rows_of(books[month]),
        set_aside=rows_of(books[month], identities.set_aside),
        edges=ARREARS_EDGES,
        weighted=settings.columns.weight is not None,
    )
    rows = []
    for was in sorted({move["was"] for move in moves}):
        onward = {move["is_now"]: move for move in moves if move["was"] == was}
        counts, weights = (
            [onward[to][key] if to in onward else 0 for to in range(len(ARREARS_BUCKETS))]
            for key in ("accounts", "weight")
        )
        shares = [weight / sum(weights) for weight in weights]
        rows.append(RollRow(bucket=ARREARS_BUCKETS[was], accounts=sum(counts), counts=counts, shares=shares))
    return replace(rolls, rows=rows)
