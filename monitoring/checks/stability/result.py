from dataclasses import dataclass, field

from monitoring.checks.colours import Tested, at_most_amber, worst
from monitoring.results import OMIT_IF_NONE, Span, Status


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
class Shift(Tested):
    psi: float | None = None
    critical_psi: float | None = None
    chi_square: float | None = None
    degrees_of_freedom: int | None = None
    reason: str | None = None
    bins: list[BinShift] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class CharacteristicShift(Shift):
    points_shift: float | None
    in_model: bool
    # Accounts that matched no bin of the scorecard.
    unmatched: int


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
    # Only until it has been judged.
    p_value: float | None = field(default=None, metadata=OMIT_IF_NONE)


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
        return worst(at_most_amber(each.status) for each in self.characteristics.values())
