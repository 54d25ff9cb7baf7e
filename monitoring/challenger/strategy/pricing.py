"""Interest rates that cover each risk class's expected loss."""

import itertools

import numpy as np

from monitoring.challenger.strategy.cutoffs import CutoffTable
from monitoring.stats.discrimination import ScoreCounts


def price(funds: float, overhead: float, pd: float, loss_given_default: float, margin: float) -> float:
    return funds + overhead + pd * loss_given_default + margin


def yearly(bad_rate: float, window_months: int) -> float:
    """The bad rate over twelve months, if loans go bad at a steady pace."""
    return 1 - (1 - bad_rate) ** (12 / window_months)


def risk_classes(accepted: ScoreCounts) -> list[ScoreCounts]:
    """Three classes, safest first, as near equal as tied scores allow. Heavy ties can leave one empty."""
    table = CutoffTable.of(accepted)
    shares = table.accepted / table.accepted[-1]
    thirds = [table.limits[np.abs(shares - share).argmin()] for share in (1 / 3, 2 / 3)]
    return [
        accepted.take((accepted.risk > low) & (accepted.risk <= high))
        for low, high in itertools.pairwise([-np.inf, *thirds, np.inf])
    ]
