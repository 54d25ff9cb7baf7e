"""Many columns counted into their bins in one pass."""

import itertools
from collections.abc import Sequence

from monitoring.measure.sample import Sample
from monitoring.models.bins import Binning, key_sql
from monitoring.warehouse.engine import Row
from monitoring.warehouse.sqltext import literal

# A pass holds a block of each of its columns for every thread, so a wide file takes several.
COLUMNS_A_PASS = 24

# Some bins, and the SQL for the column that they take.
Binned = tuple[Binning, str]


def count_bins(sample: Sample, columns: Sequence[Binned], *by: str) -> list[list[Row]]:
    """For each column, a row for each bin and each value of the columns in `by`.

    A row has `position`, `accounts`, `weight` and `weight_sq`. Categories have a row each, even where
    they share a bin, with their key as `category` and their lowest `spelling`.
    """
    counted: list[list[Row]] = [[] for _ in columns]
    for start in range(0, len(columns), COLUMNS_A_PASS):
        values = [
            (position_sql(binning, column) if binning.numeric else column, binning.numeric)
            for binning, column in columns[start : start + COLUMNS_A_PASS]
        ]
        for row in sample.rows("bin_counts", columns=values, by=by, category=key_sql("spelling")):
            counted[start + row.pop("place")].append(row)
    for (binning, _), rows in zip(columns, counted, strict=True):
        positions = [row.pop("bin") for row in rows]
        if not binning.numeric:
            positions = binning.positions([row["category"] for row in rows]).tolist()
        for row, position in zip(rows, positions, strict=True):
            row["position"] = position
    return counted


def position_sql(binning: Binning, value: str) -> str:
    """As `Binning.position_sql`, but by halving where the intervals cover every number."""
    ladder = ladder_of(binning)
    if not ladder:
        return binning.position_sql(value)
    edges, places = ladder
    listed = [
        f"when {bin.condition_sql(value)} then {position}"
        for position, bin in enumerate(binning.bins)
        if bin.kind == "values"
    ]
    if not any(bin.missing for bin in binning.bins):
        listed.append(f"when {value} is null then {binning.fallback}")
    return f"case {' '.join(listed)} else {step_sql(value, edges, places)} end"


def ladder_of(binning: Binning) -> tuple[list[float], list[int]] | None:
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
