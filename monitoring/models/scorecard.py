"""A scorecard: points for each bin of each characteristic, and the link from their sum to a PD."""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from monitoring.models.bins import Binning, Stored, key_sql
from monitoring.settings import Scale
from monitoring.warehouse.sqltext import literal

# Gives the SQL for a column, from its name and whether it is a number.
ColumnSql = Callable[[str, bool], str]

# Sums are rounded so that 0.1 + 0.2 and 0.3 tie, and fall in the same band.
SCORE_DECIMALS = 8

DEFAULT_SCALE = Scale()


class Characteristic(Binning):
    """A binning with points for each bin. A value that no bin takes gets the lowest."""

    points: tuple[float, ...]

    def points_sql(self, column: ColumnSql) -> str:
        value = column(self.name, self.numeric)
        answers = [literal(points) for points in self.points]
        return self.case_sql(value if self.numeric else key_sql(value), answers, literal(min(self.points)))

    def points_for(self, values: Any) -> NDArray[np.float64]:
        return np.array([*self.points, min(self.points)])[self.positions(values)]


class Scorecard(Stored):
    """Higher scores are safer: score = offset + factor x ln(odds of good)."""

    kind: Literal["scorecard"] = "scorecard"
    family: str = "points table"
    characteristics: tuple[Characteristic, ...]
    scale: Scale = Scale()

    @property
    def higher_is(self) -> str:
        return "safer"

    @property
    def inputs(self) -> dict[str, bool]:
        """The columns that it reads, and whether each is a number."""
        return {each.name: each.numeric for each in self.characteristics}

    def score_sql(self, column: ColumnSql) -> str:
        terms = " + ".join(each.points_sql(column) for each in self.characteristics)
        return f"round({terms}, {SCORE_DECIMALS})"

    def pd_sql(self, score: str) -> str:
        return logistic_sql(f"({literal(self.scale.offset)} - {score}) / {literal(self.scale.factor)}")

    def scores(self, rows: Any) -> NDArray[np.float64]:
        """The score of each row of a data frame."""
        total = np.zeros(len(rows))
        for each in self.characteristics:
            total += each.points_for(rows[each.name])
        return np.round(total, SCORE_DECIMALS)

    def pds(self, scores: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.exp(-np.logaddexp(0, (scores - self.scale.offset) / self.scale.factor))


def logistic_sql(log_odds: str) -> str:
    return f"1 / (1 + exp(-({log_odds})))"
