from dataclasses import dataclass
from typing import Literal

from monitoring.checks.calibration.result import PdTest
from monitoring.checks.colours import Tested, worst
from monitoring.checks.discrimination.result import Ranking
from monitoring.results import Status


@dataclass(frozen=True, kw_only=True)
class GroupStability(Tested):
    accounts: int
    share: float | None
    development_share: float | None
    mean_score: float | None
    development_mean_score: float | None
    psi: float | None
    reason: str | None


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


# By the lender's column.
Groups = dict[str, list[Group]]


def groups_status(found: Groups) -> Status:
    return worst(group.status for groups in found.values() for group in groups)
