"""Amounts that give the outcome away only beside another, as payments do beside the amount lent. Needs no dates."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from monitoring.intake.leaks.outcome import IMPLAUSIBLE_FOR_A_SCORE, is_above
from monitoring.intake.leaks.rows import LeakRows, percentiles
from monitoring.stats.discrimination import Floats

MIN_OF_A_SIDE, MAX_OF_A_SIDE = 40, 3000
# The bads' median over the goods', beyond what it is for the other column.
MAX_LEVEL = 0.8
# Rank correlations, and the gap between the two outcomes', also after Fisher's transformation.
RELATED, CLOSE, MIN_GAP, MIN_FISHER_GAP = 0.6, 0.85, 0.1, 0.5
# How much wider it must be spread where the tie is loose, again beyond the other column.
MIN_WIDENING = 1.15


def shortfalls(rows: LeakRows, names: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Each amount that is lower for bads, and whose tie to another amount shows the outcome, with the reason."""
    columns = {name: rows.columns[name] for name in names}
    amounts = [name for name, each in columns.items() if each.is_amount and np.mean(each.values >= 0) > 0.95]
    sides = _goods_and_bads(rows)
    if len(amounts) < 2 or min(map(len, sides)) < MIN_OF_A_SIDE:
        return
    goods, bads = (np.nan_to_num([columns[name].values[side] for name in amounts]) for side in sides)
    with np.errstate(all="ignore"):
        tie = np.array([np.corrcoef(list(map(percentiles, side))) for side in (goods, bads)]).clip(
            -0.999, 0.999
        )
        level = np.log(np.median(bads, axis=1) / np.median(goods, axis=1))
        is_short = (_less_others(level) <= math.log(MAX_LEVEL)) & (tie.max(axis=0) >= RELATED)
        scatters = _scatters(goods, bads, tie)
    for own, name in enumerate(amounts):
        for other in sorted(
            np.flatnonzero(is_short[own]).tolist(), key=lambda other: -tie[:, own, other].max()
        ):
            beside, gini = f'"{amounts[other]}"', _gini_of_share(goods[[own, other]], bads[[own, other]])
            # A share accuses whichever of the two differs more between the outcomes.
            if abs(level[own]) > abs(level[other]) and is_above(
                gini, IMPLAUSIBLE_FOR_A_SCORE, min(map(len, sides))
            ):
                yield name, f"as a share of {beside} it ranks defaults implausibly well (Gini {gini:.0%})"
                break
            if scatters[own, other]:
                good, bad = tie[:, own, other]
                ties = f"its correlation with {beside} is {bad:.2f} among them and {good:.2f} among the rest"
                yield name, f"like a payment, it falls short for accounts that defaulted: {ties}"
                break


def _goods_and_bads(rows: LeakRows) -> list[NDArray[np.intp]]:
    """The goods in the bads' mix of cohorts, so that youth or inflation loosens neither side more."""
    chance, matched = np.random.default_rng(0).random(len(rows.is_bad)), rows.matched
    usual = np.quantile(matched[matched > 0], 0.9) if matched.any() else 1
    sides = map(np.flatnonzero, (chance * usual < matched, rows.is_bad))
    return [side[np.argsort(chance[side])[:MAX_OF_A_SIDE]] for side in sides]


def _gini_of_share(goods: Floats, bads: Floats) -> float:
    """Of the first row over the second, where lower is riskier."""
    part, whole = np.hstack([goods, bads])
    ranks = percentiles(np.arctan2(part, whole))
    return float(2 * (ranks[: goods.shape[1]].mean() - ranks[goods.shape[1] :].mean()))


def _scatters(goods: Floats, bads: Floats, tie: Floats) -> NDArray[np.bool_]:
    """For each pair, whether the first follows the second under one outcome, and spreads out under the other.

    A default's last payment is an instalment, and a repaid loan's can be anything more.
    """
    error = math.sqrt(1 / goods.shape[1] + 1 / bads.shape[1])
    widening = np.sign(tie[0] - tie[1]) * _less_others(np.log(_spreads(bads) / _spreads(goods)))
    return (
        (tie.max(axis=0) >= CLOSE)
        & (np.ptp(tie, axis=0) >= MIN_GAP)
        & (np.ptp(np.arctanh(tie), axis=0) >= MIN_FISHER_GAP + 2 * error)
        & (widening >= math.log(MIN_WIDENING))
    )


def _spreads(columns: Floats) -> Floats:
    low, high = np.quantile(columns, [0.15, 0.85], axis=1)
    return np.log(high / low)


def _less_others(figures: Floats) -> Floats:
    return np.subtract.outer(figures, figures)
