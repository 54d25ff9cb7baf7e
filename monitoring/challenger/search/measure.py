"""A refresh's search, set up from the cohorts before the hold-out."""

import itertools
from dataclasses import dataclass

import numpy as np

from monitoring.challenger.search.breaks import Break, find_breaks
from monitoring.challenger.search.candidates import Candidate, Searcher
from monitoring.challenger.search.result import CandidateResult
from monitoring.challenger.search.windows import training_windows
from monitoring.errors import FitError, UndefinedError
from monitoring.models.training import Recipe, TrainingSet
from monitoring.months import Month, holes, span
from monitoring.portfolio.baseline import Performance
from monitoring.portfolio.portfolio import Portfolio
from monitoring.portfolio.samples.sampling import Sampling, at_most
from monitoring.portfolio.samples.training import TrainingRows, training_rows
from monitoring.settings import Policy
from monitoring.stats.discrimination import ScoreCounts, discrimination

# With 30 bads a Gini is uncertain by ten points, and a choice among dozens of candidates is a lottery.
VALIDATION_BADS = 100


@dataclass(frozen=True)
class SearchOutcome:
    challenger: Candidate
    candidates: list[Candidate]
    validation: list[Month]
    breaks: list[Break]
    sampling: Sampling | None


def search_before(portfolio: Portfolio, holdout: Month, recipe: Recipe, every_fit: bool) -> SearchOutcome:
    settings, policy = portfolio.settings, portfolio.settings.policy
    earlier = portfolio.calendar.observed([c for c in portfolio.cohorts() if c < holdout], portfolio.window)
    drawn = at_most(portfolio.every(earlier), settings.refresh.max_rows, "drawn_to_search")
    rows = training_rows(drawn.sample, settings.monitored)
    if not len(rows.cohorts):
        raise FitError(
            f"no account with a known outcome was scored before the hold-out, which starts in {holdout}"
        )
    cohorts = portfolio.calendar.observed(
        Month(int(rows.cohorts[0])).through(Month(int(rows.cohorts[-1]))), portfolio.window
    )
    breaks = _breaks(rows, portfolio) if settings.refresh.detect_breaks else []
    validation = _validation(cohorts, _latest_bads(rows), breaks, policy)
    windows = training_windows(cohorts, settings.refresh, [Month(each.cohort) for each in breaks])
    # Among drawn rows an account's first is more often a bad one, so then all of its rows are used to choose.
    accounts = None if drawn.sampling else rows.accounts_numbered
    searcher = Searcher(rows.training, rows.cohorts, recipe, validation, accounts, settings.repeats)
    challenger, candidates = searcher.search(settings.refresh.families, windows, every_fit)
    if settings.repeats and every_fit:
        _count_once([each for each in candidates if each.fit and not each.is_like(challenger)], portfolio)
    return SearchOutcome(challenger, candidates, validation, breaks, drawn.sampling)


def _count_once(candidates: list[Candidate], portfolio: Portfolio) -> None:
    """A fit takes an account in every cohort, but its training Gini takes it once, like every other Gini."""
    settings = portfolio.settings
    for cohorts, alike in itertools.groupby(candidates, key=lambda each: each.cohorts):
        drawn = at_most(portfolio.sample(cohorts), settings.refresh.max_rows, "drawn_once_each")
        pooled = training_rows(drawn.sample, settings.monitored).training
        for candidate in alike:
            try:
                candidate.training_gini = _gini(candidate, pooled)
            except UndefinedError:
                candidate.training_gini = None


def _breaks(rows: TrainingRows, portfolio: Portfolio) -> list[Break]:
    """The test takes outcomes for independent, so a behavioural account enters once in each outcome window."""
    training, cohorts = rows.training, rows.cohorts
    if portfolio.settings.is_behavioural:
        apart = (cohorts + rows.accounts_numbered) % portfolio.window == 0
        training, cohorts = training.take(apart), cohorts[apart]
    return find_breaks(training, cohorts, portfolio.settings.policy.alpha)


def _latest_bads(rows: TrainingRows) -> list[int]:
    """For each account that is ever bad, the last cohort in which it is, oldest first."""
    is_bad = rows.training.is_bad
    return sorted(
        dict(zip(rows.accounts[is_bad].tolist(), rows.cohorts[is_bad].tolist(), strict=True)).values()
    )


def _validation(
    cohorts: list[Month], bad_cohorts: list[int], breaks: list[Break], policy: Policy
) -> list[Month]:
    """The latest cohorts, widened for enough bads to choose by, but across a break only to reach `min_bads`."""
    needed = min([cohorts[-policy.holdout_cohorts :][0].number, *bad_cohorts[-policy.min_bads :][:1]])
    wanted = max([*bad_cohorts[-VALIDATION_BADS:][:1], *(each.cohort for each in breaks)], default=needed)
    return [cohort for cohort in cohorts if cohort.number >= min(needed, wanted)]


def candidate_results(
    search: SearchOutcome, holdout: TrainingSet, in_sample: Performance | None
) -> list[CandidateResult]:
    """`in_sample` is the challenger's, as its model document gives it: from no draw of rows, but all."""
    documented = in_sample.gini.value if in_sample and in_sample.gini else None
    return [
        CandidateResult(
            family=each.family,
            window=each.window,
            training=span(each.cohorts),
            left_out=holes(each.cohorts),
            accounts=each.accounts,
            bads=each.bads,
            training_gini=documented if each.fit and each.is_like(search.challenger) else each.training_gini,
            counted_once=True,
            validation_gini=each.validation_gini,
            holdout_gini=_gini(each, holdout),
            chosen=each is search.challenger,
            reason=each.reason,
        )
        for each in search.candidates
    ]


def _gini(candidate: Candidate, rows: TrainingSet) -> float | None:
    if not candidate.fit:
        return None
    risk = np.negative(rows.scores(candidate.fit.model))
    return discrimination(ScoreCounts.of_rows(risk, rows.is_bad, rows.weight)).gini.value
