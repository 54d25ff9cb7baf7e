from dataclasses import dataclass, field

from monitoring.checks.colours import Tested
from monitoring.results import Span, Status
from monitoring.stats.stability import ChiSquare


@dataclass(frozen=True, kw_only=True)
class PdTest(Tested):
    """The bad rate of some accounts against their mean PD. A group that is too small has only its counts."""

    accounts: int
    bads: int
    bad_rate: float | None = None
    mean_pd: float | None = None
    actual_over_expected: float | None = None
    jeffreys_p_value: float | None = None
    binomial_p_value: float | None = None
    limit_bad_rate: float | None = None
    beyond_limit: bool = False
    # `p_value` takes defaults to be independent. This says whether one good or bad year could explain the gap.
    correlated_p_value: float | None = None

    @property
    def is_by_first_rules(self) -> bool:
        """Under them, `p_value` was the correlated one."""
        return self.p_value is not None and self.correlated_p_value is None

    @property
    def excess(self) -> float:
        """The bad rate less the mean PD."""
        return (self.bad_rate or 0) - (self.mean_pd or 0)


@dataclass(frozen=True, kw_only=True)
class GradeTest(PdTest):
    grade: str


@dataclass(frozen=True, kw_only=True)
class Calibration:
    """Of one model on one sample."""

    status: Status = "grey"
    reason: str | None = None
    overall: PdTest | None = None
    grades: list[GradeTest] = field(default_factory=list)
    hosmer_lemeshow: ChiSquare | None = None
    brier: float | None = None

    @property
    def is_inconclusive(self) -> bool:
        return self.overall is not None and self.overall.inconclusive


@dataclass(frozen=True, kw_only=True)
class CalibrationResult(Calibration):
    # The horizon of the PDs and bad rates.
    months: int | None = None
    cohorts: Span | None = None
    left_out: list[str] = field(default_factory=list)
