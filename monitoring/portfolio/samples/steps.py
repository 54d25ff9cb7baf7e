"""Intervals that follow one another, whose bins can be found in fewer comparisons."""

import itertools
from collections.abc import Sequence

from monitoring.models.binning.bins import Binning
from monitoring.warehouse.sqltext import literal


def position_sql(binning: Binning, value: str) -> str:
    """As `Binning.position_sql`, but by halving where the intervals cover every number."""
    contiguous = contiguous_intervals(binning)
    if not contiguous:
        return binning.position_sql(value)
    edges, places = contiguous
    listed = [
        f"when {bin.condition_sql(value)} then {position}"
        for position, bin in enumerate(binning.bins)
        if bin.kind == "values"
    ]
    if not any(bin.missing for bin in binning.bins):
        listed.append(f"when {value} is null then {binning.fallback}")
    return f"case {' '.join(listed)} else {step_sql(value, edges, places)} end"


def contiguous_intervals(binning: Binning) -> tuple[list[float], list[int]] | None:
    """The edges and the positions of the intervals, if they follow one another with no gap or end."""
    steps = [(position, bin) for position, bin in enumerate(binning.bins) if bin.kind == "interval"]
    if not steps or steps[0][1].low is not None or steps[-1][1].high is not None:
        return None
    edges: list[float] = []
    for (_, lower), (_, upper) in itertools.pairwise(steps):
        if upper.low is None or lower.high != upper.low or (edges and upper.low <= edges[-1]):
            return None
        edges.append(upper.low)
    return edges, [position for position, _ in steps]


def step_sql(value: str, edges: Sequence[float], answers: Sequence[int] | None = None) -> str:
    """The number of rising `edges` that a value has reached, or the answer in that place."""
    answers = range(len(edges) + 1) if answers is None else answers
    if not edges:
        return str(answers[0])
    half = len(edges) // 2
    below = step_sql(value, edges[:half], answers[: half + 1])
    above = step_sql(value, edges[half + 1 :], answers[half + 1 :])
    return f"case when {value} < {literal(edges[half])} then {below} else {above} end"
