"""From coefficients on weights of evidence to a scorecard's points."""

import math
from collections.abc import Sequence

from monitoring.models.coding import Coded
from monitoring.models.scorecard import Characteristic, Scorecard
from monitoring.models.woe import Floats
from monitoring.settings import Scale


def to_scorecard(family: str, coded: Sequence[Coded], coefficients: Floats, scale: Scale) -> Scorecard:
    """`coefficients` are on the log-odds of bad, the constant's first. It is shared out equally."""
    base = (scale.offset - scale.factor * coefficients[0]) / len(coded)
    decimals = points_decimals(scale)
    characteristics = tuple(
        Characteristic(
            name=each.name,
            numeric=each.binning.numeric,
            bins=each.binning.bins,
            points=tuple(round(float(points), decimals) for points in base - scale.factor * slope * each.woe),
        )
        for each, slope in zip(coded, coefficients[1:], strict=True)
    )
    return Scorecard(family=family, characteristics=characteristics, scale=scale)


def points_decimals(scale: Scale) -> int:
    """At least one, and enough that rounding a bin's points moves the odds by under 0.2%."""
    return max(1, math.ceil(math.log10(200 / scale.to_double)))
