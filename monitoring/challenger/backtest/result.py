from dataclasses import dataclass

from monitoring.results import RESULT_FORMAT, Document, Span
from monitoring.warehouse.ledger import Recommendation, RefreshCause


@dataclass(frozen=True, kw_only=True)
class RealisedCohort:
    cohort: str
    # In force under the policy when the cohort was scored.
    champion: str
    accounts: int
    bads: int
    frozen_gini: float | None
    policy_gini: float | None


@dataclass(frozen=True, kw_only=True)
class ReplayedRefresh:
    month: str
    cause: RefreshCause | None
    recommendation: Recommendation | None = None
    error: str | None = None


@dataclass(frozen=True, kw_only=True)
class ReplayedPromotion:
    month: str
    effective: str
    version: str
    recommendation: Recommendation
    training: Span | None
    champion_gini: float
    # A recalibration has none of these.
    family: str | None = None
    window: str | None = None
    challenger_gini: float | None = None
    p_value: float | None = None


@dataclass(frozen=True, kw_only=True)
class RealisedGini:
    """The cohorts' Ginis, averaged by their bads."""

    gini: float | None


@dataclass(frozen=True, kw_only=True)
class RealisedPolicy(RealisedGini):
    promotions: list[ReplayedPromotion]
    refreshes: list[ReplayedRefresh]


@dataclass(frozen=True, kw_only=True)
class Backtest:
    format: int = RESULT_FORMAT
    name: str
    simulated: bool
    months: Span | None
    cohorts: Span | None
    accounts: int
    bads: int
    frozen: RealisedGini
    policy: RealisedPolicy
    by_cohort: list[RealisedCohort]
    settings: Document
    report: str
