from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from monitoring.checks.calibration.result import PdTest
from monitoring.checks.colours import Tested, worst
from monitoring.checks.discrimination.result import Ranking
from monitoring.checks.stability.result import PsiTest
from monitoring.results import Status


@dataclass(frozen=True, kw_only=True)
class GroupStability(PsiTest):
    accounts: int
    share: float | None
    development_share: float | None
    mean_score: float | None
    development_mean_score: float | None


@dataclass(frozen=True, kw_only=True)
class GroupDiscrimination(Ranking, Tested):
    development_gini: float | None
    against: Literal["development", "floor"]


@dataclass(frozen=True, kw_only=True)
class Group:
    group: str
    status: Status = "grey"
    stability: GroupStability
    discrimination: GroupDiscrimination
    # None where the model has no PDs.
    calibration: PdTest | None

    @property
    def tests(self) -> list[Tested]:
        return [each for each in (self.stability, self.discrimination, self.calibration) if each]

    @property
    def is_inconclusive(self) -> bool:
        return self.status == "grey" and any(each.inconclusive for each in self.tests)


# By the lender's column.
Groups = dict[str, list[Group]]
# Segments, or protected groups.
AnyGroups = Mapping[str, Sequence[Group]]


def groups_status(found: AnyGroups) -> Status:
    every = [group for groups in found.values() for group in groups]
    status = worst(group.status for group in every)
    return "grey" if status == "green" and any(group.is_inconclusive for group in every) else status
