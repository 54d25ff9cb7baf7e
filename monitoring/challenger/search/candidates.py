"""Choosing one challenger among families and training windows. The hold-out never comes in here."""

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from monitoring.errors import FitError, UndefinedError
from monitoring.models.families import fit_family
from monitoring.models.training import Fit, Recipe, TrainingSet
from monitoring.models.validation import deal_folds
from monitoring.months import Month
from monitoring.progress import progress
from monitoring.settings.modelling import BENCHMARK, FAMILIES
from monitoring.stats.discrimination import ScoreCounts, discrimination, paired_gain

FOLDS = 2
PRIOR_COHORTS = 36
# A more complex family must lead by this many standard errors, and by this much Gini.
Z_ONE_SIDED_95, MIN_GINI_LEAD = 1.645, 0.005


@dataclass
class Candidate:
    family: str
    window: str
    cohorts: list[Month]
    accounts: int
    bads: int
    # Its PDs for the validation accounts, each from a fit that had not seen that account.
    unseen: NDArray[np.float64] | None = None
    validation_gini: float | None = None
    training_gini: float | None = None
    fit: Fit | None = None
    reason: str | None = None

    def is_like(self, other: "Candidate") -> bool:
        """Two windows can name the same cohorts."""
        return (self.family, self.cohorts) == (other.family, other.cohorts)


@dataclass
class Searcher:
    """Accounts from before the hold-out, with the cohort of each."""

    training: TrainingSet
    cohorts: NDArray[Any]
    recipe: Recipe
    validation: list[Month]
    # Whose each row is, where an account can be in several cohorts. Rows are in order of cohort.
    accounts: NDArray[np.intp] | None = None
    # Whether a borrower's rows in other cohorts go with them into their fold.
    repeats: bool = False
    _candidates: dict[tuple[str, tuple[Month, ...]], Candidate] = field(default_factory=dict)

    def search(
        self, families: list[str], windows: dict[str, list[Month]], every_fit: bool
    ) -> tuple[Candidate, list[Candidate]]:
        """The challenger, fitted in full, and all the candidates. `every_fit` fits the others too, for information."""
        ordered = [family for family in FAMILIES if family in families]
        candidates = [
            candidate
            for window, cohorts in progress(windows.items(), "Trying windows", len(windows))
            for candidate in self._try_window(ordered, window, cohorts, every_fit)
        ]
        while chosen := self._choose(
            [each for each in candidates if each.family != BENCHMARK and not each.reason]
        ):
            self._fit(chosen, *self._window(chosen.cohorts), brief=False)
            if not chosen.reason:
                if every_fit and BENCHMARK in families:
                    candidates += self._try_window(
                        [BENCHMARK], chosen.window, chosen.cohorts, every_fit, benchmark=True
                    )
                return chosen, candidates
        largest = max(candidates, key=lambda each: each.bads, default=None)
        cause = (
            f"{largest.family} on {largest.window}: {largest.reason}"
            if largest
            else "no listed window applies"
        )
        raise FitError(f"no candidate could be fitted ({cause.rstrip('.')})")

    def _try_window(
        self, families: list[str], window: str, cohorts: list[Month], every_fit: bool, benchmark: bool = False
    ) -> Iterator[Candidate]:
        """One window at a time, so that its families share bins and counts, which are then let go."""
        inside = self._within(cohorts)
        whole, recipe = self._window(cohorts)
        validating, fold = self._is_validation, self._folds
        # Each fit lacks only half of the validation accounts, so even a short window is tried much as it will be used.
        parts = [
            self.training.take(inside & (fold != k)) if (inside & (fold == k)).any() else whole
            for k in range(FOLDS)
        ]
        checks = [self.training.take(validating & (fold == k)) for k in range(FOLDS)]
        for family in (family for family in families if (family == BENCHMARK) == benchmark):
            if twin := self._candidates.get((family, tuple(cohorts))):
                yield replace(twin, window=window)
                continue
            candidate = Candidate(family, window, cohorts, len(whole.is_bad), int(whole.is_bad.sum()))
            self._candidates[family, tuple(cohorts)] = candidate
            if not benchmark:
                self._validate(candidate, parts, checks, fold[validating], recipe)
            if every_fit and not candidate.reason:
                self._fit(candidate, whole, recipe, brief=True)
            yield candidate

    def _validate(
        self,
        candidate: Candidate,
        parts: list[TrainingSet],
        checks: list[TrainingSet],
        fold: NDArray[Any],
        recipe: Recipe,
    ) -> None:
        pds = np.empty(len(fold))
        try:
            for k, (part, check) in enumerate(zip(parts, checks, strict=True)):
                model = self._fitted(candidate.family, part, replace(recipe, brief=True)).model
                pds[fold == k] = model.pds(check.scores(model))
            candidate.validation_gini = discrimination(self._ranked(pds)).gini.value
        except (FitError, UndefinedError) as error:
            candidate.reason = str(error)
        else:
            candidate.unseen = pds

    def _fit(self, candidate: Candidate, whole: TrainingSet, recipe: Recipe, brief: bool) -> None:
        try:
            candidate.fit = self._fitted(candidate.family, whole, replace(recipe, brief=brief))
        except FitError as error:
            candidate.fit, candidate.reason = None, str(error)
            return
        risk = -whole.scores(candidate.fit.model)
        candidate.training_gini = discrimination(
            ScoreCounts.of_rows(risk, whole.is_bad, whole.weight)
        ).gini.value

    @staticmethod
    def _fitted(family: str, training: TrainingSet, recipe: Recipe) -> Fit:
        if not len(training.is_bad):
            raise FitError("The window has no accounts.")
        try:
            return fit_family(family, training, recipe)
        except np.linalg.LinAlgError as error:
            raise FitError(f"The fit broke down numerically ({error}).") from None

    def _choose(self, usable: list[Candidate]) -> Candidate | None:
        """The best window of the simplest family that the leader does not clearly beat."""
        # Sorting is stable, so of two windows with the same cohorts the first named is taken.
        ranked = sorted(usable, key=lambda each: -(each.validation_gini or 0))
        for family in FAMILIES:
            own = next((each for each in ranked if each.family == family), None)
            if own:
                lead = paired_gain(self._ranked(own.unseen), np.asarray(ranked[0].unseen))
                if lead.value <= max(Z_ONE_SIDED_95 * math.sqrt(lead.variance), MIN_GINI_LEAD):
                    return own
        return None

    def _ranked(self, pds: Any) -> ScoreCounts:
        return ScoreCounts.of_rows(
            pds, self.training.is_bad[self._is_validation], self.training.weight[self._is_validation]
        )

    @functools.cached_property
    def _is_validation(self) -> NDArray[np.bool_]:
        """Each account's first row in the validation cohorts."""
        validating = self._within(self.validation)
        if self.accounts is not None:
            rows = np.flatnonzero(validating)
            validating[rows] = False
            validating[rows[np.unique(self.accounts[rows], return_index=True)[1]]] = True
        return validating

    @functools.cached_property
    def _folds(self) -> NDArray[np.intp]:
        """The fold of each validation row, and of any row that goes with one. Other rows are in none."""
        import pandas as pd

        fold, subjects = np.full(len(self.cohorts), -1), self.training.subjects
        fold[self._is_validation] = deal_folds(self.training.take(self._is_validation), FOLDS)
        if subjects is None or not self.repeats:
            return fold
        subject, names = pd.factorize(subjects)
        fold_of = np.full(len(names), -1)
        fold_of[subject[self._is_validation]] = fold[self._is_validation]
        return fold_of[subject]

    def _window(self, cohorts: list[Month]) -> tuple[TrainingSet, Recipe]:
        """Without a prior_file, the Bayesian prior comes from the cohorts before the window."""
        whole = self.training.take(self._within(cohorts))
        first = min([*cohorts, *self.validation]).number
        older = (self.cohorts < first) & (self.cohorts >= first - PRIOR_COHORTS)
        if self.recipe.prior or not older.any():
            return whole, self.recipe
        return whole, replace(self.recipe, prior=self.training.take(older))

    def _within(self, cohorts: list[Month]) -> NDArray[np.bool_]:
        return np.isin(self.cohorts, [cohort.number for cohort in cohorts])
