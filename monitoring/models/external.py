"""Models that Scorewatch knows only by a column of the lender's files, and one that is yet to be fitted."""

from typing import Any, Literal, Self

import numpy as np

from monitoring.intake.special import amount_sql
from monitoring.models.model import ColumnSql, Model
from monitoring.models.scorecard.model import SCORE_DECIMALS, logistic_sql
from monitoring.settings import Scale
from monitoring.warehouse.sqltext import literal


class _Column(Model):
    column: str
    special: tuple[float, ...] = ()

    @property
    def inputs(self) -> dict[str, bool]:
        return {self.column: True}

    @property
    def is_external(self) -> bool:
        return True

    def _value_sql(self, column: ColumnSql) -> str:
        return amount_sql(column(self.column, True), self.special)


class ScoreColumn(_Column):
    """An external score. Its PDs come from a logit of the development outcome on it."""

    kind: Literal["score column"] = "score column"
    family: str = "score column"
    higher_is: Literal["safer", "riskier"]
    intercept: float | None = None
    slope: float | None = None

    @property
    def has_pds(self) -> bool:
        return self.intercept is not None and self.slope is not None

    def _with_calibration(self, intercept: float, slope: float) -> Self:
        return self.model_copy(update={"intercept": intercept, "slope": slope})

    def score_sql(self, column: ColumnSql) -> str:
        return self._value_sql(column)

    def pd_sql(self, score: str) -> str:
        if self.intercept is None or self.slope is None:
            return "cast(null as double)"
        return logistic_sql(f"{literal(self.intercept)} + {literal(self.slope)} * {score}")


class PdColumn(_Column):
    """An external PD. It is its own score, unless the rating grades are in points on a `scale`."""

    kind: Literal["pd column"] = "pd column"
    family: str = "PD column"
    months: int | None = None
    scale: Scale | None = None
    # Once recalibrated: a line in the score, or where the score is the PD, in its log-odds.
    intercept: float | None = None
    slope: float | None = None

    @property
    def higher_is(self) -> str:
        return "safer" if self.scale else "riskier"

    @property
    def pd_months(self) -> int | None:
        return self.months

    def _calibration_index(self, scores: Any) -> Any:
        if self.scale:
            return scores
        inside = np.clip(scores, 1e-15, 1 - 1e-15)
        return np.log(inside / (1 - inside))

    def _with_calibration(self, intercept: float, slope: float) -> Self:
        # The new PDs are for the outcome window, whatever the column's own horizon.
        return self.model_copy(update={"intercept": intercept, "slope": slope, "months": None})

    def score_sql(self, column: ColumnSql) -> str:
        pd = self._value_sql(column)
        if not self.scale:
            return pd
        points = f"{literal(self.scale.offset)} + {literal(self.scale.factor)} * {_log_odds_of_good(pd)}"
        return f"round({points}, {SCORE_DECIMALS})"

    def pd_sql(self, score: str) -> str:
        if self.intercept is not None and self.slope is not None:
            index = score if self.scale else f"-{_log_odds_of_good(score)}"
            return logistic_sql(f"{literal(self.intercept)} + {literal(self.slope)} * ({index})")
        if not self.scale:
            return score
        return logistic_sql(f"({literal(self.scale.offset)} - {score}) / {literal(self.scale.factor)}")


class Unfitted(Model):
    """Stands in for a first model while the development sample has no outcomes to fit it to."""

    kind: Literal["unfitted"] = "unfitted"
    family: str = "not fitted yet"
    higher_is: Literal["safer"] = "safer"
    reason: str

    @property
    def inputs(self) -> dict[str, bool]:
        return {}

    @property
    def unfitted_reason(self) -> str:
        return self.reason

    @property
    def has_pds(self) -> bool:
        return False

    def score_sql(self, column: ColumnSql) -> str:
        return "cast(null as double)"

    def pd_sql(self, score: str) -> str:
        return "cast(null as double)"


def _log_odds_of_good(pd: str) -> str:
    # A PD of exactly 0 or 1 has no odds. least() and greatest() skip nulls, hence the case.
    inside = f"least(greatest({pd}, 1e-15), 1 - 1e-15)"
    return f"(case when {pd} is not null then ln((1 - {inside}) / {inside}) end)"
