"""Columns that are the outcome in disguise."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from monitoring.intake.leaks.rows import MIN_OF_EACH, LeakColumn, LeakRows
from monitoring.stats.discrimination import expected_gini

# Whole application scorecards, bureau scores included, seldom pass 80%. Arrears, or a finished score, can.
IMPLAUSIBLE_GINI, IMPLAUSIBLE_FOR_A_SCORE = 0.80, 0.85
BANDS = 20
NOT_ZERO = "is other than zero"
MAX_FLAG_VALUES = 5
ROUND_UNITS = (1, 5, 10, 12, 100, 1000)
ROUNDNESS_GAP = 0.5


def gives_the_outcome_away(column: LeakColumn, rows: LeakRows, implausible: float) -> str | None:
    if not rows.has_outcomes:
        return None
    return _presence(column, rows) or _ranking(column, rows, implausible) or _roundness(column, rows)


def gini_alone(column: LeakColumn, rows: LeakRows) -> float:
    """Value by value as well as in bands, since a code can hide among amounts."""
    groupings = [column.codes]
    if column.is_amount:
        # Missing values sort last, so they fall in a band beyond the others.
        counts = np.bincount(column.codes)
        bands = BANDS * (np.cumsum(counts) - counts) // column.is_filled.sum()
        groupings.append(bands[column.codes])
    return max(_crossed_gini(groups, rows) for groups in groupings)


def is_above(gini: float, limit: float, fewer: int) -> bool:
    """Beyond chance, with so many of the rarer outcome."""
    return gini - 2 * math.sqrt(max(1 - gini**2, 0) / fewer) > limit


def _crossed_gini(groups: NDArray[np.intp], rows: LeakRows) -> float:
    """Each half is ranked by the other's bad rates, so that a column of many values gains nothing by chance."""
    cell, size = 2 * groups + rows.half, 2 * (groups.max() + 1)
    accounts, bads = np.bincount(cell, minlength=size), np.bincount(cell, rows.is_bad, size)
    other = np.arange(size) ^ 1
    risk = (bads[other] + rows.is_bad.mean()) / (accounts[other] + 1)
    return expected_gini(risk, bads / np.maximum(accounts, 1), accounts.astype(float))


def _ranking(column: LeakColumn, rows: LeakRows, implausible: float) -> str | None:
    gini, fewer = gini_alone(column, rows), min(rows.is_bad.sum(), (~rows.is_bad).sum())
    if is_above(gini, implausible, fewer):
        return f"on its own it ranks defaults implausibly well (Gini {gini:.0%})"
    return None


def _states(column: LeakColumn) -> Iterator[tuple[str, NDArray[np.bool_]]]:
    yield "is filled", column.is_filled
    yield "is empty", ~column.is_filled
    if column.is_number:
        yield NOT_ZERO, column.is_filled & (column.values != 0)


def _presence(column: LeakColumn, rows: LeakRows) -> str | None:
    is_bad, bads, states = rows.is_bad, rows.is_bad.sum(), list(_states(column))
    for state, holds in states:
        # Absence among bads is evidence only where many would have been expected. Open loans may be few.
        expected, least = rows.matched[holds].sum(), 0.1 if state == NOT_ZERO and column.is_amount else 0.5
        if expected >= max(30, least * bads) and holds[is_bad].sum() <= 0.01 * expected:
            return _shares(state, holds, is_bad)
    if not column.is_number and (values := column.codes.max() + 1) <= MAX_FLAG_VALUES:
        states += [("takes a certain value", column.codes == code) for code in range(values)]
    for state, holds in states:
        if (
            holds[is_bad].sum() >= max(MIN_OF_EACH, 0.05 * bads)
            and rows.weight[holds & ~is_bad].sum() <= 0.02 * rows.weight[holds & is_bad].sum()
            and holds[~is_bad].mean() < 0.05 * holds[is_bad].mean()
        ):
            return _shares(state, holds, is_bad)
    return None


def _roundness(column: LeakColumn, rows: LeakRows) -> str | None:
    """A value that is rewritten at default, such as a term cut short, stops being a round number."""
    if not column.is_amount:
        return None
    # Zero and the commonest value are left out: either can be an honest signal, and happen to be round.
    values, filled = column.values, column.is_filled
    among = (values > 0) & (column.codes != np.bincount(column.codes[filled]).argmax())
    goods, bads = among & ~rows.is_bad, among & rows.is_bad
    if min(goods.sum(), bads.sum()) < MIN_OF_EACH:
        return None
    gap = max(ROUNDNESS_GAP, 2 * math.sqrt(1 / goods.sum() + 1 / bads.sum()))
    for unit in ROUND_UNITS:
        is_round = np.round(values / unit) * unit == values
        if abs(is_round[goods].mean() - is_round[bads].mean()) > gap:
            state = f"is a multiple of {unit}" if unit > 1 else "is a whole number"
            return f"{_shares(state, is_round[filled], rows.is_bad[filled])}, as if rewritten after opening"
    return None


def _shares(state: str, holds: NDArray[np.bool_], is_bad: NDArray[np.bool_]) -> str:
    bad, good = holds[is_bad].mean(), holds[~is_bad].mean()
    return f"it {state} for {bad:.0%} of accounts that defaulted and {good:.0%} of the rest"
