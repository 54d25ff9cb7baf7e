"""Collinearity: Fox and Monette's GVIF, and how far coefficients move when the data are perturbed."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from monitoring.models.binning.woe import Floats

# For GVIF^(1/2df), the factor by which collinearity widens an interval. With one column it is a VIF of 10.
MAX_SCALED_GVIF = 10**0.5

PERTURBATIONS = 20
PERTURBED_SHARE = 0.05


def gvif(columns: Floats, weight: Floats, blocks: Sequence[NDArray[np.intp]]) -> tuple[Floats, Floats]:
    """The GVIF of each block of columns, and GVIF^(1/2df), which can be compared between blocks."""
    covariance = np.atleast_2d(np.cov(columns, rowvar=False, aweights=weight))
    spread = np.where(np.ptp(columns, axis=0) > 0, np.sqrt(np.diag(covariance)), np.inf)
    correlation = covariance / np.outer(spread, spread)
    # The small ridge turns an exact repeat into a huge GVIF, instead of an error.
    np.fill_diagonal(correlation, 1 + 1e-10)
    inverse = np.linalg.inv(correlation)
    logs = np.array(
        [sum(np.linalg.slogdet(each[np.ix_(b, b)])[1] for each in (correlation, inverse)) for b in blocks]
    )
    return np.exp(logs.clip(max=700)), np.exp(logs / [2 * len(block) for block in blocks])


def perturbed_fits(
    columns: Floats, blocks: Sequence[NDArray[np.intp]], refit: Callable[[Floats], Floats], seed: int
) -> Floats:
    """One row of coefficients a refit. In each, a few accounts take a random other's value of a characteristic.

    That suits numbers and categories alike. Coefficients that rest on small differences between collinear
    characteristics move far, and the rest shrink by about the share that was changed.
    """
    rng = np.random.default_rng(seed)
    count = max(1, round(PERTURBED_SHARE * len(columns)))
    fits = []
    for _ in range(PERTURBATIONS):
        changed = columns.copy()
        for block in blocks:
            takers, givers = (rng.choice(len(columns), count, replace=False) for _ in range(2))
            changed[np.ix_(takers, block)] = columns[np.ix_(givers, block)]
        fits.append(refit(changed))
    return np.array(fits)
