"""Whether a model's coefficients changed at some cohort, and at which."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

PERMUTATIONS = 1999


def likeliest_break(scores: Floats, information: Floats, shortest: int) -> tuple[int, float]:
    """The first cohort after the likeliest break, and the p-value of there being any.

    Each row of `scores` is a cohort's sum of standardised likelihood scores, and `information` is its share
    of their variance. The statistic is Andrews's sup-LM. Its p-value comes from shuffling the cohorts, which
    allows for trying every date, and for shocks that hit one cohort's accounts together.
    """
    cohorts = len(scores)
    shuffled = np.random.default_rng(0).permuted(np.tile(np.arange(cohorts), (PERMUTATIONS, 1)), axis=1)
    observed = _path(scores, information, shortest)
    chance = np.array([_path(scores[order], information[order], shortest).max() for order in shuffled])
    return shortest + int(observed.argmax()), float(1 + (chance >= observed.max() * (1 - 1e-9)).sum()) / (
        1 + PERMUTATIONS
    )


def _path(scores: Floats, information: Floats, shortest: int) -> Floats:
    cuts = slice(shortest - 1, len(scores) - shortest)
    share = information.cumsum()[cuts] / information.sum()
    drift = scores.cumsum(axis=0)[cuts] - np.outer(share, scores.sum(axis=0))
    return (drift**2).sum(axis=1) / np.maximum(share * (1 - share), 1e-9)
