"""Special codes: numbers in a lender's column that are not amounts."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

from monitoring.errors import SettingsError
from monitoring.names import heading_key
from monitoring.warehouse.sqltext import literal

# Each a number for every column or "COL=VALUE"; or else the codes of each column.
GivenCodes = Sequence[float | str] | Mapping[str, float | Sequence[float]]


@dataclass(frozen=True)
class SpecialCodes:
    """As --special gives them."""

    everywhere: tuple[float, ...] = ()
    by_column: Mapping[str, tuple[float, ...]] = field(default_factory=dict)

    @classmethod
    def parse(cls, given: GivenCodes) -> Self:
        if isinstance(given, Mapping):
            given = [f"{name}={code}" for name, codes in given.items() for code in as_tuple(codes)]
        codes: dict[str, tuple[float, ...]] = {}
        for each in as_tuple(given):
            name, _, value = str(each).rpartition("=")
            try:
                code = float(value)
            except ValueError:
                code = math.nan
            if not math.isfinite(code):
                raise SettingsError(f'--special takes a number, or COL=NUMBER, but got "{each}".')
            codes[name] = (*codes.get(name, ()), code)
        return cls(codes.pop("", ()), codes)

    def of(self, column: str) -> tuple[float, ...]:
        own = (codes for name, codes in self.by_column.items() if heading_key(name) == heading_key(column))
        return tuple(dict.fromkeys(sum(own, self.everywhere)))


def as_tuple(given: Any) -> tuple[Any, ...]:
    """An argument that can be repeated, given once or several times."""
    if given is None:
        return ()
    return tuple(given) if isinstance(given, Iterable) and not isinstance(given, str) else (given,)


def amount_sql(value: str, special: Iterable[float]) -> str:
    """The value, or null where it is a special code."""
    codes = ", ".join(map(literal, special))
    return f"case when {value} not in ({codes}) then {value} end" if codes else value
