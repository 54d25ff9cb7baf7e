"""Stage two of a two-stage model: a logit on the share of a borrower's loans at each loan score."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from monitoring.errors import FitError
from monitoring.models.binning.thin import MIN_EVENTS
from monitoring.models.binning.woe import Floats
from monitoring.models.families.regression.estimate import RegressionEstimate, estimate_regression
from monitoring.models.training import TrainingSet

NO_RANKING = (
    "The trees give no loan scores that rank borrowers whom they have not seen. Use more cohorts or other "
    "characteristics, and leave out any that records the outcome."
)


@dataclass(frozen=True)
class StageTwo:
    """Neighbouring loan scores in one group have one coefficient. The first group is the share left out."""

    # The group of each loan score, from 0.
    groups: NDArray[np.intp]
    # The constant's, then one for each later group.
    coefficients: Floats

    @property
    def log_odds(self) -> Floats:
        """Of bad, for a borrower whose loans all have one loan score."""
        return self.coefficients[0] + np.append(0, self.coefficients[1:])[self.groups]

    @property
    def labels(self) -> list[str]:
        """A name for each group."""
        members = (np.flatnonzero(self.groups == group) + 1 for group in range(len(self.coefficients)))
        return [
            f"loan score {each[0]}" if len(each) == 1 else f"loan scores {each[0]} to {each[-1]}"
            for each in members
        ]


def shares_of(loan_scores: NDArray[np.intp], owner: NDArray[np.intp], borrowers: int, scores: int) -> Floats:
    """A row a borrower and a column a loan score."""
    counts = np.bincount(owner * scores + loan_scores - 1, minlength=borrowers * scores).reshape(-1, scores)
    return counts / counts.sum(axis=1, keepdims=True)


def stage_two(shares: Floats, training: TrainingSet) -> StageTwo:
    """Joins a loan score to its neighbour while it is too thin to estimate, or is out of order."""
    import pandas as pd

    # Borrowers with the same shares and outcome are fitted as one row.
    table = pd.DataFrame(np.column_stack([shares, training.is_bad]))
    cells = pd.Series(training.weight).groupby([table[each] for each in table]).agg(["sum", "size"])
    keys = cells.index.to_frame().to_numpy()
    shares, is_bad = keys[:, :-1], keys[:, -1] > 0
    weight, rows = cells["sum"].to_numpy(), cells["size"].to_numpy()
    groups = np.arange(shares.shape[1])
    while groups[-1]:
        pooled = _pooled(shares, groups)
        support = np.minimum((rows * is_bad) @ (pooled > 0), (rows * ~is_bad) @ (pooled > 0))
        fitted = _coefficients(pooled, is_bad, weight) if support.min() >= MIN_EVENTS else None
        if fitted is None:
            thinnest = int(support.argmin())
            joining = thinnest + 1 if thinnest < groups[-1] / 2 else thinnest
        elif (steps := np.diff(np.append(0, fitted[1:]))).min() > 0:
            return StageTwo(groups, fitted)
        else:
            joining = int(steps.argmin()) + 1
        groups = groups - (groups >= joining)
    raise FitError(NO_RANKING)


def with_errors(fitted: StageTwo, shares: Floats, training: TrainingSet) -> RegressionEstimate:
    import pandas as pd

    subjects: Any = training.subjects
    clusters = None if subjects is None else pd.factorize(subjects, use_na_sentinel=False)[0]
    matrix = _matrix(_pooled(shares, fitted.groups))
    return estimate_regression(
        matrix, training.is_bad, training.weight, fitted.coefficients, clusters=clusters
    )


def _pooled(shares: Floats, groups: NDArray[np.intp]) -> Floats:
    return shares @ np.eye(groups[-1] + 1)[groups]


def _matrix(pooled: Floats) -> Floats:
    return np.column_stack([np.ones(len(pooled)), pooled[:, 1:]])


def _coefficients(pooled: Floats, is_bad: NDArray[np.bool_], weight: Floats) -> Floats | None:
    """None where the shares separate goods from bads, or repeat one another."""
    matrix = _matrix(pooled)
    if np.linalg.matrix_rank(matrix) < matrix.shape[1]:
        return None
    try:
        with np.errstate(all="ignore"):
            found = estimate_regression(matrix, is_bad, weight, np.zeros(matrix.shape[1])).coefficients
    except FitError:
        return None
    return found if np.isfinite(found).all() else None
