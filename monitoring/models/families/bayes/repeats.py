"""Counting a repeated applicant once."""

import numpy as np

from monitoring.models.training import TrainingSet


def once_each(training: TrainingSet, seed: int) -> TrainingSet:
    """One row for each subject, drawn at random, since an account's first and last months are not typical."""
    if training.subjects is None:
        return training
    import pandas as pd

    subject, names = pd.factorize(training.subjects, sort=True)
    unknown = subject < 0
    if len(names) + unknown.sum() == len(subject):
        return training
    # Sorted by content, so that the order of the rows cannot affect the draw.
    content = pd.util.hash_pandas_object(training.rows, index=False).to_numpy()
    order = np.lexsort([training.weight, training.is_bad, content, subject])
    order = order[~unknown[order] & (training.weight[order] > 0)]
    _, firsts, sizes = np.unique(subject[order], return_index=True, return_counts=True)
    kept = unknown.copy()
    kept[order[firsts + np.random.default_rng(seed).integers(sizes)]] = True
    return training.take(kept)
