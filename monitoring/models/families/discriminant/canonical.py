"""Two-group canonical discriminant analysis, with the statistics that Aziz reports."""

import math
from dataclasses import dataclass
from typing import TypedDict

import numpy as np
from numpy.typing import NDArray

from monitoring.errors import FitError
from monitoring.models.binning.woe import Floats
from monitoring.models.fit_statistics import ConfusionMatrix

# Below this, some mix of the inputs does not vary within the groups.
SINGULAR = 1e-10


@dataclass(frozen=True)
class Canonical:
    """The function has mean zero and a variance of one within the groups, and goods score higher.

    `goods` and `bads` are the groups' weights, scaled to add up to the effective number of rows.
    """

    constant: float
    coefficients: Floats
    standardised: Floats
    structure: Floats
    good_centroid: float
    bad_centroid: float
    goods: float
    bads: float

    @property
    def cutting_score(self) -> float:
        """Halfway between the centroids for equal groups, and otherwise nearer that of the smaller."""
        return (self.goods * self.bad_centroid + self.bads * self.good_centroid) / (self.goods + self.bads)


def canonical_function(columns: Floats, is_bad: NDArray[np.bool_], weight: Floats) -> Canonical:
    weight = weight * weight.sum() / (weight @ weight)
    goods, bads = float(weight[~is_bad].sum()), float(weight[is_bad].sum())
    good_mean, bad_mean = (weight * ~is_bad) @ columns / goods, (weight * is_bad) @ columns / bads
    apart = columns - np.where(is_bad[:, None], bad_mean, good_mean)
    within = (apart.T * weight) @ apart / (goods + bads - 2)
    spread = np.sqrt(np.diag(within))
    if not (spread > 0).all() or np.linalg.eigvalsh(within / np.outer(spread, spread))[0] < SINGULAR:
        raise FitError(
            "The characteristics do not vary independently among the goods and among the bads, so there is no "
            "discriminant function. Leave out any that records the outcome or repeats another."
        )
    correlation, gap = within / np.outer(spread, spread), (good_mean - bad_mean) / spread
    direction = np.linalg.solve(correlation, gap)
    if not direction @ gap > SINGULAR:
        raise FitError("Goods and bads have the same means, so there is no discriminant function.")
    standardised = direction / math.sqrt(direction @ gap)
    coefficients = standardised / spread
    constant = -float(weight @ columns @ coefficients) / (goods + bads)
    good, bad = (constant + float(mean @ coefficients) for mean in (good_mean, bad_mean))
    return Canonical(constant, coefficients, standardised, correlation @ standardised, good, bad, goods, bads)


class WilksTest(TypedDict):
    eigenvalue: float
    canonical_correlation: float
    wilks_lambda: float
    chi_square: float
    degrees_of_freedom: int
    p_value: float


def wilks_test(goods: float, bads: float, gap: float, variables: int) -> WilksTest:
    """Wilks' lambda with Bartlett's chi-square, from the groups' sizes and the gap between their centroids."""
    from scipy.special import chdtrc

    size = goods + bads
    eigenvalue = goods * bads / size * gap**2 / (size - 2)
    chi_square = max(0, size - 2 - variables / 2) * math.log1p(eigenvalue)
    return {
        "eigenvalue": eigenvalue,
        "canonical_correlation": math.sqrt(eigenvalue / (1 + eigenvalue)),
        "wilks_lambda": 1 / (1 + eigenvalue),
        "chi_square": chi_square,
        "degrees_of_freedom": variables,
        "p_value": float(chdtrc(variables, chi_square)),
    }


def classification(
    is_bad: NDArray[np.bool_], called_bad: NDArray[np.bool_], weight: Floats
) -> ConfusionMatrix:
    return ConfusionMatrix(
        bad_as_bad=int((is_bad & called_bad).sum()),
        bad_as_good=int((is_bad & ~called_bad).sum()),
        good_as_bad=int((~is_bad & called_bad).sum()),
        good_as_good=int((~is_bad & ~called_bad).sum()),
        type_1_error=float(np.average(~called_bad[is_bad], weights=weight[is_bad])),
        type_2_error=float(np.average(called_bad[~is_bad], weights=weight[~is_bad])),
        correct=float(np.average(is_bad == called_bad, weights=weight)),
    )
