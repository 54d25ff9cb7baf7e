"""The rows that a model is fitted to, and what a fit gives back."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from monitoring.models.scorecard import Scorecard
from monitoring.models.trees import BoostedTrees
from monitoring.settings import Scale
from monitoring.settings.modelling import ModelOptions

if TYPE_CHECKING:
    import pandas as pd

T = TypeVar("T")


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
    # Whose each row is, where one applicant or account can have several.
    subjects: NDArray[Any] | None = None
    # Bins and counts, worked out once for all the families that are fitted to these rows.
    shared: dict[Any, Any] = field(default_factory=dict, init=False, compare=False, repr=False)

    def once(self, key: Any, work: Callable[[], T]) -> T:
        """The result of `work`, which is done only the first time that `key` is asked for."""
        if key not in self.shared:
            self.shared[key] = work()
        return self.shared[key]

    def take(self, chosen: NDArray[np.bool_]) -> "TrainingSet":
        return replace(
            self,
            rows=self.rows[chosen],
            is_bad=self.is_bad[chosen],
            weight=self.weight[chosen],
            subjects=None if self.subjects is None else self.subjects[chosen],
        )


@dataclass(frozen=True)
class Recipe:
    """How to fit. `brief` asks for the model alone, as fast as it can be had, to be compared with others."""

    options: ModelOptions = field(default_factory=ModelOptions)
    scale: Scale = field(default_factory=Scale)
    # Older or outside accounts, for a Bayesian prior. They may lack some characteristics.
    prior: TrainingSet | None = None
    brief: bool = False


@dataclass(frozen=True)
class Fit:
    """A model, and the JSON-ready account of how it came about."""

    model: Scorecard | BoostedTrees
    statistics: dict[str, Any]
