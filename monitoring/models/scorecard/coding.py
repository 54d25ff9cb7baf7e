"""A training set binned and coded as weights of evidence: what a scorecard family is fitted to."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from monitoring.errors import FitError
from monitoring.models.binning.bins import Binning
from monitoring.models.binning.overrides import bin_characteristic, require_known
from monitoring.models.binning.supervised import Binned, bin_numbers, fine_edges
from monitoring.models.binning.thin import is_thin, last_resort, sound_woe, stands_apart
from monitoring.models.binning.woe import (
    MIN_SHARE,
    Counts,
    Floats,
    Totals,
    information_values,
)
from monitoring.models.fit_statistics import BinningRow, BinningTable
from monitoring.models.ordering import sort_order
from monitoring.models.parallel import each_of
from monitoring.models.scorecard.terms import Term
from monitoring.models.training import TrainingSet
from monitoring.settings.modelling import ModelOptions

MIN_OUTCOMES = 10
MOSTLY_MISSING = 0.9
SCREENING_LEVEL = 0.10

FORCED_OUT = "The settings force it out."
UNSEEN_RULE = (
    "A category, special code or missing value that training seldom or never saw gets the points of an average "
    "account. A thin interval follows its neighbours."
)


@dataclass(frozen=True)
class Coded:
    """One characteristic: its bins, their weights of evidence, and the bin of each training row."""

    binning: Binning
    p_value: float
    trend: str | None
    degrees_of_freedom: int
    counts: Counts
    totals: Totals
    woe: Floats
    positions: NDArray[np.unsignedinteger[Any]]
    evidence: Counts
    thin: NDArray[np.bool_]
    # The bins whose weight of evidence is their own: the sound ones, and any thin one that the settings need.
    own: NDArray[np.bool_]

    @property
    def name(self) -> str:
        return self.binning.name

    @property
    def column(self) -> Floats:
        return self.woe.take(self.positions)

    @property
    def term(self) -> Term:
        by_bin = self.woe[:, None]
        return Term(self.binning, (self.name,), by_bin, np.zeros_like(by_bin), self.evidence, self.thin)

    def table(self) -> BinningTable:
        counts = self.counts
        parts = information_values(counts, self.totals, self.woe)
        shares = self.totals.share(counts)
        bins = [
            BinningRow(
                bin=bin.label,
                accounts=int(counts.rows[i]),
                bads=int(counts.bad_rows[i]),
                share=shares[i],
                bad_rate=counts.bad[i] / (counts.good[i] + counts.bad[i]) if shares[i] else None,
                woe=self.woe[i],
                information_value=parts[i],
            )
            for i, bin in enumerate(self.binning.bins)
        ]
        return BinningTable(trend=self.trend, p_value=self.p_value, information_value=parts.sum(), bins=bins)


@dataclass(frozen=True)
class CodedSet:
    """Every characteristic not forced out, and why any cannot be used. `training` is standardised."""

    characteristics: list[Coded]
    unusable: dict[str, str]
    training: TrainingSet

    @property
    def is_bad(self) -> NDArray[np.bool_]:
        return self.training.is_bad

    @property
    def weight(self) -> Floats:
        return self.training.weight

    @property
    def candidates(self) -> list[Coded]:
        return [each for each in self.characteristics if each.name not in self.unusable]

    def tables(self) -> dict[str, BinningTable]:
        return {each.name: each.table() for each in self.characteristics}


def code_training_set(training: TrainingSet, options: ModelOptions) -> CodedSet:
    return training.once(("coded", coding_key(options)), lambda: _code_all(standardised(training), options))


def coding_key(options: ModelOptions) -> str:
    """The options that coding depends on."""
    return options.model_dump_json(include={"bins", "trends", "force_in", "force_out"})


def _code_all(training: TrainingSet, options: ModelOptions) -> CodedSet:
    require_known(options, list(training.rows.columns))
    names = [name for name in training.rows.columns if name not in options.force_out]
    coded = each_of(lambda name: _code_as_set(name, training, options), names, len(training.weight))
    for each in coded:
        if _separates(each, training):
            raise FitError(
                f'"{each.name}" separates the goods from the bads completely, so no model can be estimated. '
                "It probably records the outcome: leave it out of the characteristics."
            )
    unusable = dict.fromkeys(options.force_out, FORCED_OUT)
    for each in coded:
        if each.name not in options.force_in and (reason := _why_unusable(each, training)):
            unusable[each.name] = reason
    return CodedSet(coded, unusable, training)


def _code_as_set(name: str, training: TrainingSet, options: ModelOptions) -> Coded:
    is_fixed, is_forced = name in options.bins, name in options.force_in
    coded = code(bin_characteristic(training, name, options), training, is_fixed, is_forced)
    if is_forced and not is_fixed and coded.binning.numeric and (~coded.thin).sum() < 2:
        halved = _halved(name, training, options)
        return code(halved, training, is_forced=True) if halved else coded
    return coded


def _halved(name: str, training: TrainingSet, options: ModelOptions) -> Binned | None:
    """Two intervals as even as can be, for a number that must be used though no sound cut was found."""
    values, special = training.rows[name].to_numpy(dtype=float), training.special.get(name, ())
    amounts = np.where(np.isin(values, special), np.nan, values)
    if not (edges := fine_edges(amounts, training.weight)):
        return None
    edge = min(edges, key=lambda edge: abs((amounts < edge).sum() - (amounts >= edge).sum()))
    return bin_numbers(name, values, training.outcomes, special, [edge], options.trends.get(name))


def code(binned: Binned, training: TrainingSet, is_fixed: bool = False, is_forced: bool = False) -> Coded:
    """Count the training rows into bins, which must take every value."""
    binning = binned.binning
    values = training.rows[binning.name]
    positions = binning.positions(values)
    counts = Counts.of(positions, training.is_bad, training.weight, len(binning.bins))
    outcomes = training.outcomes
    totals, evidence = outcomes.totals, outcomes.once_each(counts, positions)
    apart = stands_apart(binning)
    thin = is_thin(evidence, outcomes.whole, apart)
    if is_fixed and (~thin).sum() < 2:
        thin = is_thin(evidence, outcomes.whole, apart, trusted=~apart)
    own = ~thin
    if (is_fixed or is_forced) and own.sum() < 2:
        own |= last_resort(binning, counts, totals, thin, is_forced)
    woe = sound_woe(binning, counts, totals, ~own, steady=own & thin)
    small = positions.astype(np.min_scalar_type(len(binning.bins)))
    return Coded(
        binning,
        binned.p_value,
        binned.trend,
        binned.degrees_of_freedom,
        counts,
        totals,
        woe,
        small,
        evidence,
        thin,
        own,
    )


def _separates(coded: Coded, training: TrainingSet) -> bool:
    mixed = np.count_nonzero(coded.counts.good_rows * coded.counts.bad_rows)
    if mixed == 1 and coded.binning.numeric and not training.special.get(coded.name):
        values = training.rows[coded.name].to_numpy(dtype=float)
        goods, bads = values[~training.is_bad], values[training.is_bad]
        if goods.max() < bads.min() or bads.max() < goods.min():
            return True
    return not mixed


def why_uninformative(name: str, training: TrainingSet) -> str | None:
    """Why a characteristic is of no use whatever the outcomes, if it is not."""
    values, weight = training.rows[name], training.weight
    missing = weight[values.isna().to_numpy()].sum() / weight.sum()
    if round(missing, 9) > MOSTLY_MISSING:
        return f"It is mostly missing ({missing:.0%})."
    # A value that nearly all the rows have is the commonest in any part with this much of the weight.
    part = training.once(
        "first part", lambda: np.searchsorted(weight.cumsum(), 3 * MIN_SHARE * weight.sum()) + 1
    )
    keys = values.cat.codes.to_numpy() if hasattr(values, "cat") else values.to_numpy(dtype=float)
    distinct, positions = np.unique(keys[:part], return_inverse=True)
    commonest = weight[keys == distinct[np.bincount(positions, weight[:part]).argmax()]].sum() / weight.sum()
    if round(commonest, 9) > 1 - MIN_SHARE:
        return f"It is nearly constant: {commonest:.1%} of accounts have one value."
    return None


def _why_unusable(coded: Coded, training: TrainingSet) -> str | None:
    if reason := why_uninformative(coded.name, training):
        return reason
    if coded.p_value >= SCREENING_LEVEL:
        return f"On its own, it shows no significant link with the outcome (p = {coded.p_value:.2f})."
    if coded.own.sum() < 2:
        return "No bins of the minimum size differ in risk."
    return None


def standardised(training: TrainingSet) -> TrainingSet:
    """The rows that have weight, in an order and on a scale of weights that the caller's cannot affect.

    The weights average one.
    """
    return training.once("standardised", lambda: _standardised(training))


def _standardised(training: TrainingSet) -> TrainingSet:
    if not (np.isfinite(training.weight) & (training.weight >= 0)).all():
        raise FitError("Some weights are missing, infinite or negative. Each must be a number, zero or more.")
    if not training.weight.all():
        training = training.take(training.weight > 0)
    for outcome, count in (("bads", training.is_bad.sum()), ("goods", (~training.is_bad).sum())):
        if count < MIN_OUTCOMES:
            raise FitError(
                f"There are too few {outcome} to fit a model: {count} among {len(training.is_bad):,} "
                f"accounts, where at least {MIN_OUTCOMES} are needed. Use more cohorts."
            )
    # Rounding drops the last bits, which are all that rescaling the weights can change.
    fraction, power = np.frexp(training.weight / training.weight.max())
    weight = np.ldexp(np.round(fraction * 2.0**32) / 2.0**32, power)
    order = sort_order(
        [*reversed([_sort_key(each) for _, each in training.rows.items()]), training.is_bad, weight]
    )
    weight = weight[order]
    return replace(training.take(order), weight=weight / weight.mean())


def _sort_key(values: Any) -> Any:
    if hasattr(values, "cat"):
        return values.cat.reorder_categories(sorted(values.cat.categories)).cat.codes.to_numpy()
    return values.to_numpy(dtype=float)
