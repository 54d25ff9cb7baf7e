"""A scorecard: points for each bin of each characteristic, and the link from their sum to a PD."""

from collections.abc import Iterable, Sequence
from typing import Any, ClassVar, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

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
FLAT_POINTS = 0.1
# What a table calls the points that every account gets.
BASE_POINTS = "basepoints"
# The usual codes for "not known".
NINES = {10.0**digits - 1 for digits in range(2, 16)}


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
        return self.points_among(range(len(self.bins)))

    @property
    def is_flat(self) -> bool:
        """Whether its points differ by no more than rounding."""
        fewest, most = self.points_range
        return round(most - fewest, SCORE_DECIMALS) <= FLAT_POINTS

    @property
    def is_best_if_missing(self) -> bool:
        """Whether a blank scores as well as anything that an applicant could reach."""
        blank = self.points_for([np.nan])[0]
        return bool(blank >= self.points_among(self.reachable())[1] and blank > self.points_range[0])

    def points_among(self, positions: Iterable[int]) -> tuple[float, float]:
        """The fewest and the most points in some of the bins."""
        rates = self.rates
        ends = [
            self.points[i] + rates[i] * (end or 0)
            for i in positions
            for end in (self.bins[i].low, self.bins[i].high)
        ]
        return min(ends), max(ends)

    def ordinary_numbers(self, special: Sequence[float] = ()) -> dict[float, int]:
        """The listed numbers that are not special codes, each with its bin.

        A lender's table may list ordinary numbers as it lists codes, such as 0 before [1,3). One is taken for
        ordinary unless it is `special`, negative, all nines, inside an interval or beyond their last edge.
        """
        spans = [
            (-np.inf if bin.low is None else bin.low, np.inf if bin.high is None else bin.high)
            for bin in self.bins
            if bin.kind == "interval"
        ]
        last_edge = max((low if high == np.inf else high for low, high in spans), default=np.inf)

        def is_ordinary(code: float) -> bool:
            is_inside = any(low <= code < high for low, high in spans)
            return 0 <= code <= last_edge and not (is_inside or code in special or code in NINES)

        return {code: i for i, bin in enumerate(self.bins) for code in bin.codes if is_ordinary(code)}

    def reachable(self, special: Sequence[float] = ()) -> list[int]:
        """The bins that an applicant could aim for: not those of missing values or special codes."""
        listed = set(self.ordinary_numbers(special).values())
        # Beside an interval with no upper end, `other` is left with no ordinary number.
        has_rest = all(bin.high is not None for bin in self.bins if bin.kind == "interval")
        found = [
            i
            for i, bin in enumerate(self.bins)
            if bin.kind == "interval" or bin.categories or i in listed or (bin.kind == "other" and has_rest)
        ]
        return found or list(range(len(self.bins)))

    def points_sql(self, column: ColumnSql, depth: int) -> str:
        value = column(self.name, self.numeric)
        results = [
            f"{literal(points)} + {literal(rate)} * {value}" if rate else literal(points)
            for points, rate in zip(self.points, self.rates, strict=True)
        ]
        lowest = literal(self.points_range[0])
        if self.numeric:
            return self.case_sql(value, results, lowest, depth)
        return self.constants_sql(key_sql(value), results, lowest, depth)

    def points_for(self, values: Any) -> NDArray[np.float64]:
        positions = self.positions(values)
        points = np.array([*self.points, self.points_range[0]])[positions]
        if not self.is_raw:
            return points
        rates = np.array([*self.per_unit, 0])[positions]
        return points + rates * np.where(rates == 0, 0, np.asarray(values, dtype=float))


def rounded_sql(points: str, characteristics: Iterable[Characteristic]) -> str:
    # Spark's form of ROUND cannot hold a subquery, and PostgreSQL's cannot take a double.
    if any(each.is_looked_up or each.is_raw for each in characteristics):
        return f"(FLOOR(({points}) * 1e{SCORE_DECIMALS} + 0.5e0) / 1e{SCORE_DECIMALS})"
    return f"ROUND({points}, {SCORE_DECIMALS})"


class Scorecard(Model):
    """Higher scores are safer: score = offset - factor x index, where the link turns the index into a PD."""

    section: ClassVar[str] = "scorecard"

    kind: Literal["scorecard"] = "scorecard"
    family: str = "points table"
    characteristics: tuple[Characteristic, ...]
    scale: Scale = Scale()
    link: Link = "logit"
    # Points that every account gets. A fitted card shares them out among its characteristics.
    base_points: float = Field(default=0, exclude_if=lambda points: not points)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.characteristics:
            raise ValueError("a scorecard needs a characteristic")
        return self

    @property
    def higher_is(self) -> str:
        return "safer"

    @property
    def inputs(self) -> dict[str, bool]:
        return {each.name: each.numeric for each in self.characteristics}

    @property
    def points_table(self) -> tuple[Characteristic, ...]:
        return self.characteristics

    @property
    def amounts(self) -> dict[str, Sequence[float]]:
        return {"the base points": [self.base_points]} | {
            f'the points of "{each.name}"': [*each.points, *each.points_range]
            for each in self.characteristics
            if each.bins
        }

    def with_spellings(self, spell: Speller) -> Self:
        def respelt(each: Characteristic) -> Characteristic:
            bins = tuple(bin.with_categories(spell(each.name, bin.categories)) for bin in each.bins)
            return each.model_copy(update={"bins": bins})

        return self.model_copy(update={"characteristics": tuple(map(respelt, self.characteristics))})

    def with_calibration(self, intercept: float, slope: float) -> Self:
        return self.model_copy(update={"scale": scale_of(intercept, slope), "link": "logit"})

    def score_sql(self, column: ColumnSql) -> str:
        base = [literal(self.base_points)] if self.base_points else []
        terms = f"{new_line(2)}+ ".join(base + [each.points_sql(column, 2) for each in self.characteristics])
        return rounded_sql(new_line(2) + terms, self.characteristics)

    def pd_sql(self, score: str) -> str:
        offset, factor = offset_and_factor(self.scale, self.link)
        index = f"({literal(offset)} - {score}) / {literal(factor)}"
        return logistic_sql(index) if self.link == "logit" else normal_sql(index)

    def scores(self, rows: Any) -> NDArray[np.float64]:
        total = np.full(len(rows), float(self.base_points))
        for each in self.characteristics:
            total += each.points_for(rows[each.name])
        return rounded_scores(total)

    def pds(self, scores: NDArray[np.float64]) -> NDArray[np.float64]:
        offset, factor = offset_and_factor(self.scale, self.link)
        return pd_of((offset - scores) / factor, self.link)
