"""Calendar months, the only unit of time in monitoring."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import overload

from monitoring.errors import SettingsError


@dataclass(frozen=True, order=True)
class Month:
    """A month, counted from January of year 0 so that SQL can do the same arithmetic."""

    number: int

    @classmethod
    def of(cls, year: int, month: int) -> "Month":
        return cls(year * 12 + month - 1)

    @classmethod
    def parse(cls, text: "str | Month") -> "Month":
        found = re.fullmatch(r"([12][0-9]{3})-(0[1-9]|1[0-2])", str(text).strip())
        if not found:
            raise SettingsError(f'"{text}" is not a month. Write it as YYYY-MM, such as 2024-03.')
        return cls.of(int(found[1]), int(found[2]))

    @property
    def year(self) -> int:
        return self.number // 12

    @property
    def month(self) -> int:
        return self.number % 12 + 1

    def through(self, last: "Month") -> list["Month"]:
        """This month to `last`, both included; empty if `last` is earlier."""
        return [Month(number) for number in range(self.number, last.number + 1)]

    def __add__(self, months: int) -> "Month":
        return Month(self.number + months)

    @overload
    def __sub__(self, other: int) -> "Month": ...
    @overload
    def __sub__(self, other: "Month") -> int: ...
    def __sub__(self, other: "int | Month") -> "Month | int":
        return self.number - other.number if isinstance(other, Month) else Month(self.number - other)

    def __str__(self) -> str:
        return f"{self.year:04d}-{self.month:02d}"


def span(months: Sequence[Month]) -> list[str] | None:
    """The first and the last month, as results give them."""
    return [str(min(months)), str(max(months))] if months else None


def holes(months: Sequence[Month]) -> list[str]:
    """The months between the first and the last that are not among them."""
    present = set(months)
    return [str(m) for m in min(months).through(max(months)) if m not in present] if months else []


def in_words(months: Sequence[Month]) -> str:
    """Months for a message, with runs shortened: "2024-01 to 2024-03, 2024-07"."""
    present = set(months)
    firsts = sorted(m for m in present if m - 1 not in present)
    lasts = sorted(m for m in present if m + 1 not in present)
    return ", ".join(str(a) if a == b else f"{a} to {b}" for a, b in zip(firsts, lasts, strict=True))
