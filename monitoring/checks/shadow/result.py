from dataclasses import dataclass, field

from monitoring.checks.discrimination.paired import NoPairedTest, PairedTest
from monitoring.intake.leaks.suspects import Suspect
from monitoring.results import Span


@dataclass(frozen=True, kw_only=True)
class InShadow:
    challenger: str
    cohorts: Span | None
    # Of the challenger's score, against its own baseline.
    psi: float | None
    # Its hold-out Gini is above the ceiling.
    above_ceiling: bool = False
    suspects: list[Suspect] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class TestedShadow(PairedTest, InShadow):
    reason: None = None


@dataclass(frozen=True, kw_only=True)
class UntestedShadow(NoPairedTest, InShadow):
    pass


ShadowResult = TestedShadow | UntestedShadow
