"""Models that Scorewatch knows only by a column of the lender's files, and one that is yet to be fitted."""

from collections.abc import Sequence
from typing import Any, ClassVar, Literal, Self

import numpy as np

from monitoring.models.binning.woe import Floats
from monitoring.models.model import Model
from monitoring.models.scorecard.links import logistic_sql, pd_of
from monitoring.models.scorecard.model import DEFAULT_SCALE, SCORE_DECIMALS, rounded_scores
from monitoring.models.sql import NULL, ColumnSql
from monitoring.settings import Scale
from monitoring.warehouse.sqltext import literal

# A PD of exactly 0 or 1 has no odds.
MIN_PD = 1e-15


class _External(Model):
    column: str
    special: tuple[float, ...] = ()

    @property
    def inputs(self) -> dict[str, bool]:
        return {self.column: True}

    @property
    def is_external(self) -> bool:
        return True

    @property
    def codes(self) -> dict[str, set[float]]:
        return {self.column: set(self.special)}

    @property
    def amounts(self) -> dict[str, Sequence[float]]:
        return {f"the {name}": [getattr(self, name) or 0] for name in ("intercept", "slope")}

    def _values(self, rows: Any) -> Floats:
        values = np.asarray(rows[self.column], dtype=float)
        return np.where(np.isin(values, self.special), np.nan, values)

    def _value_sql(self, column: ColumnSql) -> str:
        value, codes = column(self.column, True), ", ".join(map(literal, self.special))
        return f"CASE WHEN {value} NOT IN ({codes}) THEN {value} END" if codes else value


class ScoreColumn(_External):
    """An external score. Its PDs come from a logit of the development outcome on it."""

    section: ClassVar[str] = "score_column"

    kind: Literal["score column"] = "score column"
    family: str = "score column"
    higher_is: Literal["safer", "riskier"]
    intercept: float | None = None
    slope: float | None = None

    def scores(self, rows: Any) -> Floats:
        return self._values(rows)

    def score_sql(self, column: ColumnSql) -> str:
        return self._value_sql(column)

    def safer_sql(self, column: ColumnSql) -> str:
        score = self.score_sql(column)
        return score if self.higher_is == "safer" else f"0e0 - ({score})"

    @property
    def score_notes(self) -> tuple[str, ...]:
        notes = []
        if self.higher_is == "riskier":
            notes.append(f'"{self.column}" is higher for riskier accounts, so the score is minus its value.')
        if not self.has_pds:
            notes.append("The PDs are blank: the development outcomes could not give this score any.")
        return tuple(notes)

    def pds(self, scores: Floats) -> Floats:
        if self.intercept is None or self.slope is None:
            return np.full(len(scores), np.nan)
        return _logistic(self.intercept + self.slope * scores)

    def pd_sql(self, score: str) -> str:
        if self.intercept is None or self.slope is None:
            return NULL
        return logistic_sql(f"{literal(self.intercept)} + {literal(self.slope)} * {score}")

    @property
    def has_pds(self) -> bool:
        return self.intercept is not None and self.slope is not None

    def with_calibration(self, intercept: float, slope: float) -> Self:
        return self.model_copy(update={"intercept": intercept, "slope": slope})


class PdColumn(_External):
    """An external PD. It is its own score, unless the rating grades are in points on a `scale`."""

    section: ClassVar[str] = "pd_column"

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
    def pd_column(self) -> tuple[str, tuple[float, ...]]:
        return self.column, self.special

    def scores(self, rows: Any) -> Floats:
        pds = self._values(rows)
        return rounded_scores(self.scale.offset - self.scale.factor * _log_odds(pds)) if self.scale else pds

    def score_sql(self, column: ColumnSql) -> str:
        return self.safer_sql(column) if self.scale else self._value_sql(column)

    def safer_sql(self, column: ColumnSql) -> str:
        scale, log_odds = self.scale or DEFAULT_SCALE, _log_odds_of_good_sql(self._value_sql(column))
        return f"ROUND({literal(scale.offset)} + {literal(scale.factor)} * {log_odds}, {SCORE_DECIMALS})"

    @property
    def score_notes(self) -> tuple[str, ...]:
        return (f'The score is "{self.column}" turned into points, so that higher is safer.',)

    def pds(self, scores: Floats) -> Floats:
        if self.intercept is not None and self.slope is not None:
            return _logistic(self.intercept + self.slope * self._calibration_index(scores))
        return _logistic((self.scale.offset - scores) / self.scale.factor) if self.scale else scores

    def pd_sql(self, score: str) -> str:
        if self.intercept is not None and self.slope is not None:
            index = score if self.scale else f"-{_log_odds_of_good_sql(score)}"
            return logistic_sql(f"{literal(self.intercept)} + {literal(self.slope)} * ({index})")
        if not self.scale:
            return score
        return logistic_sql(f"({literal(self.scale.offset)} - {score}) / {literal(self.scale.factor)}")

    @property
    def pd_months(self) -> int | None:
        return self.months

    def with_calibration(self, intercept: float, slope: float) -> Self:
        # The new PDs are for the outcome window, whatever the column's own horizon.
        return self.model_copy(update={"intercept": intercept, "slope": slope, "months": None})

    def _calibration_index(self, scores: Any) -> Any:
        return scores if self.scale else _log_odds(scores)


class Unfitted(Model):
    """Stands in for a first model while the development sample has no outcomes to fit it to."""

    kind: Literal["unfitted"] = "unfitted"
    family: str = "not fitted yet"
    higher_is: Literal["safer"] = "safer"
    reason: str

    @property
    def inputs(self) -> dict[str, bool]:
        return {}

    def scores(self, rows: Any) -> Floats:
        return np.full(len(rows), np.nan)

    def score_sql(self, column: ColumnSql) -> str:
        return NULL

    @property
    def unfitted_reason(self) -> str:
        return self.reason

    def pds(self, scores: Floats) -> Floats:
        return np.full(len(scores), np.nan)

    def pd_sql(self, score: str) -> str:
        return NULL

    @property
    def has_pds(self) -> bool:
        return False


def _logistic(log_odds: Floats) -> Floats:
    # An account that has no score is NaN.
    with np.errstate(invalid="ignore"):
        return pd_of(log_odds, "logit")


def _log_odds(pds: Floats) -> Floats:
    inside = np.clip(pds, MIN_PD, 1 - MIN_PD)
    return np.log(inside / (1 - inside))


def _log_odds_of_good_sql(pd: str) -> str:
    # LEAST and GREATEST skip nulls, hence the CASE.
    inside = f"LEAST(GREATEST({pd}, {MIN_PD}), 1 - {MIN_PD})"
    return f"(CASE WHEN {pd} IS NOT NULL THEN LN((1 - {inside}) / {inside}) END)"
