from dataclasses import dataclass, field

from monitoring.checks.colours import Tested
from monitoring.results import Span, Status


@dataclass(frozen=True, kw_only=True)
class EarlyGini(Tested):
    gini: float | None
    gini_low: float | None
    gini_high: float | None
    development_gini: float | None


@dataclass(frozen=True, kw_only=True)
class EarlyBadRate(Tested):
    bad_rate: float | None
    development_bad_rate: float | None


@dataclass(frozen=True, kw_only=True)
class EarlyRead:
    """The latest cohorts to reach an age, against the development sample at that age."""

    months_on_book: int
    cohorts: Span | None
    accounts: int
    bads: int
    reason: str | None
    gini: EarlyGini
    bad_rate: EarlyBadRate
    status: Status = "grey"

    @property
    def tests(self) -> list[Tested]:
        return [self.gini, self.bad_rate]


@dataclass(frozen=True, kw_only=True)
class ExpectedGini:
    """What each mix of PDs would give if the PDs were right."""

    now: float | None
    development: float | None


@dataclass(frozen=True, kw_only=True)
class VintageCurve:
    cohort: str
    accounts: int
    # Cumulative, at each age from 0.
    bad_rates: list[float | None]


@dataclass(frozen=True, kw_only=True)
class Vintages:
    development: list[float | None] | None
    cohorts: list[VintageCurve]


@dataclass(frozen=True, kw_only=True)
class RollRow:
    bucket: str
    accounts: int
    counts: list[int]
    shares: list[float]


@dataclass(frozen=True, kw_only=True)
class RollRates:
    months: Span
    buckets: list[str]
    rows: list[RollRow] = field(default_factory=list)
    reason: str | None = None


@dataclass(frozen=True, kw_only=True)
class EarlyWarningResult:
    status: Status = "grey"
    reads: list[EarlyRead]
    expected_gini: ExpectedGini
    vintage: Vintages
    roll_rates: RollRates

    @property
    def tests(self) -> list[Tested]:
        return [test for read in self.reads for test in read.tests]
