"""A file of loans as the borrowers that a two-stage model is fitted to."""

from dataclasses import replace

import numpy as np

from monitoring.models.training import Loans, TrainingSet
from monitoring.portfolio.samples.sample import Sample
from monitoring.portfolio.samples.training import training_rows
from monitoring.settings.schema import Characteristics


def borrower_training(
    sample: Sample, listed: Characteristics, product: str | None, borrower: str | None
) -> tuple[TrainingSet, int]:
    """A row for each borrower and month, and how many are left out because their outcome is unknown.

    A borrower is bad if any loan is, and good only if all are. Their weight is the mean of their loans'.
    """
    import pandas as pd

    if product:
        listed = listed.model_copy(update={"categorical": [*listed.categorical, product]})
    every = f"select * replace (coalesce(is_bad, false) as is_bad) from {sample.relation}"
    read = training_rows(replace(sample, sql=every), listed)
    blank = [
        name for (name,) in sample.engine.fetch(f"select account from {sample.relation} where is_bad is null")
    ]
    each, known = read.training, ~np.isin(read.accounts, blank)
    owner = pd.MultiIndex.from_arrays([np.asarray(each.subjects), read.cohorts]).factorize()[0]
    firsts = np.unique(owner, return_index=True)[1]
    is_bad, is_open = np.bincount(owner, each.is_bad) > 0, np.bincount(owner, ~known) > 0
    borrowers = replace(
        each.take(firsts),
        is_bad=is_bad,
        weight=np.bincount(owner, each.weight) / np.bincount(owner),
        loans=Loans(each.rows, each.is_bad, owner, product, borrower, known),
    )
    return borrowers.take(is_bad | ~is_open), int((is_open & ~is_bad).sum())
