"""Scores for accounts that the model behind them has not seen."""

import zlib
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from monitoring.errors import FitError
from monitoring.models.training import Fit, TrainingSet

FOLDS = 5


def out_of_fold_pds(training: TrainingSet, fit: Callable[[TrainingSet], Fit]) -> NDArray[np.float64]:
    """Each account's PD from a model fitted, bins and all, without its borrower's fold."""
    folds = deal_folds(training, FOLDS)
    pds = np.full(len(folds), np.average(training.is_bad, weights=training.weight))
    for fold in range(FOLDS):
        held_out = folds == fold
        try:
            model = fit(training.take(~held_out)).model
        except FitError:
            # Where nothing can be fitted nothing is ranked, and that belongs in the estimate.
            continue
        pds[held_out] = model.pds(training.take(held_out).scores(model))
    return pds


def deal_folds(training: TrainingSet, folds: int) -> NDArray[np.intp]:
    """Deal borrowers out in turn, those with most bads first, so that the folds have like bad rates."""
    subjects = range(len(training.is_bad)) if training.subjects is None else training.subjects
    hashes, borrower = np.unique([zlib.crc32(str(name).encode()) for name in subjects], return_inverse=True)
    order = np.argsort(-np.bincount(borrower, training.is_bad), kind="stable")
    fold = np.empty(len(hashes), dtype=np.intp)
    fold[order] = np.arange(len(hashes)) % folds
    return fold[borrower]
