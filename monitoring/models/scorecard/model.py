"""A scorecard: points for each bin of each characteristic, and the link from their sum to a PD."""

from typing import Any, ClassVar, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import model_validator

from monitoring.models.binning.bins import Binning, key_sql
from monitoring.models.model import Model, Speller
from monitoring.models.recalibration import scale_of
from monitoring.models.scorecard.links import Link, logistic_sql, normal_sql, offset_and_factor, pd_of
from monitoring.models.sql import ColumnSql, new_line
from monitoring.settings import Scale
from monitoring.warehouse.sqltext import literal

# Sums are rounded so that 0.1 + 0.2 and 0.3 tie, and fall in the same band.
SCORE_DECIMALS = 8

DEFAULT_SCALE = Scale()


def rounded_scores(scores: NDArray[Any]) -> NDArray[np.float64]:
    """Halves round away from zero, as in SQL."""
    return np.trunc(scores * 10.0**SCORE_DECIMALS + np.copysign(0.5, scores)) / 10.0**SCORE_DECIMALS


class Characteristic(Binning):
    """A binning with points for each bin. A value that matches no bin gets the lowest.

    A raw number also has `per_unit` for each bin, and scores points + per_unit x value.
    """

    points: tuple[float, ...]
    per_unit: tuple[float, ...] = ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.points) != len(self.bins) or len(self.per_unit) not in (0, len(self.bins)):
            raise ValueError(f'"{self.name}" needs points for each of its bins')
        if any(rate and None in (bin.low, bin.high) for bin, rate in zip(self.bins, self.rates, strict=True)):
            raise ValueError(f'in "{self.name}", only an interval with two ends can have points per unit')
        return self

    @property
    def is_raw(self) -> bool:
        return any(self.per_unit)

    @property
    def rates(self) -> tuple[float, ...]:
        """Each bin's points per unit."""
        return self.per_unit or (0.0,) * len(self.bins)

    @property
    def points_range(self) -> tuple[float, float]:
        """The fewest and the most points that any value can get."""
        ends = [
            points + rate * (end or 0)
            for bin, points, rate in zip(self.bins, self.points, self.rates, strict=True)
            for end in (bin.low, bin.high)
        ]
        return min(ends), max(ends)

    def points_sql(self, column: ColumnSql, depth: int) -> str:
        value = column(self.name, self.numeric)
        results = [
            f"{literal(points)} + {literal(rate)} * {value}" if rate else literal(points)
            for points, rate in zip(self.points, self.rates, strict=True)
        ]
        lowest = literal(self.points_range[0])
        return self.case_sql(value if self.numeric else key_sql(value), results, lowest, depth)

    def points_for(self, values: Any) -> NDArray[np.float64]:
        positions = self.positions(values)
        points = np.array([*self.points, self.points_range[0]])[positions]
        if not self.is_raw:
            return points
        rates = np.array([*self.per_unit, 0])[positions]
        return points + rates * np.where(rates == 0, 0, np.asarray(values, dtype=float))


class Scorecard(Model):
    """Higher scores are safer: score = offset - factor x index, where the link turns the index into a PD."""

    section: ClassVar[str] = "scorecard"

    kind: Literal["scorecard"] = "scorecard"
    family: str = "points table"
    characteristics: tuple[Characteristic, ...]
    scale: Scale = Scale()
    link: Link = "logit"

    @property
    def higher_is(self) -> str:
        return "safer"

    @property
    def inputs(self) -> dict[str, bool]:
        return {each.name: each.numeric for each in self.characteristics}

    @property
    def points_table(self) -> tuple[Characteristic, ...]:
        return self.characteristics

    def with_spellings(self, spell: Speller) -> Self:
        def respelt(each: Characteristic) -> Characteristic:
            bins = tuple(bin.with_categories(spell(each.name, bin.categories)) for bin in each.bins)
            return each.model_copy(update={"bins": bins})

        return self.model_copy(update={"characteristics": tuple(map(respelt, self.characteristics))})

    def with_calibration(self, intercept: float, slope: float) -> Self:
        return self.model_copy(update={"scale": scale_of(intercept, slope), "link": "logit"})

    def score_sql(self, column: ColumnSql) -> str:
        terms = f"{new_line(2)}+ ".join(each.points_sql(column, 2) for each in self.characteristics)
        return f"ROUND({new_line(2)}{terms}, {SCORE_DECIMALS})"

    def pd_sql(self, score: str) -> str:
        offset, factor = offset_and_factor(self.scale, self.link)
        index = f"({literal(offset)} - {score}) / {literal(factor)}"
        return logistic_sql(index) if self.link == "logit" else normal_sql(index)

    def scores(self, rows: Any) -> NDArray[np.float64]:
        total = np.zeros(len(rows))
        for each in self.characteristics:
            total += each.points_for(rows[each.name])
        return rounded_scores(total)

    def pds(self, scores: NDArray[np.float64]) -> NDArray[np.float64]:
        offset, factor = offset_and_factor(self.scale, self.link)
        return pd_of((offset - scores) / factor, self.link)
