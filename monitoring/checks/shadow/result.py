from dataclasses import dataclass

from monitoring.checks.discrimination.paired import NoPairedTest, PairedTest
from monitoring.results import Span


@dataclass(frozen=True, kw_only=True)
class InShadow:
    challenger: str
    cohorts: Span | None
    # Of the challenger's score, against its own baseline.
    psi: float | None


@dataclass(frozen=True, kw_only=True)
class TestedShadow(PairedTest, InShadow):
    reason: None = None


@dataclass(frozen=True, kw_only=True)
class UntestedShadow(NoPairedTest, InShadow):
    pass


ShadowResult = TestedShadow | UntestedShadow
