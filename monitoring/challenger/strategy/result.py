"""docs/strategy.md describes every figure. Accounts here are weighted."""

from dataclasses import dataclass, field
from typing import Literal

from monitoring.results import OMIT_IF_NONE
from monitoring.settings.economics import Economics

CutoffRule = Literal["profit", "target", "separation"]


@dataclass(frozen=True, kw_only=True)
class Cutoff:
    accepts: Literal["all", "some", "none"]
    score: float | None = None


@dataclass(frozen=True, kw_only=True)
class CutoffOutcome:
    """The hold-out by outcome and decision. A share of no accounts is None."""

    cutoff: Cutoff
    goods_accepted: float
    goods_rejected: float
    bads_accepted: float
    bads_rejected: float
    acceptance_rate: float | None
    accepted_bad_rate: float | None
    accepted_good_rate: float | None
    rejected_bad_rate: float | None
    goods_right: float | None
    bads_right: float | None
    all_right: float | None


@dataclass(frozen=True, kw_only=True)
class TargetMet(CutoffOutcome):
    reason: None = None


@dataclass(frozen=True, kw_only=True)
class TargetMissed:
    reason: str


@dataclass(frozen=True, kw_only=True)
class Profit:
    """Over accepting everyone."""

    at_cutoff: float
    # At the better of the cut-off and accepting everyone. A result without it took its gain between the cut-offs.
    at_best: float | None = field(default=None, metadata=OMIT_IF_NONE)
    # Acceptance rates and profits.
    curve: list[list[float]]


@dataclass(frozen=True, kw_only=True)
class AccountSet:
    accounts: float
    bads: float
    share: float
    bad_rate: float | None


@dataclass(frozen=True, kw_only=True)
class Zone(AccountSet):
    share_of_bads: float


@dataclass(frozen=True, kw_only=True)
class Zones:
    accept_cutoff: Cutoff
    refer_cutoff: Cutoff
    accept: Zone
    refer: Zone
    reject: Zone


@dataclass(frozen=True, kw_only=True)
class ScoreHistogram:
    edges: list[float]
    goods: list[float]
    bads: list[float]


@dataclass(frozen=True, kw_only=True)
class RiskPrice(AccountSet):
    class_: str
    # The lowest and the highest.
    scores: list[float]
    pd: float
    overhead: float
    expected_loss: float
    price: float


@dataclass(frozen=True, kw_only=True)
class ModelStrategy:
    higher_is: str
    classification: CutoffOutcome
    # Each of these three is None unless [economics] has what it needs.
    target: TargetMet | TargetMissed | None
    profit: Profit | None
    prices: list[RiskPrice] | None
    zones: Zones
    distribution: ScoreHistogram


@dataclass(frozen=True, kw_only=True)
class MoneyInterval:
    value: float
    low: float
    high: float


@dataclass(frozen=True, kw_only=True)
class MoneyGain(MoneyInterval):
    """The challenger's profit less the champion's, each at its best policy."""

    # A behavioural hold-out is the standing book, not so many months' lending, so it has no yearly amount.
    a_year: MoneyInterval | None
    benefit_of_good: float


@dataclass(frozen=True, kw_only=True)
class Swaps:
    basis: Literal["working", "separation"]
    acceptance_rate: float | None
    champion_bad_rate: float | None
    challenger_bad_rate: float | None
    both: AccountSet
    in_: AccountSet
    out: AccountSet
    neither: AccountSet

    @property
    def sets(self) -> dict[str, AccountSet]:
        return {"both": self.both, "in": self.in_, "out": self.out, "neither": self.neither}


@dataclass(frozen=True, kw_only=True)
class SampleSize:
    accounts: int
    bads: int


@dataclass(frozen=True, kw_only=True)
class HoldoutSize(SampleSize):
    months: int


@dataclass(frozen=True, kw_only=True)
class Strategy:
    """With a `reason`, it has no rule and nothing that follows from one."""

    reason: str | None
    economics: Economics
    # For each part, the settings that it still needs.
    missing: dict[str, list[str]]
    choosing: SampleSize
    holdout: HoldoutSize
    window_months: int
    weighted: bool
    rule: CutoffRule | None = None
    champion: ModelStrategy | None = None
    challenger: ModelStrategy | None = None
    gain: MoneyGain | None = None
    swaps: Swaps | None = None

    @property
    def models(self) -> dict[str, ModelStrategy]:
        return {
            role: each
            for role, each in (("champion", self.champion), ("challenger", self.challenger))
            if each
        }
