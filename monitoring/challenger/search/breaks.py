"""Finding the cohorts at which the characteristics began to mean something else."""

import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from monitoring.models.parallel import one_blas_thread
from monitoring.models.training import TrainingSet
from monitoring.stats.breaks import Floats, likeliest_break

SHORTEST_REGIME = 6
MIN_BADS = 20
LATEST_COHORTS = 120
# A missing value or a category gets a column if at least this share has it, and at least this share has not.
MIN_SHARE = 0.05
MAX_COLUMNS = 150


@dataclass(frozen=True)
class Break:
    """`cohort` is the first of the new regime."""

    cohort: int
    p_value: float


def find_breaks(training: TrainingSet, cohorts: NDArray[Any], alpha: float) -> list[Break]:
    """Split at the likeliest break while it is significant, oldest first.

    Each cohort has its own intercept, so a change in the level of defaults alone is no break: it leaves the
    ranking as it was, and is a matter for recalibration.
    """
    recent = np.flatnonzero(np.isin(cohorts, np.unique(cohorts)[-LATEST_COHORTS:]))
    # In order of cohort, each side of a break is a slice and needs no copy.
    recent = recent[np.argsort(cohorts[recent], kind="stable")]
    columns = _columns(training, recent)
    with one_blas_thread():
        return _split(columns, training.is_bad[recent], training.weight[recent], cohorts[recent], alpha)


def _split(
    columns: Floats, is_bad: NDArray[np.bool_], weight: Floats, cohorts: NDArray[Any], alpha: float
) -> list[Break]:
    names, cohort = np.unique(cohorts, return_inverse=True)
    if (
        len(names) < 2 * SHORTEST_REGIME
        or min(is_bad.sum(), (~is_bad).sum()) < MIN_BADS
        or not columns.shape[1]
    ):
        return []
    position, p_value = likeliest_break(
        *_scores(columns, is_bad, weight / weight.mean(), cohort), SHORTEST_REGIME
    )
    if p_value > alpha:
        return []
    first = int(np.searchsorted(cohort, position))
    earlier, later = (
        _split(columns[side], is_bad[side], weight[side], cohorts[side], alpha / 2)
        for side in (slice(first), slice(first, None))
    )
    return [*earlier, Break(int(names[position]), p_value), *later]


def _columns(training: TrainingSet, rows: NDArray[np.intp]) -> Floats:
    """Ranks and indicators. Weights of evidence would not do: a sign that flips cancels out of them."""
    numbers = []
    flags: list[NDArray[np.bool_]] = []
    for name, column in training.rows.items():
        if hasattr(column, "cat"):
            codes = column.cat.codes.to_numpy()[rows]
            flags += filter(_is_common, (codes == code for code in np.unique(codes)))
        else:
            values = column.to_numpy(dtype=float)[rows]
            is_amount = ~np.isnan(values) & ~np.isin(values, training.special.get(str(name), []))
            numbers.append((name, is_amount))
            flags += filter(_is_common, [~is_amount])
    columns = np.zeros((len(rows), min(len(numbers) + len(flags), MAX_COLUMNS)), order="F")
    for column, (name, is_amount) in zip(columns.T, numbers, strict=False):
        values = training.rows[name].to_numpy(dtype=float)[rows[is_amount]]
        _, which, ties = np.unique(values, return_inverse=True, return_counts=True)
        column[is_amount] = ((ties.cumsum() - (ties - 1) / 2)[which] / len(values) - 0.5) * 12**0.5
    for column, flag in zip(columns.T[len(numbers) :], flags, strict=False):
        column[:] = flag / flag.std()
    return columns


def _is_common(flag: NDArray[np.bool_]) -> bool:
    return bool(MIN_SHARE <= flag.mean() <= 1 - MIN_SHARE)


def _scores(
    columns: Floats, is_bad: NDArray[np.bool_], weight: Floats, cohort: NDArray[np.intp]
) -> tuple[Floats, Floats]:
    """Fit one set of slopes to all cohorts, and return each cohort's pull on them and its information."""
    from scipy.special import expit, logit

    starts = np.append(0, np.bincount(cohort).cumsum())
    cohorts = [slice(*ends) for ends in itertools.pairwise(starts)]
    index = np.full(len(cohort), logit(np.average(is_bad, weights=weight)))
    for _ in range(12):
        pd = expit(index)
        information, residual = weight * pd * (1 - pd), weight * (is_bad - pd)
        totals, residuals = np.bincount(cohort, information), np.bincount(cohort, residual)
        # Centring within cohorts takes their intercepts out of the Newton step.
        means = np.array([information[rows] @ columns[rows] for rows in cohorts]) / totals[:, None]
        curvature = _cross_products(columns, cohorts, means, np.sqrt(information)).sum(axis=0)
        slopes = np.linalg.solve(
            curvature + 1e-3 * np.eye(columns.shape[1]), residual @ columns - residuals @ means
        )
        index += np.clip(columns @ slopes + (residuals / totals - means @ slopes)[cohort], -1, 1)
        if np.abs(slopes).max() < 1e-3:
            break
    pulls = np.array([residual[rows] @ columns[rows] for rows in cohorts]) - residuals[:, None] * means
    squares = _cross_products(columns, cohorts, means, residual)
    spreads, axes = np.linalg.eigh(squares.sum(axis=0))
    kept = spreads > 1e-8 * spreads.max()
    standardise = axes[:, kept] / np.sqrt(spreads[kept])
    return pulls @ standardise, (squares @ standardise * standardise).sum(axis=(1, 2))


def _cross_products(columns: Floats, cohorts: list[slice], means: Floats, factor: Floats) -> Floats:
    """For each cohort, of its centred columns times `factor`. Only one cohort is copied at a time."""
    scaled = ((columns[rows] - mean) * factor[rows, None] for rows, mean in zip(cohorts, means, strict=True))
    return np.array([each.T @ each for each in scaled])
