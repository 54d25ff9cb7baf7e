"""Stability in each of the last twelve months, against today's baseline."""

import numpy as np

from monitoring.measure.portfolio import Portfolio
from monitoring.measure.profile import Profile, cell_key
from monitoring.measure.sample import Sample
from monitoring.measure.version import Version
from monitoring.models.bins import key_sql
from monitoring.models.outside import Unfitted
from monitoring.months import Month
from monitoring.results import Figures
from monitoring.stats.stability import BinCounts, stability
from monitoring.warehouse.sqltext import stored_column

HISTORY_MONTHS = 12


def stability_history(portfolio: Portfolio, champion: Version) -> Figures:
    month, baseline = portfolio.month, champion.baseline
    first = max(
        month - HISTORY_MONTHS + 1,
        portfolio.settings.development.last + 1,
        portfolio.calendar.first_complete or Month(0),
    )
    pools = {each: portfolio.newest_cohorts(each) for each in min(first, month).through(month)}
    if portfolio.settings.repeats and portfolio.settings.policy.stability_cohorts > 1:
        # Each pool takes an account once, so its cohorts cannot be added up. It stands as one cohort.
        scored = {each: portfolio.population(pool).scored(champion.model) for each, pool in pools.items()}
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
    alpha = portfolio.settings.policy.alpha

    def series(profile: Profile, column: str, sample: Sample = recent) -> list[Figures]:
        return _series(sample, profile, column, list(pools.values()), alpha)

    return {
        "months": [str(each) for each in pools],
        "score": series(
            baseline.score, "score", recent.where("false") if isinstance(champion.model, Unfitted) else recent
        ),
        "characteristics": {
            name: series(profile, stored_column(name, profile.binning.numeric))
            for name, profile in baseline.characteristics.items()
        },
    }


def _series(
    sample: Sample, profile: Profile, column: str, pools: list[list[Month]], alpha: float
) -> list[Figures]:
    binning = profile.binning
    cells = sample.arrays(
        "cohort_bins", bin=binning.position_sql(column) if binning.numeric else key_sql(column)
    )
    values = cells["bin"].tolist()
    distinct = list(dict.fromkeys(values))
    positions = distinct if binning.numeric else binning.positions(distinct).tolist()
    places = {key: place for place, key in enumerate(profile.cells)}
    place_of = {
        value: places.setdefault(cell_key(binning, position, value), len(places))
        for value, position in zip(distinct, positions, strict=True)
    }
    place = np.array([place_of[value] for value in values], dtype=np.intp)
    old = profile.cells.values()
    weights = np.array([cell.weight for cell in old] + [0.0] * (len(places) - len(old)))
    then = BinCounts(weights, sum(cell.accounts for cell in old), sum(cell.weight_sq for cell in old))
    series: list[Figures] = []
    for cohorts in pools:
        chosen = (cells["cohort"] >= cohorts[0].number) & (cells["cohort"] <= cohorts[-1].number)
        if not chosen.any():
            series.append({"psi": None, "p_value": None})
            continue
        weights = np.bincount(place[chosen], cells["weight"][chosen], len(places)).astype(float)
        now = BinCounts(
            weights, int(cells["accounts"][chosen].sum()), float(cells["weight_sq"][chosen].sum())
        )
        moved = stability(then, now, alpha)
        series.append({"psi": moved.psi, "p_value": moved.test.p_value})
    return series
