"""The rows that a model is fitted to, and what a fit gives back."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from monitoring.models.binning.thin import Outcomes
from monitoring.models.fit_statistics import FitStatistics
from monitoring.models.model import Model
from monitoring.models.parallel import THREADED_ROWS, each_of
from monitoring.models.scorecard.model import rounded_scores
from monitoring.settings import Scale
from monitoring.settings.modelling import ModelOptions

if TYPE_CHECKING:
    import pandas as pd

T = TypeVar("T")


@dataclass(frozen=True)
class Loans:
    """The loans behind a training set's rows. Each of those rows has at least one.

    `rows` is typed like a training set's, and has a categorical column `product` if that is named.
    """

    rows: "pd.DataFrame"
    # The loan's own outcome, which counts only where it is `known`.
    is_bad: NDArray[np.bool_]
    # The position of each loan's row in the training set.
    owner: NDArray[np.intp]
    # The lender's columns. Without `borrower` each loan is scored alone.
    product: str | None
    borrower: str | None
    known: NDArray[np.bool_]

    def of_owners(self, chosen: NDArray[Any], owners: int) -> "Loans":
        """The loans of those `chosen` among so many `owners`, who are numbered afresh in that order."""
        positions = np.arange(owners)[chosen]
        renumbered = np.full(owners, -1, dtype=np.intp)
        renumbered[positions] = np.arange(len(positions))
        owner = renumbered[self.owner]
        kept = owner >= 0
        return replace(
            self, rows=self.rows[kept], is_bad=self.is_bad[kept], owner=owner[kept], known=self.known[kept]
        )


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
    # Only the two-stage family looks at them. Without them it takes each row for one loan.
    loans: Loans | None = None
    # Bins and counts, worked out once for all the families that are fitted to these rows.
    shared: dict[Any, Any] = field(default_factory=dict, init=False, compare=False, repr=False)

    def once(self, key: Any, work: Callable[[], T]) -> T:
        """The result of `work`, which is done only the first time that `key` is asked for."""
        if key not in self.shared:
            self.shared[key] = work()
        return self.shared[key]

    @property
    def outcomes(self) -> Outcomes:
        return self.once("outcomes", lambda: Outcomes(self.is_bad, self.weight, _numbered(self.subjects)))

    def take(self, chosen: NDArray[np.bool_] | NDArray[np.intp]) -> "TrainingSet":
        """The rows that a mask marks, or those at some positions, none of them twice."""
        return replace(
            self,
            rows=_taken(self.rows, chosen),
            is_bad=self.is_bad[chosen],
            weight=self.weight[chosen],
            subjects=None if self.subjects is None else self.subjects[chosen],
            loans=self.loans and self.loans.of_owners(chosen, len(self.is_bad)),
        )

    def scores(self, model: Model) -> NDArray[np.float64]:
        """A score for each row. Under a two-stage model it is the mean of the points of the row's loans."""
        if not model.scores_loans or self.loans is None:
            return model.scores(self.rows)
        owner, size = self.loans.owner, len(self.is_bad)
        total = np.bincount(owner, model.scores(self.loans.rows), size)
        return rounded_scores(total / np.bincount(owner, minlength=size))


def _numbered(subjects: NDArray[Any] | None) -> NDArray[np.intp] | None:
    """None where no subject repeats. A row without one stands alone."""
    if subjects is None:
        return None
    import pandas as pd

    numbers, names = pd.factorize(subjects)
    unknown = np.flatnonzero(numbers < 0)
    numbers[unknown] = len(names) + np.arange(len(unknown))
    return None if len(names) + len(unknown) == len(numbers) else numbers


def _taken(rows: "pd.DataFrame", chosen: NDArray[Any]) -> "pd.DataFrame":
    if len(chosen) < THREADED_ROWS:
        return rows.iloc[chosen]
    import pandas as pd

    positions = np.flatnonzero(chosen) if chosen.dtype == bool else chosen
    columns = each_of(
        lambda column: column.take(positions), [each.array for _, each in rows.items()], len(chosen)
    )
    return pd.DataFrame(dict(zip(rows.columns, columns, strict=True)), rows.index[positions], copy=False)


@dataclass(frozen=True)
class Recipe:
    """How to fit. `brief` asks for the model alone, as fast as it can be had, to be compared with others."""

    options: ModelOptions = field(default_factory=ModelOptions)
    scale: Scale = field(default_factory=Scale)
    # Older or external accounts, for a Bayesian prior. They may lack some characteristics.
    prior: TrainingSet | None = None
    brief: bool = False


@dataclass(frozen=True)
class Fit:
    """A model, and the account of how it came about."""

    model: Model
    statistics: FitStatistics
