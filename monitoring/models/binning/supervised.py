"""Supervised binning: fine classes, merged into bins of similar risk."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from monitoring.models.binning.bins import MISSING, OTHER, Bin, Binning, intervals
from monitoring.models.binning.merging import best_merges
from monitoring.models.binning.screening import difference_test, trend_test
from monitoring.models.binning.thin import Mask, Outcomes, is_out_of_place, is_thin
from monitoring.models.binning.woe import Counts, Floats, is_unweighted, weight_of_evidence
from monitoring.names import category_key

FINE_CLASSES = 40
MAX_CLASSES = 100

# In chi-square units. Under a trend, a cut need only gain what chance gains half the time.
CUT_COST = 0.45
# Shared among the places where a trend could turn, each tested with two degrees of freedom.
TURN_LEVEL = 0.025
# With no trend to restrain it, each cut must pass a 5% test.
FREE_CUT_COST = 3.84

# Grouping more classes than this fits so much noise that selection charges a degree of freedom for each.
MANY_CATEGORIES = 10


@dataclass(frozen=True)
class Binned:
    """`p_value` tests the fine classes for any link with the outcome."""

    binning: Binning
    p_value: float
    trend: str | None = None
    degrees_of_freedom: int = 1


def bin_numbers(
    name: str,
    values: Floats,
    outcomes: Outcomes,
    special: Sequence[float] = (),
    edges: Sequence[float] | None = None,
    trend: str | None = None,
) -> Binned:
    """Intervals with a monotone or single-turn trend, then a bin for each special code and for missing.

    Given `edges` are kept, unless a `trend` of the bad rate is given too and some must go to meet it.
    """
    is_bad, weight, totals = outcomes.is_bad, outcomes.weight, outcomes.totals
    codes = sorted(set(special))
    is_fixed = edges is not None and trend in (None, "free")
    if edges is None:
        edges = fine_edges(np.where(np.isin(values, codes), np.nan, values) if codes else values, weight)
    apart = (*(Bin(codes=(code,)) for code in codes), MISSING)
    fine = Binning(name=name, numeric=True, bins=(*intervals(edges), *apart))
    positions = fine.positions(values)
    counts = Counts.of(positions, is_bad, weight, len(fine.bins))
    classes = counts.take(slice(len(edges) + 1))
    # Two tests, so the better one counts double.
    p_value = min(1, 2 * difference_test(counts, totals), 2 * trend_test(classes, totals))
    if is_fixed:
        return Binned(fine, p_value)
    trends = [trend] if trend else ["falling", "rising", "valley", "peak"]
    runs, cut_cost = outcomes.runs(classes, positions), FREE_CUT_COST if trend == "free" else CUT_COST
    merges = best_merges(runs, outcomes.whole, totals, trends, cut_cost)
    # A borrower's rows repeat the same evidence.
    turn_cost = 2 * math.log(max(len(edges) - 1, 1) / TURN_LEVEL) * outcomes.repeats
    merge = max(merges, key=lambda each: each.merit - turn_cost * (each.trend in ("peak", "valley")))
    bins = (*intervals([edges[cut - 1] for cut in merge.cuts]), *apart)
    return Binned(Binning(name=name, numeric=True, bins=bins), p_value, merge.trend)


def bin_categories(name: str, values: Any, outcomes: Outcomes) -> Binned:
    """Groups of categories, riskiest first, then `missing` and `other`. `values` is a pandas categorical.

    Categories too thin to judge alone share a class. If that is thin too, it is a last group of its own.
    """
    totals, names = outcomes.totals, list(values.cat.categories)
    positions = values.cat.codes.to_numpy().astype(np.intp) + 1
    counts = Counts.of(positions, outcomes.is_bad, outcomes.weight, len(names) + 1)
    in_order = sorted(range(1, len(names) + 1), key=lambda i: category_key(names[i - 1]))
    p_value = difference_test(counts.take([0, *in_order]), totals)
    seen = np.array([i for i in in_order if counts.rows[i] and category_key(names[i - 1])], dtype=np.intp)
    class_of = _pool_rare(outcomes.once_each(counts, positions).take(seen), outcomes.whole)
    size = class_of.max(initial=-1) + 1
    # Blanks take the place after the last class.
    places = np.full(len(names) + 1, size)
    places[seen] = class_of
    positions = places[positions]
    classes = outcomes.once_each(counts.pooled(places), positions).take(slice(size))
    thin = is_thin(classes, outcomes.whole)
    order = np.argsort(weight_of_evidence(classes, totals, steady=True).round(9), kind="stable")
    order, members = order[~thin[order]], [np.flatnonzero(thin)]
    if len(order):
        ranks = np.full(size + 1, len(order))
        ranks[order] = np.arange(len(order))
        runs = outcomes.runs(classes.take(order), ranks[positions])
        (merge,) = best_merges(runs, outcomes.whole, totals, ["falling"], CUT_COST)
        members = [*np.split(order, merge.cuts), *members]
    groups = [
        Bin(categories=tuple(names[i - 1] for i in seen[np.isin(class_of, each)]))
        for each in members
        if len(each)
    ]
    freedom = len(order) - 1 if len(order) > MANY_CATEGORIES else 1
    return Binned(Binning(name=name, numeric=False, bins=(*groups, MISSING, OTHER)), p_value, None, freedom)


def _pool_rare(counts: Counts, whole: Counts) -> NDArray[np.intp]:
    """The fine class of each category: its own, or one shared by all that are too thin to judge alone."""
    alone = stands_alone(counts, whole)
    return np.where(alone, alone.cumsum() - 1, alone.sum())


def stands_alone(counts: Counts, whole: Counts) -> Mask:
    """The categories that are not pooled: the sound ones, and thin ones that must not share a pool's safety."""
    alone = ~is_thin(counts, whole)
    alone[np.argsort(-counts.rows, kind="stable")[MAX_CLASSES:]] = False
    alone[~alone] = is_out_of_place(counts.take(~alone), whole)
    return alone


def fine_edges(values: Floats, weight: Floats) -> list[float]:
    """Round numbers that cut the values into classes of about equal weight, without regard to outcomes."""
    distinct, reached = cumulative_weights(values, weight)
    if len(distinct) <= FINE_CLASSES:
        return [roundest(distinct[i], distinct[i + 1]) for i in range(len(distinct) - 1)]
    # The weight below each gap between values, in classes.
    below = (reached[:-1] / reached[-1] * FINE_CLASSES).round(9)
    # The nearest gap, so that a heap on one value gets an edge on both sides.
    gaps = np.unique(np.searchsorted((below[:-1] + below[1:]) / 2, np.arange(1, FINE_CLASSES)))
    # An edge may move by a quarter of a class to reach a rounder number.
    firsts = np.searchsorted(below, below[gaps] - 0.25)
    lasts = np.searchsorted(below, below[gaps] + 0.25, side="right")
    edges = sorted({roundest(distinct[i], distinct[j]) for i, j in zip(firsts, lasts, strict=True)})
    _, one_a_gap = np.unique(np.searchsorted(distinct, edges), return_index=True)
    return [edges[i] for i in one_a_gap]


def cumulative_weights(values: Floats, weight: Floats) -> tuple[Floats, NDArray[Any]]:
    """The distinct finite values in order, and the weight up to and including each."""
    finite = np.isfinite(values)
    if not is_unweighted(weight):
        distinct, positions = np.unique(values[finite], return_inverse=True)
        return distinct, np.bincount(positions, weight[finite]).cumsum()
    # Sorting the values alone is several times as quick as finding the order of their rows.
    ordered = values[finite]
    ordered.sort()
    is_last = np.ones(len(ordered), dtype=bool)
    is_last[:-1] = ordered[1:] != ordered[:-1]
    return ordered[is_last], np.flatnonzero(is_last) + 1


def roundest(low: float, high: float) -> float:
    """The number with the fewest digits that is above `low` and at most `high`."""
    if low < 0 <= high:
        return 0.0
    top = math.floor(math.log10(max(abs(low), abs(high))))
    for power in range(top, max(top - 15, -300), -1):
        for step in (5, 1):
            multiple = math.floor(round(high / 10.0**power, 9) / step) * step
            if low < (number := float(f"{multiple}e{power}")) <= high:
                return number
    return float(high)
