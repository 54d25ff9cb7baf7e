"""Bins of a characteristic, and which bin takes a value, in SQL and in NumPy alike."""

import bisect
import itertools
import math
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, Field

from monitoring.models.sql import case, lookup
from monitoring.names import category_key
from monitoring.warehouse.sqltext import literal

NO_BIN = -1
# Up to this many edges, comparing a number with each is quicker than a binary search.
FEW_EDGES = 100
# SQL tries the branches of a CASE in turn, so more bins of categories than this are looked up in a table.
FEW_BINS = 100


class Stored(BaseModel):
    """Something kept as JSON."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Bin(Stored):
    """An interval [low, high), a set of values, or `other`, which takes all that no other bin takes."""

    kind: Literal["interval", "values", "other"] = "values"
    low: float | None = None
    high: float | None = None
    categories: tuple[str, ...] = ()
    codes: tuple[float, ...] = ()
    missing: bool = False
    # How an interval was written. For "(" and "]", `low` and `high` are the next number above the written end.
    ends: Literal["[)", "(]", "[]", "()"] = Field(default="[)", exclude_if=lambda ends: ends == "[)")

    @property
    def written_ends(self) -> tuple[float | None, float | None]:
        low, high = (
            math.nextafter(edge, -math.inf) if edge is not None and bracket in "(]" else edge
            for edge, bracket in zip((self.low, self.high), self.ends, strict=True)
        )
        return low, high

    @property
    def label(self) -> str:
        """The bin as a points table writes it."""
        if self.kind == "other":
            return "other"
        if self.kind == "interval":
            low, high = self.written_ends
            ends = ("-inf" if low is None else number_text(low), "inf" if high is None else number_text(high))
            return f"{self.ends[0]}{','.join(ends)}{self.ends[1]}"
        values = [*map(category_text, self.categories), *map(number_text, self.codes)]
        return "|".join(values + ["missing"] * self.missing)

    def with_categories(self, categories: tuple[str, ...]) -> "Bin":
        return self.model_copy(update={"categories": categories})

    def condition_sql(self, value: str) -> str:
        if self.kind == "interval":
            signs = (">=" if self.ends[0] == "[" else ">", "<" if self.ends[1] == ")" else "<=")
            limits = zip(signs, self.written_ends, strict=True)
            tests = [f"{value} {sign} {literal(edge)}" for sign, edge in limits if edge is not None]
            return " AND ".join(tests) or f"{value} IS NOT NULL"
        listed = [literal(category_key(name)) for name in self.categories] + [*map(literal, self.codes)]
        tests = [f"{value} IN ({', '.join(listed)})"] if listed else []
        return " OR ".join(tests + [f"{value} IS NULL"] * self.missing)


MISSING = Bin(missing=True)
OTHER = Bin(kind="other")


class Binning(Stored):
    """A characteristic's bins. Listed values go before intervals, and `other` goes last."""

    name: str
    numeric: bool
    bins: tuple[Bin, ...] = ()

    @property
    def fallback(self) -> int:
        """The position of `other`, or NO_BIN."""
        return next((i for i, bin in enumerate(self.bins) if bin.kind == "other"), NO_BIN)

    @property
    def is_looked_up(self) -> bool:
        return not self.numeric and len(self.bins) > FEW_BINS

    def _by_precedence(self) -> list[tuple[int, Bin]]:
        return [
            (i, bin) for kind in ("values", "interval") for i, bin in enumerate(self.bins) if bin.kind == kind
        ]

    def case_sql(self, value: str, results: Sequence[str], otherwise: str, depth: int = 0) -> str:
        """SQL for the result of the bin that takes `value`: a number, or a category's key."""
        last = otherwise if self.fallback == NO_BIN else results[self.fallback]
        whens = [(bin.condition_sql(value), results[i]) for i, bin in self._by_precedence()]
        return case(whens, last, depth)

    def constants_sql(self, value: str, results: Sequence[str], otherwise: str, depth: int = 0) -> str:
        """As `case_sql`, for categories whose `results` read no column."""
        if not self.is_looked_up:
            return self.case_sql(value, results, otherwise, depth)
        last = otherwise if self.fallback == NO_BIN else results[self.fallback]
        rows = [(literal(key), results[i]) for key, i in self._places().items()]
        found = lookup(f"COALESCE({value}, '')", rows, depth)
        return f"COALESCE({found}, {last})"

    def _places(self) -> dict[str, int]:
        """The bin of each category's key. A missing value's is empty."""
        places = {category_key(name): i for i, bin in enumerate(self.bins) for name in bin.categories}
        places.update(("", i) for i, bin in enumerate(self.bins) if bin.missing)
        return places

    def position_sql(self, value: str) -> str:
        return self.case_sql(value, [str(i) for i in range(len(self.bins))], str(NO_BIN))

    def positions(self, values: Any) -> NDArray[np.intp]:
        """The bin of each value, or NO_BIN. Missing is NaN for numbers, and None or NaN for categories."""
        if not self.numeric:
            return self._category_positions(values)
        numbers = np.asarray(values, dtype=float)
        edges = sorted({edge for bin in self.bins for edge in (bin.low, bin.high) if edge is not None})
        # All the numbers from one edge up to the next share an interval, or lack one.
        places = np.full(len(edges) + 1, self.fallback, dtype=np.intp)
        listed = []
        for position, bin in reversed(self._by_precedence()):
            if bin.kind == "interval":
                first = 0 if bin.low is None else bisect.bisect(edges, bin.low)
                places[first : None if bin.high is None else bisect.bisect(edges, bin.high)] = position
            else:
                listed.append((position, bin))
        found = places.take(_edges_reached(numbers, edges))
        unknown = np.flatnonzero(np.isnan(numbers))
        found[unknown] = self.fallback
        for position, bin in listed:
            if bin.codes:
                found[np.isin(numbers, bin.codes)] = position
            if bin.missing:
                found[unknown] = position
        return found

    def _category_positions(self, values: Any) -> NDArray[np.intp]:
        if hasattr(values, "cat"):
            # A pandas categorical: look up each category once. Its code for missing is -1, the last place.
            return self._category_positions([*values.cat.categories, None])[values.cat.codes.to_numpy()]
        places, fallback = self._places(), self.fallback
        keys = (category_key(value) if isinstance(value, str) else "" for value in values)
        return np.fromiter((places.get(key, fallback) for key in keys), dtype=np.intp)


def _edges_reached(numbers: NDArray[np.float64], edges: Sequence[float]) -> NDArray[Any]:
    if len(edges) > FEW_EDGES:
        return np.searchsorted(edges, numbers, side="right")
    numbers, reached = np.ascontiguousarray(numbers), np.zeros(len(numbers), dtype=np.uint8)
    for edge in edges:
        reached += (numbers >= edge).view(np.uint8)
    return reached


def intervals(edges: Sequence[float]) -> tuple[Bin, ...]:
    """Bins that cover the whole range, cut at `edges`."""
    ends = [None, *edges, None]
    return tuple(Bin(kind="interval", low=low, high=high) for low, high in itertools.pairwise(ends))


def key_sql(column: str) -> str:
    """A category as `Binning` matches it: without case or surrounding spaces, and null if blank."""
    return f"NULLIF(LOWER(TRIM({column})), '')"


def number_text(number: float) -> str:
    """The shortest text that reads back as exactly this number."""
    return repr(float(number) + 0.0).removesuffix(".0")


def category_text(name: str) -> str:
    """A category, in single quotes where it could be taken for a points table's own syntax."""
    # The leading signs are those that would start a formula in a spreadsheet.
    collides = category_key(name) in ("missing", "other") or "|" in name or name.lstrip()[:1] in "[('=+-@"
    return "'" + name.replace("'", "''") + "'" if collides else name
