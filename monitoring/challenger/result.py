from dataclasses import dataclass, field

from monitoring.challenger.breakdown.result import CohortGain, GradeMoves, GroupGain
from monitoring.challenger.populations.result import Populations
from monitoring.challenger.search.result import BreakFound, CandidateResult
from monitoring.challenger.strategy.result import Strategy
from monitoring.checks.calibration.result import Calibration
from monitoring.checks.discrimination.paired import PairedTest, RocCurves
from monitoring.portfolio.samples.sampling import Sampling
from monitoring.results import OMIT_IF_NONE, Span
from monitoring.warehouse.ledger import RefreshSummary


@dataclass(frozen=True, kw_only=True)
class HoldoutTest(PairedTest):
    roc: RocCurves


@dataclass(frozen=True, kw_only=True)
class Criteria:
    """A challenger is recommended only if it meets all three."""

    gain: bool
    significant: bool
    floor: bool


@dataclass(frozen=True, kw_only=True)
class HoldoutCalibration:
    champion: Calibration
    challenger: Calibration
    # None where the champion could not be recalibrated.
    recalibrated: Calibration | None


@dataclass(frozen=True, kw_only=True)
class Recalibration:
    """The sample on which the champion's link to a PD was refitted."""

    training: Span | None
    accounts: int
    bads: int
    reason: str | None = None


@dataclass(frozen=True, kw_only=True)
class PointsRow:
    characteristic: str
    bin: str
    points: float


@dataclass(frozen=True, kw_only=True)
class FoldRetest(PairedTest):
    """The paired test again, with no fit having seen a default that it is tested on."""

    folds: int
    holds: bool
    reason: None = None


@dataclass(frozen=True, kw_only=True)
class NoFoldRetest:
    folds: int
    reason: str
    holds: None = None
    # Where the fits could be made, but not the test.
    accounts: int | None = field(default=None, metadata=OMIT_IF_NONE)
    bads: int | None = field(default=None, metadata=OMIT_IF_NONE)


@dataclass(frozen=True, kw_only=True)
class Refresh(HoldoutTest, RefreshSummary):
    reason: str
    criteria: Criteria
    family: str
    window: str
    training: Span | None
    training_left_out: list[str]
    training_accounts: int
    training_bads: int
    validation: Span | None
    holdout: Span
    holdout_left_out: list[str]
    shared_accounts: int
    # None where no column names the borrower.
    shared_borrowers: int | None
    calibration: HoldoutCalibration
    recalibration: Recalibration
    breaks: list[BreakFound]
    candidates: list[CandidateResult]
    sampling: Sampling | None = None
    scorecard: list[PointsRow]
    champion_scorecard: list[PointsRow]

    # Evidence for the reviewer. It decides nothing, so a backtest leaves it out.
    by_cohort: list[CohortGain] = field(default_factory=list)
    segments: dict[str, list[GroupGain]] = field(default_factory=dict)
    fairness: dict[str, list[GroupGain]] = field(default_factory=dict)
    grade_moves: GradeMoves | None = None
    strategy: Strategy | None = None
    populations: Populations | None = None
    in_folds: FoldRetest | NoFoldRetest | None = None
    holdout_sampling: Sampling | None = None

    @property
    def is_doubted(self) -> bool:
        """Whether a recommended challenger's gain fades once no fit has seen a default that it is tested on."""
        return self.recommendation == "promote" and self.in_folds is not None and self.in_folds.holds is False
