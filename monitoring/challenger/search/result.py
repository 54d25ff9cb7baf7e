from dataclasses import dataclass

from monitoring.results import Span


@dataclass(frozen=True, kw_only=True)
class CandidateResult:
    family: str
    window: str
    training: Span | None
    left_out: list[str]
    accounts: int
    bads: int
    training_gini: float | None
    # Whether that Gini takes an account once, as the model document does, or in every cohort, as the counts do.
    counted_once: bool = False
    validation_gini: float | None
    # For information: the challenger was chosen before it was worked out.
    holdout_gini: float | None
    chosen: bool
    # Why it could not be fitted.
    reason: str | None


@dataclass(frozen=True, kw_only=True)
class BreakFound:
    cohort: str
    p_value: float
