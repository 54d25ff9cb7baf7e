"""The two-sample chi-square test by permutation, for bins too thin for the chi-square distribution."""

import numpy as np
from numpy.typing import NDArray

FIRST_DRAWS, MAX_DRAWS = 200, 2000
# With so many of the first draws as large as the statistic, more draws could not make it significant.
ENOUGH_AS_LARGE = 20
# Bins times draws. With very many bins the statistic is close to normal, and few draws describe it.
MAX_CELLS = 2_000_000


def permutation_p_value(counts: NDArray[np.int64]) -> float:
    """`counts` has a row for each sample and a column for each bin. The order of the bins does not matter."""
    totals = counts.sum(axis=0)
    order = np.argsort(totals, kind="stable")[np.count_nonzero(totals == 0) :]
    own, totals = counts[counts.sum(axis=1).argmin(), order], totals[order]
    if len(totals) < 2 or not own.any():
        return 1.0
    # With both margins fixed, Pearson's statistic rises with this sum.
    seen = float(np.sum(own**2 / totals)) * (1 - 1e-12)
    # Unlike Generator, RandomState gives the same draws in every NumPy, so a stored p-value can be verified.
    random = np.random.RandomState(0)
    drawn = _shuffled(random, totals, int(own.sum()), FIRST_DRAWS)
    further = min(MAX_DRAWS, MAX_CELLS // len(totals)) - FIRST_DRAWS
    if np.count_nonzero(drawn >= seen) < ENOUGH_AS_LARGE and further > 0:
        drawn = np.concatenate([drawn, _shuffled(random, totals, int(own.sum()), further)])
    as_large = int(np.count_nonzero(drawn >= seen))
    p_value = (as_large + 1) / (len(drawn) + 1)
    return p_value if as_large else min(p_value, _beyond_the_draws(drawn, seen))


def _shuffled(
    random: np.random.RandomState, totals: NDArray[np.int64], size: int, draws: int
) -> NDArray[np.float64]:
    """The statistic after each deal of all the accounts into the two samples."""
    places, left, sums = np.full(draws, size), int(totals.sum()), np.zeros(draws)
    if alone := int(np.count_nonzero(totals == 1)):
        # Each bin of one account adds one or nothing, so they are dealt together.
        dealt = random.hypergeometric(places, left - places, alone)
        places, left, sums = places - dealt, left - alone, sums + dealt
    for total in totals[totals > 1].tolist():
        dealt = random.hypergeometric(places, left - places, total)
        places, left, sums = places - dealt, left - total, sums + dealt**2 / total
    return sums


def _beyond_the_draws(drawn: NDArray[np.float64], seen: float) -> float:
    """From the gamma curve with the draws' mean, spread and skew. Holm's correction can need more than 1 / draws."""
    from scipy.special import gammaincc

    spread = float(drawn.std())
    if spread <= 1e-9 * seen:
        return 1.0
    # Never lighter than this, so that an error in the skew does not thin the tail.
    skew = max(float(np.mean(((drawn - drawn.mean()) / spread) ** 3)), 0.3)
    shape = 4 / skew**2
    return float(gammaincc(shape, shape + (seen - drawn.mean()) / spread * shape**0.5))
