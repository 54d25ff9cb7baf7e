"""The rows that a model is fitted to, and what a fit gives back."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from monitoring.models.scorecard import Scorecard

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class TrainingSet:
    """Accounts with a known outcome.

    `rows` has one column a characteristic: float64 with NaN for missing, or a pandas categorical with one
    spelling for each category. `weight` holds sampling weights, whose scale means nothing.
    """

    rows: "pd.DataFrame"
    is_bad: NDArray[np.bool_]
    weight: NDArray[np.float64]
    special: dict[str, list[float]] = field(default_factory=dict)

    def take(self, chosen: NDArray[np.bool_]) -> "TrainingSet":
        return replace(self, rows=self.rows[chosen], is_bad=self.is_bad[chosen], weight=self.weight[chosen])


@dataclass(frozen=True)
class Fit:
    """A model, and the JSON-ready account of how it came about."""

    model: Scorecard
    statistics: dict[str, Any]
