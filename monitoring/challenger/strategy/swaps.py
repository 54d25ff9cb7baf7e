"""The accounts on which two models disagree when they accept equally many."""

import numpy as np

from monitoring.challenger.strategy.cutoffs import goods_and_bads
from monitoring.stats.discrimination import Floats, ScoreCounts


def accepted_parts(counts: ScoreCounts, wanted: float) -> Floats:
    """How much of each cell is accepted, safest first, to reach a weight. The last step is shared pro rata."""
    _, step = np.unique(counts.risk, return_inverse=True)
    weight = np.bincount(step, counts.weight)
    room = wanted - (weight.cumsum() - weight)
    parts = np.divide(room, weight, out=np.zeros_like(weight), where=weight > 0)
    # Rounded, so that the dust of a sum is not reported as a swap set with a bad rate.
    return parts.clip(0, 1).round(9)[step]


def swap_sets(champion: ScoreCounts, challenger: ScoreCounts, limit: float) -> dict[str, tuple[float, float]]:
    """Goods and bads by who accepts them. The challenger takes as many as the champion does at `limit`.

    Both models' counts are of the same cells, in the same order.
    """
    old = champion.risk <= limit
    new = accepted_parts(challenger, float(champion.weight[old].sum()))
    parts = {"both": old * new, "in": ~old * new, "out": old * (1 - new), "neither": ~old * (1 - new)}
    return {name: goods_and_bads(champion, part) for name, part in parts.items()}
