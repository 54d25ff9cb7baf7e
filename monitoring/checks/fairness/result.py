from dataclasses import dataclass

from monitoring.checks.colours import Tested
from monitoring.checks.segments.result import Group


@dataclass(frozen=True, kw_only=True)
class Gap(Tested):
    """A figure in one group, against the same figure in the other groups of its column."""

    own: float | None = None
    others: float | None = None


@dataclass(frozen=True, kw_only=True)
class Gaps:
    gini: Gap
    # None where the model has no PDs.
    actual_over_expected: Gap | None

    @property
    def tests(self) -> list[Gap]:
        return [each for each in (self.gini, self.actual_over_expected) if each]


@dataclass(frozen=True, kw_only=True)
class ProtectedGroup(Group):
    """Its status is that of its gaps. The first rules had none, and judged it as a segment."""

    gaps: Gaps | None = None

    @property
    def is_inconclusive(self) -> bool:
        tests = self.gaps.tests if self.gaps else []
        return self.status == "grey" and any(each.inconclusive for each in tests)


# By the lender's column.
ProtectedGroups = dict[str, list[ProtectedGroup]]
