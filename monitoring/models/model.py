"""What every model is to the rest of Scorewatch, whether it was fitted here or is a column of the lender's."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from monitoring.errors import FitError
from monitoring.models.binning.bins import Stored
from monitoring.models.recalibration import logit_on_score
from monitoring.stats.discrimination import ScoreCounts

if TYPE_CHECKING:
    from monitoring.models.scorecard.model import Characteristic

# Gives the SQL for a column, from its name and whether it is a number.
ColumnSql = Callable[[str, bool], str]


class Model(Stored, ABC):
    """Gives each account a score, and each score a PD."""

    if TYPE_CHECKING:
        # Each kind declares these itself, since the order and defaults of its fields are its stored JSON.
        @property
        def family(self) -> str: ...

        @property
        def higher_is(self) -> str: ...

    @property
    @abstractmethod
    def inputs(self) -> dict[str, bool]:
        """The columns that it reads, and whether each is a number."""

    @abstractmethod
    def score_sql(self, column: ColumnSql) -> str:
        """The score of one row."""

    @abstractmethod
    def pd_sql(self, score: str) -> str:
        """A probit's SQL repeats `score` many times, so pass a column's name where there is one."""

    @property
    def is_external(self) -> bool:
        """Whether its scores are read from a column of the lender's files."""
        return False

    @property
    def unfitted_reason(self) -> str | None:
        """Why it gives no scores yet."""
        return None

    @property
    def has_pds(self) -> bool:
        return True

    @property
    def pd_months(self) -> int | None:
        """The PDs' own horizon. Without one they are for the outcome window."""
        return None

    @property
    def points_table(self) -> "tuple[Characteristic, ...]":
        """Empty unless the score is a sum of points for each characteristic."""
        return ()

    @property
    def borrower_column(self) -> str | None:
        """Set where a borrower's score is the mean of `score_sql` over their loans."""
        return None

    def recalibrated(self, scores: Any, counts: ScoreCounts) -> "Model":
        """Scores stay exactly as they are, so cut-offs and grades still hold. Only the PDs are refitted."""
        index = self._calibration_index(scores)
        intercept, slope = logit_on_score(index, counts.is_bad, counts.weight)
        if (slope > 0) != (self.higher_is == "riskier") or abs(slope) * np.ptp(index) < 1e-6:
            raise FitError("The champion ranks these cohorts backwards, or not at all.")
        return self._with_calibration(intercept, slope)

    def _calibration_index(self, scores: Any) -> Any:
        """What the log-odds of bad are a line in."""
        return scores

    def _with_calibration(self, intercept: float, slope: float) -> "Model":
        raise FitError(f"A {self.family} model cannot be recalibrated.")
