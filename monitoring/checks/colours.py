"""What every colour rests on. Green is within the limit; amber and red are outside it, significantly."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Literal, Protocol, TypeVar

from monitoring.rendering.wording import reads
from monitoring.results import NOT_STORED, Status
from monitoring.stats.significance import holm

# A result records which rules judged it. Any change to a colour, or to a figure that `verify` replays, needs a
# new number, and the old rules kept as in first_rules.py.
FIRST_RULES, RULES = 1, 2

ALARMS: tuple[Status, ...] = ("red", "amber")

Family = Literal["stability", "whole book", "parts", "protected groups", "gaps"]
# Each family's share of alpha, so that many small tests cannot drown the few that matter. Only the first three
# colour a month.
SHARES: dict[Family, float] = {
    "stability": 0.4,
    "whole book": 0.4,
    "parts": 0.2,
    "protected groups": 0.2,
    "gaps": 0.4,
}
INCONCLUSIVE = "inconclusive: "
NEVER = "the development sample is too small to settle a gap of this size"


class HasPValue(Protocol):
    @property
    def p_value(self) -> float | None: ...


@dataclass(frozen=True, kw_only=True)
class Tested:
    """A figure with a test and a colour. It is grey until it has been judged."""

    p_value: float | None = None
    significant: bool = False
    status: Status = "grey"
    # Outside its limit, but not significant.
    inconclusive: bool = False
    reason: str | None = None
    # What would settle it, at a level of significance.
    settled_by: Callable[[float], str] | None = field(default=None, compare=False, metadata=NOT_STORED)

    @property
    def way_to_settle(self) -> str:
        """For one that is inconclusive."""
        return (self.reason or "").removeprefix(INCONCLUSIVE)

    @property
    def word(self) -> str:
        return reads(self.status, [self])


AnyTest = TypeVar("AnyTest", bound=Tested)


class Significance:
    """Holm's correction within each family."""

    def __init__(self, tests: Iterable[tuple[Family, HasPValue]], alpha: float) -> None:
        # Kept, since a test is known by its identity: two in different families may be equal.
        self._tests = list(tests)
        self._levels: dict[int, float] = {}
        self._significant: set[int] = set()
        for family, share in SHARES.items():
            p_values = {
                id(test): test.p_value
                for own, test in self._tests
                if own == family and test.p_value is not None
            }
            found = holm(p_values, alpha * share)
            self._significant |= found
            self._levels |= dict.fromkeys(p_values, alpha * share / max(len(p_values) - len(found), 1))

    def of(self, test: HasPValue) -> bool:
        return id(test) in self._significant

    def colour(self, test: AnyTest, outside: Status | None) -> AnyTest:
        """`outside` is the colour that its size alone would give it, or None within the limit."""
        if test.p_value is None:
            return test
        if outside and not self.of(test):
            return self.unproven(test)
        return replace(test, significant=self.of(test), status=outside or "green")

    def unproven(self, test: AnyTest) -> AnyTest:
        """It would have to reach the next of Holm's levels, with the rest of its family as they are."""
        why = test.settled_by(self._levels[id(test)]) if test.settled_by else "it is not significant"
        return replace(inconclusive(test, why), significant=self.of(test))


def inconclusive(test: AnyTest, why: str) -> AnyTest:
    return replace(test, status="grey", inconclusive=True, reason=INCONCLUSIVE + why)


def more_needed(size: int, noun: str, growth: Callable[[float], float | None]) -> Callable[[float], str]:
    """A figure's `settled_by`, from how many times its sample of `size` would have to grow."""

    def at(level: float) -> str:
        if (times := growth(level)) is None:
            return NEVER
        more = max(size * (times - 1), 1)
        step = 10 ** max(math.floor(math.log10(more)) - 1, 0)
        more = math.ceil(more / step) * step
        return f"about {more:,} more {noun}{'s' * (more > 1)} would settle it"

    return at


def worst(statuses: Iterable[Status]) -> Status:
    """Grey only where nothing could be judged."""
    order: tuple[Status, ...] = ("grey", "green", "amber", "red")
    return max(statuses, key=order.index, default=order[0])


def combined(tests: Iterable[Tested]) -> Status:
    """The worst of several, but not green while any is inconclusive."""
    tests = list(tests)
    status = worst(each.status for each in tests)
    return "grey" if status == "green" and any(each.inconclusive for each in tests) else status


def at_most_amber(status: Status) -> Status:
    """For a part of the book: a characteristic, a grade or a segment."""
    return "amber" if status == "red" else status
