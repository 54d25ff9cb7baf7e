"""Values that depend on months on book. Drift and inflation do too, but neither starts or ends at nothing."""

import math

import numpy as np

from monitoring.intake.leaks.rows import MIN_OF_EACH, LeakColumn, LeakRows, percentiles
from monitoring.stats.discrimination import Floats

MIN_ROWS, MIN_BADS = 20, 40
# A running total at least trebles over the youngest accounts' next two years, step by step.
YOUNG_MONTHS, GROWTH, STEPS = 24, 3, 6
MIN_STEADINESS = 0.9
# It also fans out, as large accounts pull away from small ones. A rate that has shifted keeps its spread.
FANNING = 2
EARLY_MONTHS = 12
MIN_CORRELATION, MIN_RATIO = 0.25, 1.6


def follows_the_opening_date(column: LeakColumn, rows: LeakRows) -> str | None:
    known = column.is_filled & ~np.isnan(rows.cohort)
    if not column.is_number or known.sum() < MIN_ROWS:
        return None
    is_in_step = abs(_correlation(column.values[known], rows.cohort[known])) >= 0.98
    return "it follows the opening date" if is_in_step else None


def depends_on_months_on_book(column: LeakColumn, rows: LeakRows) -> str | None:
    if not column.is_amount:
        return None
    known = column.is_filled & ~np.isnan(rows.cohort) & ~rows.is_bad
    values, ages = column.values[known], rows.cohort[known].max(initial=0) - rows.cohort[known]
    return _builds_up(values, ages) or _runs_down(values, ages) or _stops_at_default(column, rows)


def _builds_up(values: Floats, ages: Floats) -> str | None:
    young = ages < YOUNG_MONTHS
    groups = _by_age(values[young], ages[young], YOUNG_MONTHS)
    medians = np.array([np.median(each) for each in groups])
    # A change of units or of policy is one jump, and a running total many small ones.
    if not (_is_gradual(medians) and medians[0] >= 0 and medians[-1] >= GROWTH * medians[0]):
        return None
    youngest, oldest = (np.ptp(np.quantile(each, [0.25, 0.75])) for each in (groups[0], groups[-1]))
    if oldest > FANNING * youngest:
        return "it builds up from little with months on book, like a running total"
    return None


def _runs_down(values: Floats, ages: Floats) -> str | None:
    groups = _by_age(values, ages, ages.max(initial=0) + 1, 2 * STEPS)
    if not groups or np.mean(groups[0] > 0) < 0.9 or np.mean(groups[-1] == 0) < 0.9:
        return None
    if _is_gradual(np.array([each.mean() for each in reversed(groups)])):
        return "it runs down to nothing with months on book, like a balance"
    return None


def _by_age(values: Floats, ages: Floats, months: float, steps: int = STEPS) -> list[Floats]:
    """In equal steps of age, youngest first."""
    step = np.floor(steps * ages / min(months, ages.max(initial=0) + 1))
    return [group for each in range(steps) if len(group := values[step == each]) >= MIN_ROWS]


def _is_gradual(rising: Floats) -> bool:
    if len(rising) < 4 or rising[-1] <= rising[0]:
        return False
    moves = np.diff(rising)
    return bool(moves.sum() >= MIN_STEADINESS * np.abs(moves).sum() and moves.max() <= 0.6 * moves.sum())


def _stops_at_default(column: LeakColumn, rows: LeakRows) -> str | None:
    """Among the defaults of one time, a running total shows how long each lasted. It needs no young accounts."""
    timed = column.is_filled & rows.is_bad & (rows.default_age >= 0)
    if timed.sum() < MIN_BADS:
        return None
    # Only a long loan can default late, so among late defaults a term or an amount would honestly show it too.
    ordered = np.sort(rows.default_age[timed])
    timed &= rows.default_age <= max(EARLY_MONTHS, ordered[:150][-1])
    values, ages, group = column.values[timed], rows.default_age[timed], rows.cohort_group[timed]
    value_ranks, age_ranks = (_within(percentiles(each), group) for each in (values, ages))
    correlation = _correlation(value_ranks, age_ranks)
    if math.atanh(correlation) - 2.5 / math.sqrt(len(values)) < MIN_CORRELATION:
        return None
    # A strong score is a little better among later defaults too, but not by half as much again.
    soon, late = (values[side] for side in (percentiles(ages) < 1 / 3, percentiles(ages) > 2 / 3))
    if min(len(soon), len(late)) >= MIN_OF_EACH and 0 <= MIN_RATIO * np.median(soon) < np.median(late):
        return (
            "among accounts that defaulted, it grows with the months on book before default "
            f"(correlation {correlation:.2f}), like a running total"
        )
    return None


def _within(values: Floats, group: np.ndarray) -> Floats:
    return values - (np.bincount(group, values) / np.maximum(np.bincount(group), 1))[group]


def _correlation(first: Floats, second: Floats) -> float:
    with np.errstate(all="ignore"):
        found = np.corrcoef(first, second)[0, 1] if min(np.ptp(first), np.ptp(second)) > 1e-9 else 0
    return float(np.nan_to_num(found, nan=0, posinf=0, neginf=0).clip(-0.9999, 0.9999))
