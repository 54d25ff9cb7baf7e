"""The value that thin ones go with in fitted trees.

A value of average risk on its own may still share the best leaf, so the trees themselves are asked.
"""

from collections.abc import Callable

import numpy as np

from monitoring.models.binning.thin import Positions
from monitoring.models.binning.woe import Floats

# How many pairs of an account and a value are scored for one characteristic.
MAX_TRIALS = 8000


def average_value(score: Callable[[Positions, Positions], Floats], accounts: int, weights: Floats) -> int:
    """Of some values with these `weights`, the one whose mean score is nearest the average, and well below the best.

    `score` takes positions among the `accounts`, and for each the position of the value to give it.
    """
    tried = np.linspace(0, accounts - 1, min(accounts, max(MAX_TRIALS // len(weights), 1))).astype(np.intp)
    scores = score(np.tile(tried, len(weights)), np.repeat(np.arange(len(weights)), len(tried)))
    means = scores.reshape(len(weights), -1).mean(axis=1)
    average = np.average(means, weights=weights)
    return int(np.where(means > (average + means.max()) / 2, np.inf, np.abs(means - average)).argmin())
