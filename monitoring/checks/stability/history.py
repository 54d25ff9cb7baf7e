"""Stability in each of the last twelve months, against today's baseline."""

import numpy as np

from monitoring.checks.stability.result import PsiHistory, PsiReading, PsiTest
from monitoring.months import Month
from monitoring.portfolio.portfolio import Portfolio
from monitoring.portfolio.profile import Profile, cell_key
from monitoring.portfolio.samples.sample import Sample
from monitoring.portfolio.version import Version
from monitoring.stats.stability import BinCounts, stability
from monitoring.warehouse.database import Row
from monitoring.warehouse.sqltext import stored_column

HISTORY_MONTHS = 12


def psi_history(portfolio: Portfolio, champion: Version) -> PsiHistory:
    month, baseline = portfolio.month, champion.baseline
    first = max(
        month - HISTORY_MONTHS + 1,
        portfolio.settings.development.last + 1,
        portfolio.calendar.first_complete or Month(0),
    )
    pools = {each: portfolio.newest_cohorts(each) for each in min(first, month).through(month)}
    if portfolio.settings.repeats and portfolio.settings.policy.stability_cohorts > 1:
        # Each pool takes an account once, so its cohorts cannot be added up. It stands as one cohort.
        trusted = {each: portfolio.trusted(pool, champion.model) for each, pool in pools.items()}
        scored = {each: portfolio.population(pool).scored(champion.model) for each, pool in trusted.items()}
        parts = [
            f"select * exclude (cohort), {m.number} as cohort from {each.relation}"
            for m, each in scored.items()
        ]
        recent = Sample(portfolio.book.engine, " union all ".join(parts)).kept_as("pools")
        pools = {each: [each] for each in pools}
    else:
        recent = portfolio.population(sorted(set().union(*pools.values())), pooled=False).scored(
            champion.model
        )
    profiles = [baseline.score, *baseline.characteristics.values()]
    columns = ["score", *(stored_column(each.binning.name, each.binning.numeric) for each in profiles[1:])]
    counted = recent.count_bins(
        list(zip((each.binning for each in profiles), columns, strict=True)), "cohort"
    )
    if champion.model.unfitted_reason:
        counted[0] = []
    score, *characteristics = (
        _series(rows, profile, list(pools.values()), portfolio.settings.policy.alpha)
        for rows, profile in zip(counted, profiles, strict=True)
    )
    return PsiHistory(
        months=[str(each) for each in pools],
        score=score,
        characteristics=dict(zip(baseline.characteristics, characteristics, strict=True)),
    )


def _series(rows: list[Row], profile: Profile, pools: list[list[Month]], alpha: float) -> list[PsiReading]:
    places = {key: place for place, key in enumerate(profile.cells)}
    keys = (cell_key(profile.binning, row["position"], row["category"]) for row in rows)
    place = np.array([places.setdefault(key, len(places)) for key in keys], dtype=np.intp)
    cells = {
        name: np.array([row[name] for row in rows]) for name in ("cohort", "accounts", "weight", "weight_sq")
    }
    old = profile.cells.values()
    weights = np.array([cell.weight for cell in old] + [0.0] * (len(places) - len(old)))
    accounts = np.array([cell.accounts for cell in old] + [0] * (len(places) - len(old)), dtype=np.int64)
    then = BinCounts(weights, int(accounts.sum()), sum(cell.weight_sq for cell in old), accounts)
    series: list[PsiReading] = []
    for cohorts in pools:
        chosen = (cells["cohort"] >= cohorts[0].number) & (cells["cohort"] <= cohorts[-1].number)
        if not chosen.any():
            series.append(PsiReading())
            continue
        weights = np.bincount(place[chosen], cells["weight"][chosen], len(places)).astype(float)
        accounts = np.bincount(place[chosen], cells["accounts"][chosen], len(places)).astype(np.int64)
        now = BinCounts(weights, int(accounts.sum()), float(cells["weight_sq"][chosen].sum()), accounts)
        moved = stability(then, now, alpha)
        test = PsiTest(psi=moved.psi, p_value=moved.p_value, pooled_p_value=moved.replaced_p_value)
        series.append(PsiReading(psi=moved.psi, test=test))
    return series
