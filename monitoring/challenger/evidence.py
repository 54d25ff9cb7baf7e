"""The parts of a comparison that inform a reviewer, but do not decide the recommendation."""

from dataclasses import replace

from monitoring.challenger.breakdown.measure import Breakdown
from monitoring.challenger.populations.judge import judge_populations
from monitoring.challenger.populations.measure import measure_populations
from monitoring.challenger.result import Refresh
from monitoring.challenger.review.measure import review_card
from monitoring.challenger.search.measure import SearchOutcome
from monitoring.challenger.strategy.measure import measure_strategy
from monitoring.models.training import Recipe
from monitoring.portfolio.portfolio import Portfolio
from monitoring.portfolio.pseudonyms import Pseudonyms
from monitoring.portfolio.samples.sample import Sample
from monitoring.portfolio.samples.sampling import at_most
from monitoring.portfolio.suspects import suspects_in
from monitoring.portfolio.version import Version

# These hold two scores an account rather than every characteristic, so they can take more rows than a fit.
TIMES_MAX_ROWS = 4


def with_evidence(
    refresh: Refresh,
    portfolio: Portfolio,
    holdout: Sample,
    champion: Version,
    challenger: Version,
    search: SearchOutcome,
    recipe: Recipe,
) -> Refresh:
    settings, cohorts = portfolio.settings, list(challenger.gini_cohorts)
    most, models = TIMES_MAX_ROWS * settings.refresh.max_rows, (champion.model, challenger.model)
    drawn = at_most(holdout, most, "drawn_for_evidence")
    every = (
        at_most(portfolio.every(cohorts), most, "drawn_by_cohort").sample
        if settings.repeats
        else drawn.sample
    )
    choosing = at_most(portfolio.sample(search.validation), most, "drawn_for_cutoffs").sample
    training = portfolio.every(search.challenger.cohorts)
    crossed = measure_populations(training, drawn.sample, *models, settings, recipe)
    parts = Breakdown(drawn.sample, champion, challenger, settings)
    hidden = Pseudonyms.for_version(challenger)
    statistics = challenger.statistics and hidden.statistics(challenger.statistics)
    return replace(
        refresh,
        by_cohort=parts.by_cohort(every),
        segments=parts.by_group(settings.characteristics.segments),
        fairness=parts.by_group(settings.characteristics.protected),
        grade_moves=parts.grade_moves(),
        strategy=measure_strategy(choosing, drawn.sample, *models, settings, len(cohorts)),
        populations=judge_populations(crossed, settings.policy),
        suspects=suspects_in(portfolio, challenger.model)
        if refresh.criteria.ceiling is False
        else list(challenger.suspects or ()),
        review=review_card(hidden.model(challenger.model), statistics, {}, hidden.model(champion.model)),
        holdout_sampling=drawn.sampling,
    )
