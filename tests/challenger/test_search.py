"""The search, on simulated portfolios."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score

from monitoring.challenger.search import candidates as search
from monitoring.challenger.search.breaks import find_breaks
from monitoring.challenger.search.candidates import Searcher
from monitoring.challenger.search.windows import training_windows
from monitoring.errors import FitError
from monitoring.models.training import Recipe, TrainingSet
from monitoring.months import Month, in_words
from monitoring.settings.modelling import Search
from monitoring.simulation import loan_book

FIRST = Month.of(2018, 1)


def portfolio(first, count, **scenario):
    """A training set, and each row's cohort."""
    story = loan_book.Scenario(first=FIRST, months=first + count, **scenario)
    cohorts = (FIRST + first).through(story.last)
    frame = pd.concat(
        [loan_book.applications(story, c).to_pandas().assign(cohort=c.number) for c in cohorts],
        ignore_index=True,
    )
    rows = (
        frame[list(loan_book.NUMERIC)]
        .astype(float)
        .join(frame[list(loan_book.CATEGORICAL)].astype("category"))
    )
    special = {name: list(codes) for name, codes in loan_book.SPECIAL.items()}
    return TrainingSet(
        rows, (frame.default_age <= 12).to_numpy(), np.ones(len(frame)), special
    ), frame.cohort.to_numpy()


@pytest.mark.parametrize("before", [12, 17, 25, 30, 36])
def test_a_break_is_found_wherever_it_lies(before):
    found = find_breaks(*portfolio(0, 48, new_accounts=500, crisis=FIRST + before, seed=before), alpha=0.05)
    assert min(abs(each.cohort - (FIRST + before).number) for each in found) <= 1


@pytest.mark.slow
@pytest.mark.parametrize("drift", [0, 0.3])
def test_with_no_break_one_is_reported_at_about_alpha(drift):
    runs = [portfolio(0, 24, new_accounts=200, seed=seed, drift=drift) for seed in range(150)]
    # 150 runs at 5% give more than 14 less than once in a hundred times.
    assert sum(bool(find_breaks(*run, alpha=0.05)) for run in runs) <= 14


def test_a_change_in_the_level_of_defaults_alone_is_no_break():
    (calm, early), (hard, late) = portfolio(0, 15, bad_rate=0.03), portfolio(15, 15, bad_rate=0.08)
    rows = pd.concat([calm.rows, hard.rows], ignore_index=True)
    both = replace(calm, rows=rows, is_bad=np.append(calm.is_bad, hard.is_bad), weight=np.ones(len(rows)))
    assert find_breaks(both, np.append(early, late), alpha=0.05) == []


def test_the_post_break_window_wins_though_all_look_alike_in_sample():
    story = {"crisis": FIRST + 30, "new_accounts": 700}
    (training, cohorts), (holdout, _) = portfolio(0, 44, **story), portfolio(44, 6, **story)
    months = FIRST.through(FIRST + 43)
    windows = training_windows(
        months, Search(), [Month(each.cohort) for each in find_breaks(training, cohorts, 0.05)]
    )
    chosen, candidates = Searcher(training, cohorts, Recipe(), months[-6:]).search(
        ["logit"], windows, every_fit=True
    )
    unseen = {
        c.window: 2 * roc_auc_score(holdout.is_bad, -c.fit.model.scores(holdout.rows)) - 1 for c in candidates
    }
    seen = [candidate.training_gini for candidate in candidates]
    assert chosen.window in ("since-break", "latest-12")
    assert unseen["since-break"] > unseen["all"] + 0.05 > unseen["before-break"] + 0.2
    assert max(seen) - min(seen) < (max(unseen.values()) - min(unseen.values())) / 2


def test_windows_follow_declared_crises_and_detected_breaks():
    months = FIRST.through(Month.of(2022, 12))
    declared = Search.model_validate({"crises": [["2020-03", "2020-12"], ["2030-01", "2030-06"]]})
    assert {name: in_words(window) for name, window in training_windows(months, declared, []).items()} == {
        "latest-12": "2022-01 to 2022-12",
        "latest-24": "2021-01 to 2022-12",
        "latest-36": "2020-01 to 2022-12",
        "all": "2018-01 to 2022-12",
        "calm": "2018-01 to 2020-02, 2021-01 to 2022-12",
        "before-break": "2018-01 to 2020-02",
        "since-break": "2021-01 to 2022-12",
    }
    assert training_windows(months, declared, [Month.of(2022, 2)])["since-break"][0] == Month.of(2022, 2)
    assert list(training_windows(months, Search(windows=["all", "calm"]), [])) == ["all"]


@pytest.fixture(scope="module")
def steady():
    return *portfolio(0, 14, new_accounts=500), FIRST.through(FIRST + 13)


def test_the_simplest_family_is_taken_where_the_gap_is_noise(steady):
    training, cohorts, months = steady
    searcher = Searcher(training, cohorts, Recipe(), months[-6:])
    chosen, candidates = searcher.search(list(Search().families), {"all": months}, every_fit=True)
    assert chosen.family == "logit"
    assert [candidate.family for candidate in candidates if candidate.fit] == list(Search().families)


def test_a_candidate_that_cannot_be_fitted_is_listed_and_the_next_takes_its_place(steady, monkeypatch):
    training, cohorts, months = steady
    real = search.fit_family

    def fails_in_full(family, rows, recipe):
        if family == "logit" and not recipe.brief:
            raise FitError("It did not converge.")
        return real(family, rows, recipe)

    monkeypatch.setattr(search, "fit_family", fails_in_full)
    searcher = Searcher(training, cohorts, Recipe(), months[-6:])
    chosen, candidates = searcher.search(["logit", "probit"], {"all": months, "calm": []}, every_fit=False)
    assert chosen.family == "probit"
    assert [c.reason for c in candidates] == [
        "It did not converge.",
        None,
        *["The window has no accounts."] * 2,
    ]
