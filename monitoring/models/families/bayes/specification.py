"""Which characteristics a Bayesian model takes, and the posterior of their coefficients."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from monitoring.errors import FitError
from monitoring.models.binning.woe import Floats
from monitoring.models.families.bayes.collinearity import MAX_SCALED_GVIF, gvif
from monitoring.models.families.bayes.evidence import Evidence
from monitoring.models.families.bayes.posterior import Likelihood, Normal, Posterior
from monitoring.models.families.bayes.priors import informed_prior, weak_prior
from monitoring.models.scorecard.links import Link
from monitoring.models.scorecard.terms import Term
from monitoring.models.training import TrainingSet
from monitoring.settings.modelling import ModelOptions

# A rare flag or a weak characteristic varies little. Scaled by that alone, it would have almost no prior.
MIN_SPREAD = 0.4


@dataclass(frozen=True)
class Input:
    """A term's standardised columns, for the lender's accounts and for the prior's if they hold it."""

    term: Term
    centre: Floats
    spread: Floats
    own: Floats
    older: Floats | None

    @classmethod
    def of(cls, term: Term, evidence: Evidence) -> "Input":
        own, prior = evidence.own, evidence.prior
        columns = term.columns(own.rows[term.name])
        centre = own.weight @ columns / own.weight.sum()
        spread = np.sqrt(own.weight @ (columns - centre) ** 2 / own.weight.sum())
        is_amount = term.per_unit.any(axis=0) & (np.ptp(columns, axis=0) > 0)
        spread = np.where(is_amount, spread, np.maximum(spread, MIN_SPREAD))
        older = None
        if prior is not None and evidence.in_prior(term.name):
            older = (term.columns(prior.rows[term.name]) - centre) / spread
        return cls(term, centre, spread, (columns - centre) / spread, older)


@dataclass(frozen=True)
class Specification:
    """The posterior is of a constant and then the inputs' standardised columns."""

    inputs: list[Input]
    dropped: dict[str, str]
    posterior: Posterior
    laplace: Normal

    @property
    def terms(self) -> list[Term]:
        return [each.term for each in self.inputs]

    @property
    def unstandardise(self) -> Floats:
        """The matrix that turns rows of coefficients into those of the terms' own columns."""
        spread = np.concatenate([each.spread for each in self.inputs])
        matrix = np.diag(np.append(1, 1 / spread))
        matrix[1:, 0] = -np.concatenate([each.centre for each in self.inputs]) / spread
        return matrix


def specify(evidence: Evidence, options: ModelOptions, link: Link) -> Specification:
    """Drop collinear characteristics, and then weights of evidence with the wrong sign, one at a time."""
    inputs = [Input.of(term, evidence) for term in evidence.terms]
    dropped = dict(evidence.dropped)

    def drop_worst(faults: Floats, limit: float, reason: str) -> bool:
        free = [i for i, each in enumerate(inputs) if each.term.name not in options.force_in]
        # Of two that repeat each other, the later goes.
        worst = max(reversed(free), key=lambda i: float(f"{faults[i]:.4g}"), default=None)
        if worst is None or faults[worst] <= limit:
            return False
        dropped[inputs.pop(worst).term.name] = reason.format(faults[worst])
        return True

    collinear = "It is collinear with the others (scaled GVIF {:,.1f})."
    while inputs and drop_worst(inflation(inputs, evidence.own)[1], MAX_SCALED_GVIF, collinear):
        pass
    while inputs:
        posterior = _posterior(inputs, evidence, options.prior_strength, link)
        laplace = posterior.laplace()
        z = (laplace.mean / np.sqrt(np.diag(laplace.covariance)))[1:]
        if options.inputs == "raw" or not drop_worst(z, 0, "It took the wrong sign beside the others."):
            return Specification(inputs, dropped, posterior, laplace)
    is_bad = evidence.own.is_bad
    raise FitError(
        f"No characteristic passes the screening, among {len(is_bad):,} "
        f"accounts with {is_bad.sum():,} bads. Use more cohorts, a stronger prior or other characteristics."
    )


def blocks(inputs: list[Input]) -> list[NDArray[np.intp]]:
    """The positions of each input's columns, not counting the constant."""
    ends = np.cumsum([len(each.term.labels) for each in inputs])
    return np.split(np.arange(ends[-1]), ends[:-1])


def inflation(inputs: list[Input], own: TrainingSet) -> tuple[Floats, Floats]:
    return gvif(np.hstack([each.own for each in inputs]), own.weight, blocks(inputs))


def likelihood_of(link: Link, columns: list[Floats], accounts: TrainingSet) -> Likelihood:
    matrix = np.column_stack([np.ones(len(accounts.weight)), *columns])
    return Likelihood.of(link, matrix, accounts.is_bad, accounts.weight)


def _posterior(inputs: list[Input], evidence: Evidence, strength: float, link: Link) -> Posterior:
    likelihood = likelihood_of(link, [each.own for each in inputs], evidence.own)
    prior = weak_prior(link, likelihood.signed.shape[1] - 1)
    older = [each.older for each in inputs if each.older is not None]
    if older and evidence.prior is not None:
        known = [block for each, block in zip(inputs, blocks(inputs), strict=True) if each.older is not None]
        older_likelihood = likelihood_of(link, older, evidence.prior)
        prior = informed_prior(prior, older_likelihood, 1 + np.concatenate(known), strength)
    return Posterior(likelihood, prior)
