"""What every model is to the rest of Scorewatch, whether it was fitted here or is a column of the lender's."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from monitoring.errors import FitError
from monitoring.models.binning.bins import Binning, Stored
from monitoring.models.recalibration import logit_on_score
from monitoring.models.sql import ColumnSql
from monitoring.names import category_key
from monitoring.stats.discrimination import ScoreCounts

if TYPE_CHECKING:
    from monitoring.models.scorecard.model import Characteristic

# Given an input's name and some of its categories, gives those with their other spellings.
Speller = Callable[[str, tuple[str, ...]], tuple[str, ...]]


class Model(Stored, ABC):
    """Gives each account a score, and each score a PD, in SQL and in NumPy alike.

    A kind of model supplies the abstract members, and overrides any other whose default does not fit it.
    """

    # Its template in the model document.
    section: ClassVar[str]

    if TYPE_CHECKING:
        # Each kind declares these itself, since the order and defaults of its fields are its stored JSON.
        @property
        def family(self) -> str: ...

        @property
        def higher_is(self) -> str: ...

    # What it reads.

    @property
    @abstractmethod
    def inputs(self) -> dict[str, bool]:
        """The columns that it reads, and whether each is a number."""

    @property
    def is_external(self) -> bool:
        """Whether its scores are read from a column of the lender's files."""
        return False

    @property
    def pd_column(self) -> tuple[str, tuple[float, ...]] | None:
        """An input that must lie from 0 to 1, with the special codes that need not."""
        return None

    @property
    def binnings(self) -> tuple[Binning, ...]:
        """The inputs that are looked up in bins, and so can hold a value that matches none."""
        return self.points_table

    @property
    def categories(self) -> dict[str, set[str]]:
        """By input, the keys of the categories that it knows."""
        return {
            each.name: {category_key(name) for bin in each.bins for name in bin.categories}
            for each in self.binnings
        }

    @property
    def cuts(self) -> dict[str, set[float]]:
        """For each number that it only sorts into intervals, their edges."""
        return {
            each.name: {edge for bin in each.bins for edge in bin.written_ends if edge is not None}
            for each in self.points_table
            if each.numeric and not each.is_raw
        }

    @property
    def codes(self) -> dict[str, set[float]]:
        """By input, the numbers that it looks for one by one."""
        return {each.name: {code for bin in each.bins for code in bin.codes} for each in self.binnings}

    def with_spellings(self, spell: Speller) -> Self:
        """The same model, whose SQL knows its categories by more spellings."""
        return self

    # Its scores.

    @abstractmethod
    def scores(self, rows: Any) -> NDArray[np.float64]:
        """The score of each row of a data frame, or NaN."""

    @abstractmethod
    def score_sql(self, column: ColumnSql) -> str:
        """The score of one row, or null."""

    def safer_sql(self, column: ColumnSql) -> str:
        """The score as it is written to the lender's files, where higher is always safer."""
        return self.score_sql(column)

    @property
    def amounts(self) -> dict[str, Sequence[float]]:
        """The numbers that its scores and PDs are worked out from, by what a message calls them."""
        return {}

    @property
    def score_notes(self) -> tuple[str, ...]:
        """What a reader of such a file should know."""
        return ()

    @property
    def has_sql(self) -> bool:
        """A model without it cannot be monitored, and its methods for SQL raise SettingsError."""
        return True

    @property
    def unfitted_reason(self) -> str | None:
        """Why it gives no scores yet."""
        return None

    @property
    def points_table(self) -> "tuple[Characteristic, ...]":
        """Empty unless the score is a sum of points for each characteristic."""
        return ()

    # Loans and borrowers.

    @property
    def scores_loans(self) -> bool:
        """Whether its rows are always loans, even where the unit is the borrower."""
        return False

    @property
    def borrower_column(self) -> str | None:
        """Set where a borrower's score is the mean of the scores of their loans."""
        return None

    @property
    def loan_types(self) -> Binning | None:
        """The types of loan that it scores each in its own way, and `other` for the rest."""
        return None

    # Its PDs.

    @abstractmethod
    def pds(self, scores: NDArray[np.float64]) -> NDArray[np.float64]: ...

    @abstractmethod
    def pd_sql(self, score: str) -> str:
        """A probit's SQL repeats `score` many times, so pass a column's name where there is one."""

    @property
    def has_pds(self) -> bool:
        return True

    @property
    def pd_months(self) -> int | None:
        """The PDs' own horizon. Without one they are for the outcome window."""
        return None

    def recalibrated(self, scores: Any, counts: ScoreCounts) -> "Model":
        """Scores stay exactly as they are, so cut-offs and grades still hold. Only the PDs are refitted."""
        index = self._calibration_index(scores)
        intercept, slope = logit_on_score(index, counts.is_bad, counts.weight)
        if (slope > 0) != (self.higher_is == "riskier") or abs(slope) * np.ptp(index) < 1e-6:
            raise FitError("The champion ranks these cohorts backwards, or not at all.")
        return self.with_calibration(intercept, slope)

    def with_calibration(self, intercept: float, slope: float) -> "Model":
        """With log-odds of bad that are this line in the score or, where that is a PD, in its log-odds."""
        raise FitError(f"A {self.family} model cannot be recalibrated.")

    def _calibration_index(self, scores: Any) -> Any:
        return scores
