"""The parts of a comparison that inform a reviewer, but do not decide the recommendation."""

from monitoring.measure.breakdown import breakdown
from monitoring.measure.folds import retest_in_folds
from monitoring.measure.populations import measure_populations
from monitoring.models.training import Recipe
from monitoring.policy.populations import judge_populations
from monitoring.policy.recommendation import gain_holds
from monitoring.portfolio.portfolio import Portfolio
from monitoring.portfolio.samples.sample import Sample
from monitoring.portfolio.samples.sampling import at_most
from monitoring.portfolio.version import Version
from monitoring.refresh.search.measure import Searched
from monitoring.refresh.strategy.measure import measure_strategy
from monitoring.results import Figures, to_document

# These hold two scores an account rather than every characteristic, so they can take more rows than a fit.
TIMES_MAX_ROWS = 4


def evidence(
    portfolio: Portfolio,
    holdout: Sample,
    champion: Version,
    challenger: Version,
    searched: Searched,
    recipe: Recipe,
) -> Figures:
    settings, held_out = portfolio.settings, list(challenger.gini_cohorts)
    most, models = TIMES_MAX_ROWS * settings.refresh.max_rows, (champion.model, challenger.model)
    drawn = at_most(holdout, most, "drawn_for_evidence")
    every = (
        at_most(portfolio.every(held_out), most, "drawn_by_cohort").sample
        if settings.repeats
        else drawn.sample
    )
    choosing = at_most(portfolio.sample(searched.validation), most, "drawn_for_cutoffs").sample
    training, again = portfolio.every(searched.challenger.cohorts), None
    if settings.is_behavioural and portfolio.window > 1:
        again = retest_in_folds(
            training, holdout, champion.model, searched.challenger.family, settings, recipe
        )
    crossed = measure_populations(training, drawn.sample, *models, settings, recipe)
    return breakdown(drawn.sample, every, champion, challenger, settings) | {
        "strategy": measure_strategy(choosing, drawn.sample, *models, settings, len(held_out)),
        "populations": judge_populations(crossed, settings.policy),
        "in_folds": again and again | {"holds": gain_holds(again, settings.policy)},
        "holdout_sampling": to_document(drawn.sampling),
    }
