from dataclasses import dataclass, field

from monitoring.challenger.breakdown.result import CohortGain, GradeMoves, GroupGain
from monitoring.challenger.populations.result import Populations
from monitoring.challenger.review.result import CardReview
from monitoring.challenger.search.result import BreakFound, CandidateResult
from monitoring.challenger.strategy.result import Strategy
from monitoring.checks.calibration.result import Calibration
from monitoring.checks.discrimination.paired import PairedTest, RocCurves
from monitoring.intake.leaks.suspects import Suspect
from monitoring.portfolio.samples.sampling import Sampling
from monitoring.results import OMIT_IF_NONE, Span
from monitoring.warehouse.ledger import RefreshSummary

# Of the gap between the hold-out's bad rate and its mean PD.
MIN_GAP_CLOSED = 0.1


@dataclass(frozen=True, kw_only=True)
class HoldoutTest(PairedTest):
    roc: RocCurves


@dataclass(frozen=True, kw_only=True)
class Criteria:
    """A challenger is recommended only if it meets all that apply."""

    gain: bool
    significant: bool
    floor: bool
    # For an application score, and for a behavioural one with a window over a month.
    ceiling: bool | None = field(default=None, metadata=OMIT_IF_NONE)
    folds: bool | None = field(default=None, metadata=OMIT_IF_NONE)

    @property
    def met(self) -> int:
        return sum(map(bool, vars(self).values()))

    @property
    def are_met(self) -> bool:
        return False not in vars(self).values()


@dataclass(frozen=True, kw_only=True)
class HoldoutCalibration:
    champion: Calibration
    challenger: Calibration
    # None where the champion could not be recalibrated.
    recalibrated: Calibration | None

    @property
    def is_helped_by_recalibration(self) -> bool:
        """Not where the bad rate moved only in the hold-out, after the cohorts that the new PDs come from."""
        before, after = self.champion.overall, self.recalibrated.overall if self.recalibrated else None
        return bool(before and after and abs(after.excess) < (1 - MIN_GAP_CLOSED) * abs(before.excess))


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
    in_folds: FoldRetest | NoFoldRetest | None = None

    # Evidence for the reviewer. It decides nothing, so a backtest leaves it out.
    by_cohort: list[CohortGain] = field(default_factory=list)
    segments: dict[str, list[GroupGain]] = field(default_factory=dict)
    fairness: dict[str, list[GroupGain]] = field(default_factory=dict)
    grade_moves: GradeMoves | None = None
    strategy: Strategy | None = None
    populations: Populations | None = None
    review: CardReview | None = None
    holdout_sampling: Sampling | None = None
    # Under the ceiling, only those that the challenger reads.
    suspects: list[Suspect] = field(default_factory=list)

    @property
    def fails_in_folds(self) -> bool:
        """Whether the hold-out showed a gain that the retest by folds did not."""
        return self.criteria.gain and self.criteria.significant and self.criteria.folds is False

    @property
    def is_doubted(self) -> bool:
        """Whether it was recommended though its gain faded in folds, as in results from before that was a criterion."""
        return self.recommendation == "promote" and self.in_folds is not None and self.in_folds.holds is False
