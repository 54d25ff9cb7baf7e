"""Cut-offs, and the accounts on each side of one.

A cut-off is a `limit`: accounts whose risk is at or under it are accepted. Infinity accepts
everyone, and minus infinity nobody.
"""

from dataclasses import dataclass

import numpy as np

from monitoring.errors import UndefinedError
from monitoring.stats.discrimination import Floats, ScoreCounts

MAX_BADS_ACCEPTED = 0.20
MIN_BADS_REJECTED = 0.50
# A share that equals its limit must not cross it through the rounding of a sum of weights.
ROUNDING = 1e-12


def ratio(part: float, whole: float) -> float | None:
    return part / whole if whole > 0 else None


@dataclass(frozen=True)
class Classification:
    """Weighted accounts by outcome and decision."""

    goods_accepted: float
    goods_rejected: float
    bads_accepted: float
    bads_rejected: float


@dataclass(frozen=True)
class CutoffTable:
    """Every possible cut-off, strictest first, with the goods and bads it accepts. Tied scores are one step."""

    limits: Floats
    goods: Floats
    bads: Floats

    @classmethod
    def of(cls, counts: ScoreCounts) -> "CutoffTable":
        risks, step = np.unique(counts.risk, return_inverse=True)
        goods, bads = (
            np.concatenate([[0.0], np.bincount(step, counts.weight * side).cumsum()])
            for side in (~counts.is_bad, counts.is_bad)
        )
        return cls(np.concatenate([[-np.inf], risks[:-1], [np.inf]]), goods, bads)

    @property
    def accepted(self) -> Floats:
        return self.goods + self.bads

    def most_lenient(self, allowed: np.ndarray) -> float:
        return float(self.limits[allowed][-1])


def goods_and_bads(counts: ScoreCounts, part: np.ndarray) -> tuple[float, float]:
    """`part` is how much of each cell to count: true or false, or a fraction."""
    weight = counts.weight * part
    return float(weight[~counts.is_bad].sum()), float(weight[counts.is_bad].sum())


def classify(counts: ScoreCounts, limit: float) -> Classification:
    goods_accepted, bads_accepted = goods_and_bads(counts, counts.risk <= limit)
    goods_rejected, bads_rejected = goods_and_bads(counts, counts.risk > limit)
    return Classification(goods_accepted, goods_rejected, bads_accepted, bads_rejected)


def target_cutoff(table: CutoffTable, bad_rate: float) -> float:
    """The most lenient cut-off that holds the accepted accounts' bad rate to a target."""
    meets = (table.accepted > 0) & (table.bads <= (bad_rate + ROUNDING) * table.accepted)
    if not meets.any():
        raise UndefinedError("no cut-off meets the target")
    return table.most_lenient(meets)


def separating_cutoff(table: CutoffTable) -> float:
    """Where the share of goods accepted most exceeds the share of bads. It needs no economics."""
    gap = table.goods / table.goods[-1] - table.bads / table.bads[-1]
    return table.most_lenient(gap >= gap.max() - ROUNDING)


def zone_cutoffs(table: CutoffTable) -> tuple[float, float]:
    """Accept up to the first and reject past the second, each as lenient as its share of the bads allows."""
    bads = table.bads / table.bads[-1]
    return (
        table.most_lenient(bads < MAX_BADS_ACCEPTED - ROUNDING),
        table.most_lenient(1 - bads >= MIN_BADS_REJECTED - ROUNDING),
    )
