"""Build a challenger and test it against the champion."""

from dataclasses import dataclass

from monitoring.errors import FitError
from monitoring.measure.baseline import freeze
from monitoring.measure.holdout import head_to_head, holdout_cohorts, overlap
from monitoring.measure.portfolio import Portfolio
from monitoring.measure.sample import Sample
from monitoring.measure.training import training_rows
from monitoring.measure.version import Version
from monitoring.models.outside import Unfitted
from monitoring.months import Month, holes, in_words, span
from monitoring.policy.recommendation import recommend
from monitoring.results import Figures
from monitoring.warehouse.snapshots import signature

TRAINING_COHORTS = 24


@dataclass(frozen=True)
class Challenge:
    version: Version
    population: Sample
    figures: Figures


def challenge(portfolio: Portfolio, champion: Version, name: str) -> Challenge:
    from monitoring.models.logit import fit_logit

    settings = portfolio.settings
    if isinstance(champion.model, Unfitted):
        raise FitError(champion.model.reason)
    held_out = holdout_cohorts(portfolio, champion)
    window = (held_out[0] - TRAINING_COHORTS).through(held_out[0] - 1)
    training = portfolio.sample(portfolio.calendar.observed(window, portfolio.window)).kept_as("training")
    rows = training_rows(training, settings.characteristics)
    if not len(rows.cohorts):
        raise FitError(
            f"no account with a known outcome was opened in {in_words(window)}, before the hold-out"
        )
    trained = portfolio.calendar.observed(Month(int(rows.cohorts[0])).through(window[-1]), portfolio.window)
    fit = fit_logit(rows.training, settings.champion.scale)
    holdout = portfolio.sample(held_out).kept_as("holdout")
    test = head_to_head(holdout, champion.model, fit.model)
    population = training.scored(fit.model)
    version = Version(
        version=name,
        as_of=portfolio.month,
        model=fit.model,
        statistics=fit.statistics,
        baseline=freeze(
            fit.model, population, holdout.scored(fit.model), settings.characteristics, (), portfolio.window
        ),
        development_cohorts=tuple(trained),
        gini_cohorts=tuple(held_out),
        trained_through=held_out[0] - 1,
        snapshots=tuple(signature(list(portfolio.calendar.snapshots))),
        settings=settings.model_dump(mode="json"),
    )
    figures = {
        "challenger": name,
        "family": fit.model.family,
        "training": span(trained),
        "training_left_out": holes(trained),
        "training_accounts": len(rows.cohorts),
        "training_bads": int(rows.training.is_bad.sum()),
        "holdout": span(held_out),
        "holdout_left_out": holes(held_out),
        **overlap(training, holdout, settings.columns.borrower is not None),
        **test,
        **recommend(test, settings.policy),
        "scorecard": [
            {"characteristic": each.name, "bin": bin.label, "points": points}
            for each in fit.model.characteristics
            for bin, points in zip(each.bins, each.points, strict=True)
        ],
    }
    return Challenge(version, population, figures)
