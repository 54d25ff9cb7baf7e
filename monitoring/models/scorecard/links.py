"""Links from a model's index to a PD, and from the index to points."""

from statistics import NormalDist
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from monitoring.models.binning.woe import Floats
from monitoring.settings import Scale
from monitoring.warehouse.sqltext import literal

Link = Literal["logit", "probit"]

# The normal tail over exp(-x^2 / 2), highest power first: Hart, Computer Approximations (1968), no. 5666.
TAIL_NUMERATOR = (
    *(0.0352624965998911, 0.700383064443688, 6.37396220353165, 33.912866078383),
    *(112.079291497871, 221.213596169931, 220.206867912376),
)
TAIL_DENOMINATOR = (
    *(0.0883883476483184, 1.75566716318264, 16.064177579207, 86.7807322029461),
    *(296.564248779674, 637.333633378831, 793.826512519948, 440.413735824752),
)


def offset_and_factor(scale: Scale, link: Link) -> tuple[float, float]:
    """Score = offset - factor x index of bad.

    A probit's odds do not double at a steady pace, so its scale is exact at the stated odds and at twice them.
    """
    if link == "logit":
        return scale.offset, scale.factor
    stated, doubled = (index_of(1 / (1 + odds), link) for odds in (scale.odds, 2 * scale.odds))
    factor = scale.to_double / (stated - doubled)
    return scale.points + factor * stated, factor


def index_of(pd: float, link: Link) -> float:
    return float(np.log(pd / (1 - pd))) if link == "logit" else NormalDist().inv_cdf(pd)


def pd_of(index: Floats, link: Link) -> Floats:
    if link == "logit":
        return np.exp(-np.logaddexp(0, -index))
    from scipy.special import ndtr

    return ndtr(index)


def log_probability(link: Link, index: Floats) -> Floats:
    if link == "logit":
        return np.minimum(index, 0) - np.log1p(np.exp(-np.abs(index)))
    from scipy.special import log_ndtr

    return log_ndtr(index)


def score_and_information(index: Floats, is_bad: NDArray[np.bool_], link: Link) -> tuple[Floats, Floats]:
    """The slope of each row's log-likelihood in its index, and minus its curvature."""
    if link == "logit":
        pd = 1 / (1 + np.exp(-index))
        return is_bad - pd, pd * (1 - pd)
    from scipy.special import erfcx

    sign = np.where(is_bad, 1.0, -1.0)
    score = sign * np.sqrt(2 / np.pi) / erfcx(-sign * index / np.sqrt(2))
    return score, score * (score + index)


def logistic_sql(log_odds: str) -> str:
    return f"1 / (1 + EXP(-({log_odds})))"


def normal_sql(index: str) -> str:
    """The normal distribution function in plain arithmetic, since few databases have erf."""
    size = f"ABS({index})"
    ratio = f"{_polynomial_sql(TAIL_NUMERATOR, size)} / {_polynomial_sql(TAIL_DENOMINATOR, size)}"
    return f"ABS(CASE WHEN {index} > 0 THEN 1 ELSE 0 END - EXP(-{size} * {size} / 2) * {ratio})"


def _polynomial_sql(coefficients: tuple[float, ...], value: str) -> str:
    text = literal(coefficients[0])
    for coefficient in coefficients[1:]:
        text = f"({text} * {value} + {literal(coefficient)})"
    return text
