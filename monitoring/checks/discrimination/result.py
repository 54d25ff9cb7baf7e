from dataclasses import dataclass, field
from typing import Literal

from monitoring.checks.colours import Tested
from monitoring.checks.stability.faults import FeedFault
from monitoring.results import Span

# The x and y of each point, riskiest first.
CurvePoints = list[list[float]]
InformationReading = Literal["holds", "weaker", "stopped", "reversed", "weak", "emerged", "inconclusive"]


@dataclass(frozen=True, kw_only=True)
class Ranking:
    """Gini with its interval, or the reason why there is none."""

    accounts: int
    bads: int
    gini: float | None = None
    gini_low: float | None = None
    gini_high: float | None = None
    reason: str | None = None


@dataclass(frozen=True, kw_only=True)
class TrendPoint(Ranking):
    month: str
    champion: str
    cohorts: Span | None


@dataclass(frozen=True, kw_only=True)
class CohortGini(Ranking):
    cohort: str


@dataclass(frozen=True, kw_only=True)
class Band:
    band: str
    accounts: int
    bads: int
    bad_rate: float
    development_bad_rate: float | None
    # Whether its bad rate is above that of the riskier band before it.
    reversal: bool
    reversal_significant: bool


@dataclass(frozen=True, kw_only=True)
class InformationValue:
    development: float | None
    now: float | None
    kept: float | None = None
    reading: InformationReading | None = None


@dataclass(frozen=True, kw_only=True)
class GiniIfUnknown:
    """If every unknown outcome were bad, and if every one were good."""

    bad: float
    good: float


@dataclass(frozen=True, kw_only=True)
class Leavers:
    """Those that left before their window closed, and count as goods."""

    share: float
    development_share: float | None
    gini_without: float | None
    bad_rate_without: float | None = None


@dataclass(frozen=True, kw_only=True)
class DiscriminationResult(Ranking, Tested):
    not_scored: int
    unknown: int
    left_early: int
    auc: float | None
    ks: float | None
    ks_reading: str | None
    floor: float
    development_gini: float | None
    ecb_p_value: float | None
    gini_if_unknown: GiniIfUnknown | None
    roc: CurvePoints
    cap: CurvePoints
    bands: list[Band]
    information_value: dict[str, InformationValue]
    # Only where leavers are so many that they could move Gini.
    leavers: Leavers | None = None
    # Of the characteristics, among the accounts judged.
    faults: dict[str, FeedFault] = field(default_factory=dict)
    cohorts: Span | None = None
    left_out: list[str] = field(default_factory=list)
    overlaps_development: bool = False
    trend: list[TrendPoint] = field(default_factory=list)
    by_cohort: list[CohortGini] = field(default_factory=list)
