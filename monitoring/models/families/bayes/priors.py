"""Priors: a weakly informative one, and what older or external accounts add to it.

The second is a power prior. At strength 0.5, each of the prior's accounts counts as half of one of the lender's.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from monitoring.errors import FitError
from monitoring.models.binning.woe import Totals
from monitoring.models.families.bayes.posterior import Likelihood, Normal, Posterior
from monitoring.models.scorecard.coding import MOSTLY_MISSING, standardised
from monitoring.models.scorecard.links import Link
from monitoring.models.training import TrainingSet
from monitoring.names import category_key

# Standard deviations in log-odds. A characteristic seldom moves them by more than one for a standard
# deviation of its own. The intercept is left nearly free.
SLOPE_SPREAD = 1.0
INTERCEPT_SPREAD = 10.0
LOGITS_A_PROBIT = 1.6


def weak_prior(link: Link, slopes: int) -> Normal:
    """For a constant and then standardised columns."""
    spread = np.array([INTERCEPT_SPREAD, *[SLOPE_SPREAD] * slopes])
    return Normal(
        np.zeros(slopes + 1), np.diag((spread / (LOGITS_A_PROBIT if link == "probit" else 1)) ** -2)
    )


def informed_prior(weak: Normal, older: Likelihood, known: NDArray[np.intp], strength: float) -> Normal:
    """The weak prior, with the slopes at `known` updated by the older accounts. Their intercept is their own."""
    posterior = Posterior(older.to_power(strength), weak_prior(older.link, len(known)))
    learnt = posterior.approximation(posterior.laplace())
    mean, precision = weak.mean.copy(), weak.precision.copy()
    mean[known] = learnt.mean[1:]
    precision[np.ix_(known, known)] = np.linalg.inv(learnt.covariance[1:, 1:])
    return Normal(mean, precision)


def usable_part(prior: TrainingSet, own: TrainingSet) -> TrainingSet:
    """The prior's accounts, standardised, with only the lender's characteristics that they really hold."""
    prior = standardised(prior)
    names = [
        name
        for name in own.rows.columns
        if name in prior.rows.columns
        and prior.rows[name].isna().mean() <= MOSTLY_MISSING
        and hasattr(prior.rows[name], "cat") == hasattr(own.rows[name], "cat")
    ]
    if not names:
        raise FitError("It holds none of the characteristics, under the same name and as the same type.")
    return replace(prior, rows=prior.rows[names])


def pooled(own: TrainingSet, prior: TrainingSet, strength: float) -> TrainingSet:
    """Both sets of accounts, for bins and screening, with the prior's characteristics.

    The prior's are reweighted to the lender's bad rate. Otherwise a value that is merely commoner in the
    riskier set would look risky.
    """
    import pandas as pd

    ours, theirs = Totals.of(own.is_bad, own.weight), Totals.of(prior.is_bad, prior.weight)
    share = strength * theirs.events / ours.events
    weight = prior.weight * share * np.where(prior.is_bad, ours.bad / theirs.bad, ours.good / theirs.good)
    rows = pd.DataFrame({name: _joined(own.rows[name], prior.rows[name]) for name in prior.rows.columns})
    special = {
        name: sorted({*own.special.get(name, ()), *prior.special.get(name, ())})
        for name in prior.rows.columns
    }
    return TrainingSet(rows, np.append(own.is_bad, prior.is_bad), np.append(own.weight, weight), special)


def _joined(ours: Any, theirs: Any) -> Any:
    """A category keeps the lender's spelling."""
    import pandas as pd

    if not hasattr(ours, "cat"):
        return np.append(ours.to_numpy(dtype=float), theirs.to_numpy(dtype=float))
    spelling = {category_key(name): name for name in (*theirs.cat.categories, *ours.cat.categories)}
    place = {key: i for i, key in enumerate(spelling)}
    codes = [
        np.array([*(place[category_key(name)] for name in each.cat.categories), -1])[
            each.cat.codes.to_numpy()
        ]
        for each in (ours, theirs)
    ]
    return pd.Categorical.from_codes(np.concatenate(codes), list(spelling.values()))
