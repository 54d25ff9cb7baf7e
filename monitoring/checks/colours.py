"""What every check's colour rests on. Each needs a change both significant and material, except the Gini floor."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, Protocol

from monitoring.results import Status
from monitoring.stats.significance import holm

ALARMS: tuple[Status, ...] = ("red", "amber")

# Protected groups do not colour the month, so they are tested among themselves.
Family = Literal["stability", "outcomes", "protected stability", "protected outcomes"]


class HasPValue(Protocol):
    @property
    def p_value(self) -> float | None: ...


@dataclass(frozen=True, kw_only=True)
class Tested:
    """A figure with a test and a colour. It is grey until it has been judged."""

    p_value: float | None = None
    significant: bool = False
    status: Status = "grey"


class Significance:
    """Holm's correction within each family. Two families can colour a month, so each gets half of alpha."""

    def __init__(self, tests: Iterable[tuple[Family, HasPValue]], alpha: float) -> None:
        # Kept, since a test is known by its identity: two in different families may be equal.
        self._tests = list(tests)
        families: dict[Family, dict[int, float]] = {}
        for family, test in self._tests:
            if test.p_value is not None:
                families.setdefault(family, {})[id(test)] = test.p_value
        self._significant = {each for p_values in families.values() for each in holm(p_values, alpha / 2)}

    def of(self, test: HasPValue) -> bool:
        return id(test) in self._significant


def worst(statuses: Iterable[Status]) -> Status:
    """Grey only where nothing could be judged."""
    order: tuple[Status, ...] = ("grey", "green", "amber", "red")
    return max(statuses, key=order.index, default=order[0])


def at_most_amber(status: Status) -> Status:
    """For a part of the book: a characteristic, a grade or a segment."""
    return "amber" if status == "red" else status


def overall(statuses: Iterable[Status], gini: Status) -> Status:
    """The worst, but never green unless Gini could be judged."""
    status = worst(statuses)
    return "grey" if status == "green" and gini == "grey" else status
