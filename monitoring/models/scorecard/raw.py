"""Raw inputs: numbers as they are, with flags for missing values and special codes, and dummies for categories."""

import numpy as np
from numpy.typing import NDArray

from monitoring.errors import FitError
from monitoring.models.binning.bins import MISSING, OTHER, Bin, Binning, intervals
from monitoring.models.binning.supervised import stands_alone
from monitoring.models.binning.thin import following_neighbours, is_thin, stands_apart
from monitoring.models.binning.woe import Counts, Floats
from monitoring.models.scorecard.coding import Coded, code_training_set, coding_key, why_uninformative
from monitoring.models.scorecard.terms import REDUNDANT, Inputs, Term
from monitoring.models.training import TrainingSet
from monitoring.names import category_key
from monitoring.settings.modelling import ModelOptions

RAW_UNSEEN_RULE = (
    "A category, special code or missing value that training seldom or never saw gets the points of an average "
    "account. A number beyond the range seen in training gets the points of the nearer end."
)


def raw_inputs(training: TrainingSet, options: ModelOptions) -> Inputs:
    """Every characteristic that varies, without selection. One whose bins are fixed gets a dummy a bin."""
    return training.once(("raw", coding_key(options)), lambda: _raw_inputs(training, options))


def _raw_inputs(training: TrainingSet, options: ModelOptions) -> Inputs:
    coded = code_training_set(training, options)
    training = coded.training
    dropped = {name: coded.unusable[name] for name in options.force_out}
    terms = []
    for each in sorted(coded.characteristics, key=lambda each: each.name not in options.force_in):
        if each.name not in options.force_in and (reason := why_uninformative(each.name, training)):
            dropped[each.name] = reason
        elif (term := _term(each, training, options)).labels:
            terms.append(term)
        else:
            dropped[each.name] = "Too few accounts share its values to compare them."
    if not terms:
        raise FitError(
            "No characteristic varies enough to be used. Use more cohorts or other characteristics."
        )
    is_new = _independent(Inputs(terms, dropped, training).columns, training.weight)
    parts = np.split(is_new, np.cumsum([len(term.labels) for term in terms])[:-1])
    terms = [term.keeping(kept) for term, kept in zip(terms, parts, strict=True)]
    dropped |= {term.name: "It repeats what is already in the model." for term in terms if not term.labels}
    for name in options.force_in:
        if name in dropped:
            raise FitError(f'"{name}" cannot be forced in. {dropped[name]} Take it out of force_in.')
    return Inputs([term for term in terms if term.labels], dropped, training)


def _term(coded: Coded, training: TrainingSet, options: ModelOptions) -> Term:
    if coded.name not in options.bins:
        term = _number(coded, training) if coded.binning.numeric else _categories(coded.name, training)
        if term.labels or coded.name not in options.force_in:
            return term
    return _dummies(coded.binning, coded.evidence, coded.thin, coded.own)


def _categories(name: str, training: TrainingSet) -> Term:
    binning = category_bins(name, training)
    counts = _counted(binning, training)
    thin = is_thin(counts, training.outcomes.whole, stands_apart(binning))
    return _dummies(binning, counts, thin, ~thin)


def _number(coded: Coded, training: TrainingSet) -> Term:
    """Clipped to the range seen in training. Where a flag is up, the number itself stands at its mean."""
    name, values = coded.name, training.rows[coded.name].to_numpy(dtype=float)
    is_amount = np.isfinite(values) & ~np.isin(values, training.special.get(name, ()))
    amounts = values[is_amount]
    apart = [i for i, bin in enumerate(coded.binning.bins) if bin.kind != "interval"]
    if not len(amounts) or amounts.min() == amounts.max():
        return _dummies(coded.binning, coded.evidence, coded.thin, coded.own)
    low, high = float(amounts.min()), float(amounts.max())
    bins = (*intervals([low, high]), *(coded.binning.bins[i] for i in apart))
    flagged = 3 + np.flatnonzero(~coded.thin[apart])
    mean = np.average(amounts, weights=training.weight[is_amount])
    by_bin = np.column_stack([[low, 0, high, *[mean] * len(apart)], np.eye(len(bins))[:, flagged]])
    per_unit = np.zeros_like(by_bin)
    per_unit[1, 0] = 1
    labels = (name, *(f"{name}: {bins[i].label}" for i in flagged))
    # The amounts are judged as one, so none of their three bins is thin.
    evidence, thin = coded.evidence.take([0, 0, 0, *apart]), np.append([False] * 3, coded.thin[apart])
    return Term(Binning(name=name, numeric=True, bins=bins), labels, by_bin, per_unit, evidence, thin)


def category_bins(name: str, training: TrainingSet) -> Binning:
    """A bin for each category that stands alone, and one for any others."""
    values = training.rows[name]
    names = sorted((each for each in values.dropna().unique() if category_key(each)), key=category_key)
    singles = tuple(Bin(categories=(each,)) for each in names)
    counts = _counted(Binning(name=name, numeric=False, bins=(*singles, OTHER)), training)
    alone = stands_alone(counts.take(slice(-1)), training.outcomes.whole)
    rare = tuple(each for i, each in enumerate(names) if not alone[i])
    bins = [bin for i, bin in enumerate(singles) if alone[i]] + [Bin(categories=rare)] * bool(rare)
    return Binning(name=name, numeric=False, bins=(*bins, MISSING, OTHER))


def _dummies(binning: Binning, counts: Counts, thin: NDArray[np.bool_], readable: NDArray[np.bool_]) -> Term:
    """Against the largest bin. One that is not `readable` follows its neighbours, or counts as an average account."""
    weights = (counts.good + counts.bad) * readable
    flagged = [i for i in np.flatnonzero(readable) if i != weights.round(6).argmax()]
    by_bin = np.eye(len(binning.bins))[:, flagged]
    if flagged:
        by_bin[~readable] = weights[flagged] / weights.sum()
        by_bin = np.column_stack([following_neighbours(binning, ~readable, each) for each in by_bin.T])
    labels = tuple(f"{binning.name}: {binning.bins[i].label}" for i in flagged)
    return Term(binning, labels, by_bin, np.zeros_like(by_bin), counts, thin)


def _counted(binning: Binning, training: TrainingSet) -> Counts:
    return training.outcomes.counts(binning.positions(training.rows[binning.name]), len(binning.bins))


def _independent(columns: Floats, weight: Floats) -> NDArray[np.bool_]:
    """Whether each column holds something that those before it do not."""
    left = np.atleast_2d(np.cov(columns, rowvar=False, aweights=weight))
    variances = np.diag(left).copy()
    is_new = np.zeros(len(left), dtype=bool)
    for i in range(len(left)):
        if left[i, i] > REDUNDANT * variances[i]:
            is_new[i] = True
            left = left - np.outer(left[i], left[i] / left[i, i])
    return is_new
