from dataclasses import dataclass, field

from monitoring.checks.colours import ALARMS, Tested, at_most_amber, combined
from monitoring.checks.stability.faults import FeedFault
from monitoring.results import NOT_STORED, OMIT_IF_NONE, Span, Status


@dataclass(frozen=True, kw_only=True)
class BinShift:
    bin: str
    development_accounts: int
    accounts: int
    development_share: float
    share: float
    psi: float
    empty: bool = False
    new: bool = False
    points: float | None = None


@dataclass(frozen=True, kw_only=True)
class PsiTest(Tested):
    psi: float | None = None
    # Only where `p_value` is from a permutation test.
    pooled_p_value: float | None = field(default=None, metadata=OMIT_IF_NONE)


@dataclass(frozen=True, kw_only=True)
class Shift(PsiTest):
    critical_psi: float | None = None
    chi_square: float | None = None
    degrees_of_freedom: int | None = None
    bins: list[BinShift] = field(default_factory=list)
    fault: FeedFault | None = None


@dataclass(frozen=True, kw_only=True)
class CharacteristicShift(Shift):
    points_shift: float | None
    in_model: bool
    # Accounts that matched no bin of the scorecard.
    unmatched: int
    # Where a blank gets the card's best points, the development accounts that were scored with it.
    rewarded_blanks: int | None = field(default=None, metadata=NOT_STORED)


@dataclass(frozen=True, kw_only=True)
class DistributionTests:
    mean_score: float | None
    development_mean_score: float | None
    ks: float
    critical_ks: float
    ks_p_value: float
    chi_square: float | None
    degrees_of_freedom: int | None
    critical_chi_square: float | None
    p_value: float | None


@dataclass(frozen=True, kw_only=True)
class PsiReading:
    psi: float | None = None
    status: Status = "grey"
    test: PsiTest = field(default=PsiTest(), metadata=NOT_STORED)

    @property
    def word(self) -> str:
        return "Inconclusive" if self.status == "grey" and self.psi is not None else self.status.capitalize()


@dataclass(frozen=True, kw_only=True)
class PsiHistory:
    months: list[str]
    score: list[PsiReading]
    characteristics: dict[str, list[PsiReading]]


@dataclass(frozen=True, kw_only=True)
class StabilityResult:
    status: Status = "grey"
    accounts: int
    development_accounts: int
    score: Shift
    distribution: DistributionTests | None
    characteristics: dict[str, CharacteristicShift]
    cohorts: Span | None = None
    development_cohorts: Span | None = None
    history: PsiHistory | None = None

    @property
    def characteristics_status(self) -> Status:
        return at_most_amber(combined(self.characteristics.values()))

    @property
    def has_points(self) -> bool:
        """What goes into an external score is unknown."""
        return any(each.in_model for each in self.characteristics.values())

    def accounts_for_alarm(self, name: str) -> bool:
        """Whether a characteristic has shifted, and enough to have moved the score if that has shifted too."""
        own = self.characteristics[name]
        if own.status not in ALARMS or self.score.status not in ALARMS or not self.has_points:
            return own.status in ALARMS
        largest = max(abs(each.points_shift or 0) for each in self.characteristics.values())
        return own.in_model and abs(own.points_shift or 0) >= largest / 3

    @property
    def shifts(self) -> list[Shift]:
        return [self.score, *self.characteristics.values()]
