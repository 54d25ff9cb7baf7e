"""The accounts and characteristics that a Bayesian model starts from. Both links share them."""

from dataclasses import dataclass, field

import numpy as np

from monitoring.errors import FitError
from monitoring.models.families.bayes.priors import pooled, usable_part
from monitoring.models.families.bayes.repeats import once_each
from monitoring.models.families.bayes.screening import LEVEL, Screened, screen
from monitoring.models.scorecard.coding import (
    Coded,
    code_training_set,
    standardised,
    why_uninformative,
)
from monitoring.models.scorecard.raw import raw_inputs
from monitoring.models.scorecard.terms import Term
from monitoring.models.training import Recipe, TrainingSet
from monitoring.settings.modelling import ModelOptions


@dataclass
class Evidence:
    """`own` and `prior` are standardised and hold each applicant once. `terms` have passed the screening."""

    own: TrainingSet
    prior: TrainingSet | None
    why_no_prior: str | None
    terms: list[Term] = field(default_factory=list)
    coded: dict[str, Coded] = field(default_factory=dict)
    screening: dict[str, Screened] = field(default_factory=dict)
    dropped: dict[str, str] = field(default_factory=dict)

    def in_prior(self, name: str) -> bool:
        return self.prior is not None and name in self.prior.rows.columns


def gather(training: TrainingSet, recipe: Recipe) -> Evidence:
    key = ("bayes", id(recipe.prior), recipe.options.model_dump_json(exclude={"family"}))
    # The prior is kept beside the result, so that no other can take its id.
    return training.once(key, lambda: (_gather(training, recipe), recipe.prior))[0]


def _gather(training: TrainingSet, recipe: Recipe) -> Evidence:
    options = recipe.options
    everyone = standardised(training)
    once = once_each(everyone, options.seed)
    # Without repeats, the bins that other families have made serve here too.
    source = training if once is everyone else once
    own = standardised(source)
    evidence = Evidence(own, *_prior(own, recipe))
    sources = [_Coding(source, options)]
    if evidence.prior is not None:
        both = pooled(own, evidence.prior, options.prior_strength)
        sources.append(_Coding(both, _narrowed(options, set(both.rows.columns))))
    for name in own.rows.columns:
        _admit(evidence, name, sources[evidence.in_prior(name)], options)
    return evidence


class _Coding:
    """The characteristics as one set of accounts would code them."""

    def __init__(self, training: TrainingSet, options: ModelOptions) -> None:
        coded = code_training_set(training, options)
        self.training = coded.training
        self.coded = {each.name: each for each in coded.characteristics}
        if options.inputs == "raw":
            inputs = raw_inputs(training, options)
            self.terms, self.unusable = {term.name: term for term in inputs.terms}, inputs.dropped
        else:
            self.terms, self.unusable = {each.name: each.term for each in coded.candidates}, coded.unusable


def _admit(evidence: Evidence, name: str, source: _Coding, options: ModelOptions) -> None:
    reason = source.unusable.get(name)
    if name in source.coded:
        evidence.coded[name] = source.coded[name]
        fixed = source.coded[name].positions if name in options.bins and name not in options.trends else None
        found = evidence.screening[name] = screen(source.training, name, fixed)
        if name not in options.force_in:
            reason = why_uninformative(name, evidence.own) or reason
            if not reason and found.p_value >= LEVEL:
                test = "Fisher's test" if found.test == "Fisher" else "The chi-square test"
                reason = f"{test} shows no significant link with the outcome (p = {found.p_value:.2f})."
        elif not np.ptp(source.terms[name].columns(source.training.rows[name]), axis=0).any():
            raise FitError(f'"{name}" cannot be forced in: its bins do not differ. Take it out of force_in.')
    if reason:
        evidence.dropped[name] = reason
    else:
        evidence.terms.append(source.terms[name])


def _prior(own: TrainingSet, recipe: Recipe) -> tuple[TrainingSet | None, str | None]:
    """Older cohorts that cannot serve are passed over. A file that the user chose is not."""
    options = recipe.options
    if recipe.prior is None:
        return None, "There are no older or external accounts."
    if options.prior_strength == 0:
        return None, "Its strength is set to zero."
    try:
        return usable_part(once_each(recipe.prior, options.seed), own), None
    except FitError as error:
        if options.prior_file:
            raise FitError(f"{options.prior_file} cannot serve as a prior. {error}") from None
        return None, str(error)


def _narrowed(options: ModelOptions, names: set[str]) -> ModelOptions:
    return options.model_copy(
        update={
            "bins": {name: bins for name, bins in options.bins.items() if name in names},
            "trends": {name: trend for name, trend in options.trends.items() if name in names},
            "force_in": [name for name in options.force_in if name in names],
            "force_out": [name for name in options.force_out if name in names],
        }
    )
