"""What a cut-off earns over accepting everyone, and what one model earns over another."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from monitoring.challenger.strategy.cutoffs import ROUNDING, CutoffTable
from monitoring.stats.discrimination import Estimate, Floats, ScoreCounts
from monitoring.stats.significance import interval


@dataclass(frozen=True)
class LoanPayoffs:
    """What a good loan earns over its life, and what a bad one loses."""

    benefit_of_good: float
    cost_of_bad: float

    @classmethod
    def of_loan(cls, amount: float, margin: float, years: float, cost_of_bad: float) -> "LoanPayoffs":
        return cls(amount * margin * years, cost_of_bad)

    def profit(self, bads_rejected: Any, goods_rejected: Any) -> Any:
        return self.cost_of_bad * bads_rejected - self.benefit_of_good * goods_rejected


def profits(table: CutoffTable, payoffs: LoanPayoffs) -> Floats:
    return payoffs.profit(table.bads[-1] - table.bads, table.goods[-1] - table.goods)


def best_cutoff(table: CutoffTable, payoffs: LoanPayoffs) -> float:
    """The most profitable cut-off, and of equals the most lenient."""
    earned = profits(table, payoffs)
    return table.most_lenient(earned >= earned.max() - ROUNDING * np.abs(earned).max())


def profit_curve(
    table: CutoffTable, payoffs: LoanPayoffs, limit: float, max_points: int = 101
) -> list[list[float]]:
    """Acceptance rates and profits, thinned to draw. The peak and the step at `limit` are always kept."""
    rates, earned = table.accepted / table.accepted[-1], profits(table, payoffs)
    spaced = np.searchsorted(rates, np.linspace(0, 1, max_points))
    beside_limit = np.searchsorted(table.limits, limit, side="right") - 1
    kept = np.unique([*spaced, earned.argmax(), beside_limit])
    return np.column_stack([rates[kept], earned[kept]]).tolist()


def paired_profit(
    counts: ScoreCounts, first: np.ndarray, second: np.ndarray, payoffs: LoanPayoffs
) -> Estimate:
    """The profit from accepting the cells in `second` less that from those in `first`, at this volume."""
    worth = np.where(counts.is_bad, -payoffs.cost_of_bad, payoffs.benefit_of_good)
    difference = worth * (second.astype(float) - first)
    total = float(counts.weight @ difference)
    spread = counts.weight_sq @ (difference - total / counts.weight.sum()) ** 2
    # Half a good and half a bad swapped each way, as Agresti and Min add to paired counts: without
    # them, a few swaps that happen to hold no bad would look certain.
    unseen = sum(
        amount**2 * counts.weight_sq[side].sum() / counts.rows[side].sum()
        for side, amount in ((counts.is_bad, payoffs.cost_of_bad), (~counts.is_bad, payoffs.benefit_of_good))
    )
    return Estimate(total, float(spread + unseen))


def gain_at_best(
    counts: ScoreCounts, first: np.ndarray, second: np.ndarray, payoffs: LoanPayoffs
) -> tuple[float, float, float]:
    """As `paired_profit`, with its 95% interval, but a cut-off that loses gives way to accepting everyone.

    Which of a model's two policies is better could itself be chance. So the low end holds against both of the first
    model's, and the high end for both of the second's.
    """
    everyone = np.ones_like(first)

    def best(accepted: np.ndarray) -> np.ndarray:
        return accepted if paired_profit(counts, everyone, accepted, payoffs).value >= 0 else everyone

    def ends(old: np.ndarray, new: np.ndarray) -> tuple[float, float]:
        if old.all() and new.all():
            return 0.0, 0.0
        gain = paired_profit(counts, old, new, payoffs)
        return interval(gain.value, gain.variance, limit=math.inf)

    old, new = best(first), best(second)
    return (
        paired_profit(counts, old, new, payoffs).value,
        min(ends(each, new)[0] for each in (first, everyone)),
        max(ends(old, each)[1] for each in (second, everyone)),
    )
