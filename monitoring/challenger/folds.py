"""Scores for a hold-out whose borrowers are in training too, each from a fit that left that borrower out."""

from dataclasses import replace

import numpy as np

from monitoring.challenger.recommendation import criteria_of
from monitoring.challenger.result import FoldRetest, NoFoldRetest
from monitoring.checks.discrimination.paired import NoPairedTest, paired_test
from monitoring.errors import FitError, UndefinedError
from monitoring.models.families import fit_family
from monitoring.models.model import Model
from monitoring.models.training import Recipe
from monitoring.portfolio.samples.sample import Sample
from monitoring.portfolio.samples.sampling import at_most
from monitoring.portfolio.samples.training import training_rows
from monitoring.settings import Settings
from monitoring.warehouse.database import render

FOLDS = 3
FIT_FAULTS = (FitError, UndefinedError, np.linalg.LinAlgError)

_FOLD = f"md5_number_lower(coalesce(borrower, account)) % {FOLDS}"


def fold_models(training: Sample, family: str, settings: Settings, recipe: Recipe) -> list[Model]:
    """One model for each fold; or only one, where nobody is in two cohorts."""
    sample = at_most(training, settings.refresh.max_rows, "drawn_for_folds").sample
    rows = training_rows(sample, settings.monitored).training
    parts = [rows]
    if settings.repeats:
        import pandas as pd

        dealt = sample.arrays("challenger/population_folds", fold=_FOLD)
        fold = dealt["fold"][pd.Index(dealt["borrower"]).get_indexer(pd.Index(rows.subjects))]
        parts = [rows.take(fold != k) for k in range(FOLDS)]
    if any(part.is_bad.all() or not part.is_bad.any() for part in parts):
        raise FitError("A model needs both goods and bads.")
    brief = replace(recipe, options=recipe.options.model_copy(update={"family": family}), brief=True)
    return [fit_family(family, part, brief).model for part in parts]


def keep_scores(holdout: Sample, models: list[Model], table: str) -> str:
    """Fill a table with each account's `score` under the model of its fold."""
    parts = [holdout.where(f"{_FOLD} % {len(models)} = {k}").scored(each) for k, each in enumerate(models)]
    holdout.engine.keep(
        table, render("challenger/population_scores", parts=[each.relation for each in parts])
    )
    return table


def retest_in_folds(
    training: Sample, holdout: Sample, champion: Model, family: str, settings: Settings, recipe: Recipe
) -> FoldRetest | NoFoldRetest:
    """The paired test with the family refitted in folds, so that no fit has seen a default it is tested on."""
    try:
        refits = keep_scores(holdout, fold_models(training, family, settings, recipe), "scores_in_folds")
    except FIT_FAULTS as error:
        return NoFoldRetest(folds=FOLDS, reason=str(error))
    own = keep_scores(holdout, [champion], "scores_in_use")
    paired = replace(
        holdout, sql=render("challenger/population_pair", sample=holdout.relation, model=own, local=refits)
    )
    test, _ = paired_test(paired, champion.higher_is, "safer", 2, settings.terms)
    if isinstance(test, NoPairedTest):
        return NoFoldRetest(**vars(test), folds=FOLDS)
    criteria = criteria_of(test, settings.policy)
    return FoldRetest(**vars(test), folds=FOLDS, holds=criteria.gain and criteria.significant)
