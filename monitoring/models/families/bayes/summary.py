"""A Bayesian fit's statistics."""

from dataclasses import asdict

import numpy as np

from monitoring.models.binning.woe import Floats
from monitoring.models.families.bayes import collinearity, convergence
from monitoring.models.families.bayes.evidence import Evidence
from monitoring.models.families.bayes.posterior import Posterior
from monitoring.models.families.bayes.samplers import Chains
from monitoring.models.families.bayes.specification import Specification, blocks, inflation, likelihood_of
from monitoring.models.families.bayes.weights import by_group, out_of_100
from monitoring.models.fit_statistics import (
    BayesianStatistics,
    CharacteristicWeights,
    Perturbation,
    PerturbedCoefficient,
    PosteriorCoefficient,
    PosteriorModeStatistics,
    PosteriorSummary,
    PriorSummary,
    SamplerSummary,
    ScreeningTest,
    VarianceInflation,
)
from monitoring.models.scorecard.coding import UNSEEN_RULE
from monitoring.models.scorecard.model import Scorecard
from monitoring.models.scorecard.terms import Inputs, Term
from monitoring.settings.modelling import ModelOptions

CREDIBLE_LEVEL = 0.95
# Noise alone shrinks a coefficient by about the share of values that were changed. This is far beyond that.
UNSTABLE_CHANGE = 0.25


def prior(evidence: Evidence, specified: Specification, options: ModelOptions) -> PriorSummary:
    older = evidence.prior
    names = [term.name for term in specified.terms]
    return PriorSummary(
        strength=0.0 if older is None else options.prior_strength,
        accounts=0 if older is None else len(older.is_bad),
        bads=0 if older is None else int(older.is_bad.sum()),
        informed=[name for name in names if evidence.in_prior(name)],
        weak=[name for name in names if not evidence.in_prior(name)],
        pooled=[name for name in evidence.coded if evidence.in_prior(name)],
        why_unused=evidence.why_no_prior,
    )


def posterior(
    brief: PosteriorModeStatistics,
    weights: CharacteristicWeights,
    evidence: Evidence,
    specified: Specification,
    chains: Chains,
    draws: Floats,
    options: ModelOptions,
) -> BayesianStatistics:
    """`draws` are the chains' on the terms' own scale, with the sandwich's spread."""
    inputs = Inputs(specified.terms, {}, evidence.own)
    intercept, *slopes = _coefficients(specified, chains, draws)
    plain, scaled = inflation(specified.inputs, evidence.own)
    is_woe = options.inputs == "woe"
    return BayesianStatistics(
        **{name: getattr(brief, name) for name in brief.model_fields_set},
        weights=weights,
        inputs=options.inputs,
        credible_level=CREDIBLE_LEVEL,
        intercept=intercept,
        coefficients={
            label: PosteriorCoefficient(characteristic=owner, **dict(slope))
            for label, owner, slope in zip(inputs.labels, inputs.owners, slopes, strict=True)
        },
        sampling=SamplerSummary(
            sampler=chains.sampler,
            chains=chains.draws.shape[0],
            draws=chains.draws.shape[1],
            warm_up=chains.warm_up,
            sandwich=specified.posterior.likelihood.is_weighted,
            max_r_hat=convergence.MAX_R_HAT,
            min_effective_sample_size=convergence.MIN_EFFECTIVE_SIZE,
        ),
        screening={name: ScreeningTest(**asdict(found)) for name, found in evidence.screening.items()},
        collinearity={
            term.name: VarianceInflation(gvif=plain[i], columns=len(term.labels), scaled_gvif=scaled[i])
            for i, term in enumerate(specified.terms)
        },
        perturbation=Perturbation(
            runs=collinearity.PERTURBATIONS,
            share=collinearity.PERTURBED_SHARE,
            coefficients=dict(zip(inputs.labels, _perturbed(evidence, specified, options.seed), strict=True)),
        ),
        binning={name: each.table() for name, each in evidence.coded.items() if is_woe},
        unseen_values=UNSEEN_RULE
        if is_woe
        else "A value that training never saw scores as an average account.",
    )


def weights(
    model: Scorecard, terms: list[Term], slopes: Floats, options: ModelOptions
) -> CharacteristicWeights:
    if _share_a_scale(terms):
        basis, sizes = "coefficients", {term.name: slope for term, slope in zip(terms, slopes, strict=True)}
    else:
        basis, sizes = (
            "range of points",
            {each.name: np.ptp(each.points_range) for each in model.characteristics},
        )
    shares = out_of_100(sizes)
    return CharacteristicWeights(basis=basis, characteristics=shares, groups=by_group(shares, options.groups))


def _share_a_scale(terms: list[Term]) -> bool:
    """Whether all are plain numbers, each over at least half of the range that they cover together."""
    if not all(len(term.labels) == 1 and term.per_unit.any() for term in terms):
        return False
    ends = np.array(
        [
            [bin.low, bin.high]
            for term in terms
            for bin in term.binning.bins
            if None not in (bin.low, bin.high)
        ]
    )
    return bool(np.ptp(ends, axis=1).min() >= np.ptp(ends) / 2)


def _coefficients(specified: Specification, chains: Chains, draws: Floats) -> list[PosteriorSummary]:
    mean, spread = draws.mean(axis=0), draws.std(axis=0, ddof=1)
    low, high = np.quantile(draws, [(1 - CREDIBLE_LEVEL) / 2, (1 + CREDIBLE_LEVEL) / 2], axis=0)
    before, back = specified.posterior.prior, specified.unstandardise
    columns = {
        "coefficient": mean,
        "standard_error": spread,
        "z": mean / spread,
        "low": low,
        "high": high,
        "prior_mean": before.mean @ back,
        "prior_sd": np.sqrt(np.diag(back.T @ before.covariance @ back)),
        "r_hat": chains.convergence.r_hat,
        "effective_sample_size": chains.convergence.effective_size,
    }
    return [PosteriorSummary(**{key: column[i] for key, column in columns.items()}) for i in range(len(mean))]


def _perturbed(evidence: Evidence, specified: Specification, seed: int) -> list[PerturbedCoefficient]:
    """Modes are compared with modes, so that none of the movement is the sampler's."""
    link, laplace, back = specified.posterior.likelihood.link, specified.laplace, specified.unstandardise

    def refit(columns: Floats) -> Floats:
        likelihood = likelihood_of(link, [columns], evidence.own)
        return Posterior(likelihood, specified.posterior.prior).laplace(laplace.mean).mean

    columns = np.hstack([each.own for each in specified.inputs])
    fits = collinearity.perturbed_fits(columns, blocks(specified.inputs), refit, seed) @ back
    mode = laplace.mean @ back
    errors = np.sqrt(np.diag(back.T @ specified.posterior.approximation(laplace).covariance @ back))
    moves = np.sqrt(((fits - mode) ** 2).mean(axis=0))
    return [
        PerturbedCoefficient(
            original=float(mode[i]),
            mean=float(fits[:, i].mean()),
            low=float(fits[:, i].min()),
            high=float(fits[:, i].max()),
            unstable=bool(moves[i] > max(UNSTABLE_CHANGE * abs(mode[i]), errors[i])),
        )
        for i in range(1, len(mode))
    ]
