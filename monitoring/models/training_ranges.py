"""The sizes of the numbers that a model was fitted to, by which a file on another scale is later noticed."""

from collections.abc import Iterator

import numpy as np

from monitoring.models.fit_statistics import SIZE_QUANTILES, TrainingRange
from monitoring.models.model import Model
from monitoring.models.training import TrainingSet

MAX_ROWS = 50_000


def training_ranges(model: Model, training: TrainingSet) -> Iterator[tuple[str, TrainingRange]]:
    rows = training.loans.rows if model.scores_loans and training.loans else training.rows
    for name in (name for name, numeric in model.inputs.items() if numeric):
        values, special = np.asarray(rows[name], dtype=float), tuple(training.special.get(name, ()))
        values = values[np.isfinite(values) & ~np.isin(values, special)]
        if len(sizes := np.abs(values[values != 0])):
            small, median, large = np.quantile(sizes[:: 1 + len(sizes) // MAX_ROWS], SIZE_QUANTILES).tolist()
            low, high = float(values.min()), float(values.max())
            yield name, TrainingRange(low=low, high=high, sizes=(small, median, large), special=special)
