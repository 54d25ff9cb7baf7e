"""From coefficients to a scorecard's points."""

import math
from collections.abc import Sequence

import numpy as np

from monitoring.models.binning.thin import followers, yardsticks
from monitoring.models.binning.woe import Floats
from monitoring.models.scorecard.coding import Coded
from monitoring.models.scorecard.links import Link, offset_and_factor
from monitoring.models.scorecard.model import Characteristic, Scorecard
from monitoring.models.scorecard.terms import Term
from monitoring.settings import Scale


def to_scorecard(
    family: str, inputs: Sequence[Coded | Term], coefficients: Floats, scale: Scale, link: Link = "logit"
) -> Scorecard:
    """`coefficients` are on the index of bad, the constant's first. It is shared out equally."""
    terms = [each.term if isinstance(each, Coded) else each for each in inputs]
    offset, factor = offset_and_factor(scale, link)
    base = (offset - factor * coefficients[0]) / len(terms)
    slopes = np.split(-factor * coefficients[1:], np.cumsum([len(term.labels) for term in terms])[:-1])
    characteristics = tuple(
        _characteristic(term, base, own, points_decimals(scale))
        for term, own in zip(terms, slopes, strict=True)
    )
    return Scorecard(family=family, characteristics=characteristics, scale=scale, link=link)


def _characteristic(term: Term, base: float, slopes: Floats, decimals: int) -> Characteristic:
    exact = term.per_unit @ slopes
    per_unit = tuple(float(f"{rate:.6g}") + 0.0 for rate in exact)
    # Far from zero, a rounded rate would shift the whole interval, so its points make up the difference.
    lows = np.array([bin.low or 0 for bin in term.binning.bins])
    points = base + term.by_bin @ slopes + (exact - per_unit) * lows
    made = Characteristic(
        name=term.name,
        numeric=term.binning.numeric,
        bins=term.binning.bins,
        points=tuple(round(float(each), decimals) for each in points),
        per_unit=per_unit if any(per_unit) else (),
    )
    marks = yardsticks(term.binning, term.thin)
    best = float(made.points_among(np.flatnonzero(marks))[1])
    # Rounding must not bring a neutral bin level with the best.
    limits = np.where(followers(term.binning, term.thin), best, round(best - 10.0**-decimals, decimals))
    held = np.where(term.thin & ~marks, np.minimum(made.points, limits), made.points).tolist()
    return made.model_copy(update={"points": tuple(held)})


def points_decimals(scale: Scale) -> int:
    """At least one, and enough that rounding a bin's points moves the odds by under 0.2%."""
    return max(1, math.ceil(math.log10(200 / scale.to_double)))
