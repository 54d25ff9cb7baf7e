"""Whether a characteristic is related to the outcome at all, tested before outcomes shape its bins.

Bins that are chosen to fit the outcomes look significant even for pure noise. Fine classes do not.
"""

import numpy as np

from monitoring.models.binning.woe import Counts, Floats, Totals


def difference_test(classes: Counts, totals: Totals) -> float:
    """Pearson's p-value for any difference in risk. Classes that expect under one event are pooled."""
    alone = (totals.share(classes) * totals.events).round(6) >= 1
    pooled = classes.pooled(np.where(alone, alone.cumsum(), 0))
    excess, variance = _excess_bads(pooled.take(pooled.rows > 0), totals)
    return p_value((excess**2 / variance).sum(), len(excess) - 1) if len(excess) > 1 else 1.0


def trend_test(classes: Counts, totals: Totals) -> float:
    """The Cochran-Armitage p-value for risk that rises or falls with the rank of the class."""
    classes = classes.take(classes.rows > 0)
    if len(classes.rows) < 2 or not classes.good.any() or not classes.bad.any():
        return 1.0
    excess, variance = _excess_bads(classes, totals)
    rank = variance.cumsum() - variance / 2
    rank -= np.average(rank, weights=variance)
    return p_value((rank @ excess) ** 2 / (rank**2 @ variance), 1)


def p_value(chi_square: float, degrees_of_freedom: int) -> float:
    from scipy.special import chdtrc

    return float(chdtrc(degrees_of_freedom, chi_square))


def _excess_bads(classes: Counts, totals: Totals) -> tuple[Floats, Floats]:
    """Effective bads beyond those expected at one common rate, and their variance."""
    good, bad = totals.effective(classes)
    accounts = good + bad
    rate = bad.sum() / accounts.sum()
    return bad - accounts * rate, accounts * rate * (1 - rate)
