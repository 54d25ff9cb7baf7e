"""Each characteristic's information value, then and now: which one stopped working."""

import math

import numpy as np

from monitoring.checks.discrimination.result import InformationReading, InformationValue
from monitoring.portfolio.baseline import Baseline
from monitoring.portfolio.profile import Cell, side_by_side
from monitoring.stats.information import Split, kept_information
from monitoring.stats.significance import Z_95
from monitoring.stats.stability import BinCounts

# The trade's rules of thumb: under 0.02 is not predictive, and from 0.1 is of real use.
PREDICTIVE, USEFUL = 0.02, 0.1
# Shares of its information below which a characteristic has weakened, or stopped.
WEAKER, STOPPED = 2 / 3, 1 / 3


def information_values(baseline: Baseline, judged: dict[str, dict[str, Cell]]) -> dict[str, InformationValue]:
    """`judged` has each characteristic's cells, or nothing where there are too few outcomes to read."""
    figures = {}
    for name, profile in baseline.characteristics.items():
        pairs = side_by_side(profile.cells, judged.get(name, {}))
        then, now = (_split([pair[side] for pair in pairs]) for side in (0, 1))
        kept, reading = _change(then, now) if then and now else (None, None)
        figures[name] = InformationValue(
            development=then.information_value if then else None,
            now=now.information_value if now else None,
            kept=kept,
            reading=reading,
        )
    return figures


def _split(cells: list[Cell]) -> Split | None:
    sides = [
        BinCounts(
            np.array([getattr(cell, f"{side}_weight") for cell in cells]),
            sum(getattr(cell, f"{side}s") for cell in cells),
            sum(getattr(cell, f"{side}_weight_sq") for cell in cells),
        )
        for side in ("good", "bad")
    ]
    return Split(*sides) if all(side.rows for side in sides) else None


def _change(then: Split, now: Split) -> tuple[float, InformationReading]:
    kept, variance = kept_information(then, now)
    real, margin = then.information_value - then.noise, Z_95 * math.sqrt(variance)
    reading: InformationReading
    if real < PREDICTIVE:
        reading = "emerged" if now.information_value - 2 * now.noise >= USEFUL else "weak"
    elif kept + margin < 0:
        reading = "reversed"
    elif kept + margin < real and kept < WEAKER * real:
        reading = "stopped" if kept < STOPPED * real else "weaker"
    elif kept < WEAKER * real or kept < min(margin, STOPPED * then.information_value):
        # The second is where most of the development value was noise, and what is kept could be too.
        reading = "inconclusive"
    else:
        reading = "holds"
    return kept, reading
