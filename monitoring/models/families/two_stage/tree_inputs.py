"""Characteristics as a tree sees them: numbered fine classes.

scikit-learn splits in float32. Small whole numbers are exact in it, so each split maps back to an exact edge.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from monitoring.models.binning.bins import MISSING, Bin, Binning, intervals
from monitoring.models.binning.overrides import bin_characteristic
from monitoring.models.binning.supervised import bin_numbers, fine_edges
from monitoring.models.binning.thin import Mask, Outcomes, average_bin, is_thin, stands_apart
from monitoring.models.binning.woe import Counts, Floats, Totals, weight_of_evidence
from monitoring.models.loan_trees import TreeSplit
from monitoring.models.scorecard.raw import category_bins
from monitoring.models.training import TrainingSet
from monitoring.settings.modelling import ModelOptions

DIRECTIONS = {"rising": 1, "falling": -1}


@dataclass(frozen=True)
class TreeInput:
    """One input of a tree: a code for each class of a characteristic. NaN goes where the tree finds best."""

    classes: Binning
    codes: Floats
    # Whether the codes number a characteristic's intervals, rather than rank or flag its values.
    is_amount: bool = False

    def split(self, threshold: float) -> tuple[TreeSplit, bool]:
        """The split at a threshold, and whether yes is the left branch. A value that no class lists answers no."""
        name, numeric, bins = self.classes.name, self.classes.numeric, self.classes.bins
        if self.is_amount:
            chosen, is_left = np.isnan(self.codes), False
        else:
            is_left = bool(self.codes[0 if numeric else -1] > threshold)
            chosen = (self.codes <= threshold) == is_left
        listed = _together(bins, chosen)
        return TreeSplit(name=name, numeric=numeric, listed=listed), is_left

    def cut(self, threshold: float, missing_left: bool) -> tuple[TreeSplit, bool]:
        """The same for a split of amounts, put so that a missing value answers no."""
        bins, edge = self.classes.bins, self.classes.bins[math.floor(threshold)].high or 0.0
        is_left = np.where(np.isnan(self.codes), missing_left, self.codes <= threshold)
        yes_left = not is_left[bins.index(MISSING)]
        # The special codes that the edge alone would send the wrong way, and whether each should answer yes.
        astray = {
            code: left == yes_left
            for bin, left in zip(bins, is_left, strict=True)
            for code in bin.codes
            if (code < edge) != left
        }
        return TreeSplit(
            name=self.classes.name,
            numeric=True,
            listed=Bin(codes=tuple(code for code, is_yes in astray.items() if is_yes)),
            low=None if yes_left else edge,
            high=edge if yes_left else None,
            apart=tuple(code for code, is_yes in astray.items() if not is_yes),
        ), yes_left


def _together(bins: tuple[Bin, ...], chosen: Mask) -> Bin:
    return Bin(
        categories=tuple(each for i in np.flatnonzero(chosen) for each in bins[i].categories),
        codes=tuple(each for i in np.flatnonzero(chosen) for each in bins[i].codes),
        missing=any(bins[i].missing for i in np.flatnonzero(chosen)),
    )


def rerouted(split: TreeSplit, classes: Binning, thin: Mask, is_yes: bool) -> tuple[TreeSplit | None, bool]:
    """The split that sends the `thin` classes down one branch, and whether its branches change places.

    It is None if nothing is left for the other branch.
    """
    if not classes.numeric:
        # A category that was never seen answers no, so that is made the thin classes' branch.
        answers = split.answers([next(iter(bin.categories), None) for bin in classes.bins])
        listed = _together(classes.bins, ~thin & (answers != is_yes))
        return None if listed == Bin() else split.model_copy(update={"listed": listed}), is_yes
    moved, own = _together(classes.bins, thin), split.listed
    yes, no = ({*each} - {*moved.codes} for each in (own.codes, split.apart))
    if split.amounts:
        (yes if is_yes else no).update(moved.codes)
    listed = Bin(codes=tuple(sorted(yes)), missing=is_yes if moved.missing else own.missing)
    return split.model_copy(update={"listed": listed, "apart": tuple(sorted(no))}), False


def fine_classes(loans: TrainingSet, name: str, options: ModelOptions) -> Binning:
    """The user's bins, or round edges, or each sound category."""
    values = loans.rows[name]
    if name in options.bins or (name in options.trends and hasattr(values, "cat")):
        # This also refuses bins or a trend of the wrong kind.
        numeric_trend = not hasattr(values, "cat")
        free = options.model_copy(update={"trends": {}}) if numeric_trend else options
        fixed = bin_characteristic(loans, name, free).binning
        if name in options.bins:
            return fixed
    if hasattr(values, "cat"):
        return category_bins(name, loans)
    numbers, codes = values.to_numpy(dtype=float), sorted(set(loans.special.get(name, ())))
    is_amount = ~np.isin(numbers, codes)
    edges = fine_edges(numbers[is_amount], loans.weight[is_amount])
    apart = (Bin(codes=(code,)) for code in codes)
    return Binning(name=name, numeric=True, bins=(*intervals(edges), *apart, MISSING))


def stand_ins(classes: Binning, positions: NDArray[np.intp], outcomes: Outcomes) -> NDArray[np.intp]:
    """The class that each goes with as a tree grows: itself or, for a thin value, one of average risk.

    Thin categories share a class after the last, which ranks as exactly average.
    """
    size = len(classes.bins)
    counts = outcomes.counts(positions, size)
    thin = is_thin(counts, outcomes.whole, stands_apart(classes))
    if not classes.numeric:
        thin[classes.fallback] = True
        woe = weight_of_evidence(counts, outcomes.totals, steady=True).round(9)
        average = 0 if thin.all() else average_bin(woe, ~thin)
        return np.where(thin, np.where(stands_apart(classes), average, size), np.arange(size))
    amounts = sum(bin.kind == "interval" for bin in classes.bins)
    thin[:amounts] = False
    if not thin.any():
        return np.arange(size)
    # A fine class's own risk is mostly noise, so they are merged as for a scorecard.
    ranks = np.where(positions < amounts, positions, np.nan)
    merged = bin_numbers(classes.name, ranks, outcomes).binning.positions(np.arange(amounts))
    woe = weight_of_evidence(counts.take(slice(amounts)).pooled(merged), outcomes.totals).round(9)
    inside = np.flatnonzero(merged == average_bin(woe, np.ones(len(woe), dtype=bool)))
    return np.where(thin, inside[len(inside) // 2], np.arange(size))


def columns_of(
    classes: Binning,
    stand_in: NDArray[np.intp],
    positions: NDArray[Any],
    is_bad: NDArray[np.bool_],
    weight: Floats,
) -> list[TreeInput]:
    """Categories are ranked by risk. Missing values and special codes that are not thin also get flags."""
    size = len(classes.bins)
    if not classes.numeric:
        counts = Counts.of(positions.astype(np.intp), is_bad, weight, size)
        woe = weight_of_evidence(counts, Totals.of(is_bad, weight), steady=True).round(9)
        return [
            TreeInput(classes, np.unique(np.append(woe, 0)[stand_in], return_inverse=True)[1].astype(float))
        ]
    is_interval = np.array([bin.kind == "interval" for bin in classes.bins])[stand_in]
    columns = [TreeInput(classes, np.where(is_interval, stand_in, np.nan), is_amount=True)]
    present = np.flatnonzero(~is_interval & (np.bincount(positions, minlength=size) > 0))
    return columns + [TreeInput(classes, np.eye(size)[i]) for i in present if len(present) > 1]
