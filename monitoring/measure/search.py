"""A refresh's search, set up from the cohorts before the hold-out."""

from dataclasses import dataclass

import numpy as np

from monitoring.errors import FitError
from monitoring.measure.portfolio import Portfolio
from monitoring.measure.training import training_rows
from monitoring.models.breaks import Break, find_breaks
from monitoring.models.search import Candidate, Searcher
from monitoring.models.training import Recipe, TrainingSet
from monitoring.models.windows import training_windows
from monitoring.months import Month, holes, span
from monitoring.results import Figures
from monitoring.settings import Policy
from monitoring.stats.discrimination import ScoreCounts, discrimination

# With 30 bads a Gini is uncertain by ten points, and a choice among dozens of candidates is a lottery.
VALIDATION_BADS = 100


@dataclass(frozen=True)
class Searched:
    challenger: Candidate
    candidates: list[Candidate]
    validation: list[Month]
    breaks: list[Break]


def search_before(portfolio: Portfolio, holdout: Month, recipe: Recipe, every_fit: bool) -> Searched:
    settings, policy = portfolio.settings, portfolio.settings.policy
    earlier = portfolio.calendar.observed([c for c in portfolio.cohorts() if c < holdout], portfolio.window)
    rows = training_rows(portfolio.sample(earlier), settings.characteristics)
    if not len(rows.cohorts):
        raise FitError(
            f"no account with a known outcome was opened before the hold-out, which starts in {holdout}"
        )
    cohorts = portfolio.calendar.observed(
        Month(int(rows.cohorts[0])).through(Month(int(rows.cohorts[-1]))), portfolio.window
    )
    breaks = find_breaks(rows.training, rows.cohorts, policy.alpha) if settings.refresh.detect_breaks else []
    validation = _validation(cohorts, rows.cohorts[rows.training.is_bad].tolist(), breaks, policy)
    windows = training_windows(cohorts, settings.refresh, [Month(each.cohort) for each in breaks])
    searcher = Searcher(rows.training, rows.cohorts, recipe, validation)
    return Searched(*searcher.search(settings.refresh.families, windows, every_fit), validation, breaks)


def _validation(
    cohorts: list[Month], bad_cohorts: list[int], breaks: list[Break], policy: Policy
) -> list[Month]:
    """The latest cohorts, widened for enough bads to choose by, but across a break only to reach `min_bads`."""
    needed = min([cohorts[-policy.holdout_cohorts :][0].number, *bad_cohorts[-policy.min_bads :][:1]])
    wanted = max([*bad_cohorts[-VALIDATION_BADS:][:1], *(each.cohort for each in breaks)], default=needed)
    return [cohort for cohort in cohorts if cohort.number >= min(needed, wanted)]


def candidate_figures(searched: Searched, holdout: TrainingSet) -> list[Figures]:
    """Each candidate's hold-out Gini is for information: the challenger was chosen before it was worked out."""
    return [
        {
            "family": each.family,
            "window": each.window,
            "training": span(each.cohorts),
            "left_out": holes(each.cohorts),
            "accounts": each.accounts,
            "bads": each.bads,
            "training_gini": each.training_gini,
            "validation_gini": each.validation_gini,
            "holdout_gini": _gini(each, holdout),
            "chosen": each is searched.challenger,
            "reason": each.reason,
        }
        for each in searched.candidates
    ]


def _gini(candidate: Candidate, holdout: TrainingSet) -> float | None:
    if not candidate.fit:
        return None
    risk = np.negative(candidate.fit.model.scores(holdout.rows))
    return discrimination(ScoreCounts.of_rows(risk, holdout.is_bad, holdout.weight)).gini.value
