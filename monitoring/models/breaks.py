"""Finding the cohorts at which the characteristics began to mean something else."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from monitoring.models.training import TrainingSet
from monitoring.stats.breaks import Floats, likeliest_break

SHORTEST_REGIME = 6
FEWEST_BADS = 20
LATEST_COHORTS = 120
# A missing value or a category gets a column if at least this share has it, and at least this share has not.
SMALLEST_SHARE = 0.05
MOST_COLUMNS = 150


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
    recent = np.isin(cohorts, np.unique(cohorts)[-LATEST_COHORTS:])
    return _split(
        _columns(training.take(recent)),
        training.is_bad[recent],
        training.weight[recent],
        cohorts[recent],
        alpha,
    )


def _split(
    columns: Floats, is_bad: NDArray[np.bool_], weight: Floats, cohorts: NDArray[Any], alpha: float
) -> list[Break]:
    names, cohort = np.unique(cohorts, return_inverse=True)
    if (
        len(names) < 2 * SHORTEST_REGIME
        or min(is_bad.sum(), (~is_bad).sum()) < FEWEST_BADS
        or not columns.shape[1]
    ):
        return []
    position, p_value = likeliest_break(
        *_scores(columns, is_bad, weight / weight.mean(), cohort), SHORTEST_REGIME
    )
    if p_value > alpha:
        return []
    earlier, later = (
        _split(columns[side], is_bad[side], weight[side], cohorts[side], alpha / 2)
        for side in (cohort < position, cohort >= position)
    )
    return [*earlier, Break(int(names[position]), p_value), *later]


def _columns(training: TrainingSet) -> Floats:
    """Ranks and indicators. Weights of evidence would not do: a sign that flips cancels out of them."""
    first, further = [], []
    for name, values in training.rows.items():
        if hasattr(values, "cat"):
            codes = values.cat.codes.to_numpy()
            own = [codes == code for code in np.unique(codes)]
        else:
            amounts = values.mask(values.isin(training.special.get(str(name), [])))
            first.append((amounts.rank(pct=True).fillna(0.5).to_numpy() - 0.5) * 12**0.5)
            own = [amounts.isna().to_numpy()]
        further += [each / each.std() for each in own if SMALLEST_SHARE <= each.mean() <= 1 - SMALLEST_SHARE]
    chosen = (first + further)[:MOST_COLUMNS]
    return np.column_stack(chosen) if chosen else np.empty((len(training.rows), 0))


def _scores(
    columns: Floats, is_bad: NDArray[np.bool_], weight: Floats, cohort: NDArray[np.intp]
) -> tuple[Floats, Floats]:
    """Fit one set of slopes to all cohorts, and return each cohort's pull on them and its information."""
    from scipy.sparse import csr_array
    from scipy.special import expit, logit

    members = csr_array((np.ones(len(cohort)), (cohort, np.arange(len(cohort)))))
    index = np.full(len(cohort), logit(np.average(is_bad, weights=weight)))
    for _ in range(12):
        pd = expit(index)
        information, residual = weight * pd * (1 - pd), weight * (is_bad - pd)
        totals = members @ information
        # Centring within cohorts takes their intercepts out of the Newton step.
        centred = columns - (members @ (columns * information[:, None]) / totals[:, None])[cohort]
        slopes = np.linalg.solve(
            (centred.T * information) @ centred + 1e-3 * np.eye(columns.shape[1]), centred.T @ residual
        )
        index += np.clip(centred @ slopes + (members @ residual / totals)[cohort], -1, 1)
        if np.abs(slopes).max() < 1e-3:
            break
    pulls = centred * residual[:, None]
    spreads, axes = np.linalg.eigh(pulls.T @ pulls)
    kept = spreads > 1e-8 * spreads.max()
    standardised = pulls @ (axes[:, kept] / np.sqrt(spreads[kept]))
    return members @ standardised, members @ (standardised**2).sum(axis=1)
