"""Both models as lending rules: cut-offs are chosen on one sample, and their worth is read on the hold-out."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from monitoring.challenger.strategy import cutoffs, pricing, profit
from monitoring.challenger.strategy.cutoffs import CutoffTable, goods_and_bads, ratio
from monitoring.challenger.strategy.profit import LoanPayoffs
from monitoring.challenger.strategy.result import (
    AccountSet,
    Cutoff,
    CutoffOutcome,
    CutoffRule,
    HoldoutSize,
    ModelStrategy,
    MoneyGain,
    MoneyInterval,
    Profit,
    RiskPrice,
    SampleSize,
    ScoreHistogram,
    Strategy,
    Swaps,
    TargetMet,
    TargetMissed,
    Zone,
    Zones,
)
from monitoring.challenger.strategy.swaps import swap_sets
from monitoring.errors import UndefinedError
from monitoring.models.model import Model
from monitoring.portfolio.samples.sample import Sample, as_risk
from monitoring.settings import Settings
from monitoring.settings.economics import Economics
from monitoring.stats.discrimination import ScoreCounts

RISK_CLASSES = ("low", "moderate", "high")
DISTRIBUTION_BINS = 24


@dataclass(frozen=True)
class LendingRule:
    """One model: its possible cut-offs on the choosing sample, and its counts on the hold-out."""

    higher_is: str
    table: CutoffTable
    holdout: ScoreCounts

    def score(self, risk: float) -> float:
        return float(as_risk(risk, self.higher_is))

    def cutoff(self, limit: float) -> Cutoff:
        if math.isinf(limit):
            return Cutoff(accepts="all" if limit > 0 else "none")
        return Cutoff(accepts="some", score=self.score(limit))

    def at(self, limit: float) -> CutoffOutcome:
        counts = cutoffs.classify(self.holdout, limit)
        accepted, rejected = (
            counts.goods_accepted + counts.bads_accepted,
            counts.goods_rejected + counts.bads_rejected,
        )
        return CutoffOutcome(
            **vars(counts),
            cutoff=self.cutoff(limit),
            acceptance_rate=ratio(accepted, accepted + rejected),
            accepted_bad_rate=ratio(counts.bads_accepted, accepted),
            accepted_good_rate=ratio(counts.goods_accepted, accepted),
            rejected_bad_rate=ratio(counts.bads_rejected, rejected),
            goods_right=ratio(counts.goods_accepted, counts.goods_accepted + counts.goods_rejected),
            bads_right=ratio(counts.bads_rejected, counts.bads_accepted + counts.bads_rejected),
            all_right=ratio(counts.goods_accepted + counts.bads_rejected, accepted + rejected),
        )


def measure_strategy(
    choosing: Sample,
    holdout: Sample,
    champion: Model,
    challenger: Model,
    settings: Settings,
    holdout_months: int,
) -> Strategy:
    """On the accounts that both models score."""
    economics, payoffs, window = (
        settings.economics,
        _payoffs(settings.economics),
        settings.outcome.window_months,
    )
    earlier, later = (_paired(sample, champion, challenger) for sample in (choosing, holdout))
    strategy = Strategy(
        reason=_too_few(earlier[0], later[0], max(settings.policy.min_bads, 2)),
        economics=economics,
        missing=economics.missing(),
        choosing=SampleSize(accounts=earlier[0].accounts, bads=earlier[0].bads),
        holdout=HoldoutSize(accounts=later[0].accounts, bads=later[0].bads, months=holdout_months),
        window_months=window,
        weighted=settings.columns.weight is not None,
    )
    if strategy.reason:
        return strategy
    sides = [
        LendingRule(model.higher_is, CutoffTable.of(chosen_on), judged_on)
        for model, chosen_on, judged_on in zip((champion, challenger), earlier, later, strict=True)
    ]
    rule, limits = _working_cutoffs(sides, payoffs, economics.target_bad_rate)
    old, new = (
        ModelStrategy(
            higher_is=side.higher_is,
            classification=side.at(limit),
            target=_target(side, economics.target_bad_rate),
            profit=_profit(side, limit, payoffs) if payoffs else None,
            zones=_zones(side),
            distribution=_histogram(side),
            prices=_prices(side, limit, economics, window),
        )
        for side, limit in zip(sides, limits, strict=True)
    )
    gain = (
        _gain(sides, limits, payoffs, None if settings.is_behavioural else holdout_months)
        if payoffs
        else None
    )
    swaps = _swaps(sides[0], sides[1], limits[0])
    return replace(strategy, rule=rule, champion=old, challenger=new, gain=gain, swaps=swaps)


def _paired(sample: Sample, champion: Model, challenger: Model) -> tuple[ScoreCounts, ScoreCounts]:
    both = sample.beside(champion, challenger).where("weight > 0")
    return both.paired_counts(champion.higher_is, challenger.higher_is)[:2]


def _too_few(choosing: ScoreCounts, holdout: ScoreCounts, least: int) -> str | None:
    for name, counts in (("the hold-out has", holdout), ("the validation cohorts have", choosing)):
        for kind, found in (("bads", counts.bads), ("goods", counts.accounts - counts.bads)):
            if found < least:
                return f"{name} too few {kind} that both models score: {found:,} of the {least:,} needed"
    return None


def _payoffs(economics: Economics) -> LoanPayoffs | None:
    if economics.missing()["profit"]:
        return None
    assert economics.average_loan and economics.margin and economics.years and economics.cost_of_bad
    return LoanPayoffs.of_loan(
        economics.average_loan, economics.margin, economics.years, economics.cost_of_bad
    )


def _working_cutoffs(
    sides: list[LendingRule], payoffs: LoanPayoffs | None, target: float | None
) -> tuple[CutoffRule, list[float]]:
    """The best rule that the settings allow and that both models can follow, and their cut-offs under it."""
    if payoffs:
        return "profit", [profit.best_cutoff(side.table, payoffs) for side in sides]
    if target:
        try:
            return "target", [cutoffs.target_cutoff(side.table, target) for side in sides]
        except UndefinedError:
            pass
    return "separation", [cutoffs.separating_cutoff(side.table) for side in sides]


def _target(side: LendingRule, bad_rate: float | None) -> TargetMet | TargetMissed | None:
    if bad_rate is None:
        return None
    try:
        return TargetMet(**vars(side.at(cutoffs.target_cutoff(side.table, bad_rate))))
    except UndefinedError as error:
        return TargetMissed(reason=str(error))


def _profit(side: LendingRule, limit: float, payoffs: LoanPayoffs) -> Profit:
    counts = cutoffs.classify(side.holdout, limit)
    earned = payoffs.profit(counts.bads_rejected, counts.goods_rejected)
    return Profit(
        at_cutoff=earned,
        at_best=max(earned, 0.0),
        curve=profit.profit_curve(CutoffTable.of(side.holdout), payoffs, limit),
    )


def _gain(
    sides: list[LendingRule], limits: list[float], payoffs: LoanPayoffs, months: int | None
) -> MoneyGain:
    old, new = (side.holdout.risk <= limit for side, limit in zip(sides, limits, strict=True))
    gain, low, high = profit.gain_at_best(sides[0].holdout, old, new, payoffs)
    a_year = None
    if months:
        a_year = MoneyInterval(value=gain * 12 / months, low=low * 12 / months, high=high * 12 / months)
    return MoneyGain(value=gain, low=low, high=high, a_year=a_year, benefit_of_good=payoffs.benefit_of_good)


def _account_set(goods: float, bads: float, everyone: ScoreCounts) -> AccountSet:
    share = (goods + bads) / float(everyone.weight.sum())
    return AccountSet(accounts=goods + bads, bads=bads, share=share, bad_rate=ratio(bads, goods + bads))


def _zones(side: LendingRule) -> Zones:
    counts, (accept, refer) = side.holdout, cutoffs.zone_cutoffs(side.table)
    all_bads = float(counts.weight[counts.is_bad].sum())

    def zone(inside: np.ndarray) -> Zone:
        goods, bads = goods_and_bads(counts, inside)
        return Zone(**vars(_account_set(goods, bads, counts)), share_of_bads=bads / all_bads)

    return Zones(
        accept_cutoff=side.cutoff(accept),
        refer_cutoff=side.cutoff(refer),
        accept=zone(counts.risk <= accept),
        refer=zone((counts.risk > accept) & (counts.risk <= refer)),
        reject=zone(counts.risk > refer),
    )


def _histogram(side: LendingRule) -> ScoreHistogram:
    """Shares of goods and of bads in equal steps of score. The end bins take in the far tails."""
    counts = side.holdout
    scores = as_risk(counts.risk, side.higher_is)
    tails = np.quantile(scores, [0.002, 0.998], weights=counts.weight, method="inverted_cdf")
    marked = [side.score(limit) for limit in cutoffs.zone_cutoffs(side.table) if math.isfinite(limit)]
    edges = np.histogram_bin_edges([*tails, *marked], DISTRIBUTION_BINS)

    def shares(kind: np.ndarray) -> list[float]:
        weights, _ = np.histogram(scores.clip(edges[0], edges[-1]), edges, weights=counts.weight * kind)
        return (weights / weights.sum()).tolist()

    return ScoreHistogram(edges=edges.tolist(), goods=shares(~counts.is_bad), bads=shares(counts.is_bad))


def _prices(
    side: LendingRule, limit: float, economics: Economics, window_months: int
) -> list[RiskPrice] | None:
    if economics.missing()["prices"]:
        return None
    funds, loss, margin = economics.cost_of_funds, economics.loss_given_default, economics.margin
    assert funds is not None and loss is not None and margin and economics.overheads
    accepted = side.holdout.take(side.holdout.risk <= limit)
    if not accepted.accounts:
        return []
    rows = []
    classes = pricing.risk_classes(accepted)
    for name, overhead, members in zip(RISK_CLASSES, economics.overheads, classes, strict=True):
        if members.accounts:
            group = _account_set(*goods_and_bads(members, np.ones(len(members.risk))), accepted)
            pd = pricing.yearly(group.bads / group.accounts, window_months)
            rows.append(
                RiskPrice(
                    **vars(group),
                    class_=name,
                    scores=sorted(side.score(risk) for risk in (members.risk.min(), members.risk.max())),
                    pd=pd,
                    overhead=overhead,
                    expected_loss=pd * loss,
                    price=pricing.price(funds, overhead, pd, loss, margin),
                )
            )
    return rows


def _swaps(champion: LendingRule, challenger: LendingRule, working: float) -> Swaps | None:
    """Nothing can swap if the champion accepts all or none, so then its separating cut-off stands in."""
    counts = champion.holdout
    limits: dict[Literal["working", "separation"], float] = {
        "working": working,
        "separation": cutoffs.separating_cutoff(champion.table),
    }
    for basis, limit in limits.items():
        if counts.risk.min() <= limit < counts.risk.max():
            sets = swap_sets(counts, challenger.holdout, limit)
            both, in_, out, neither = (
                _account_set(*sets[key], counts) for key in ("both", "in", "out", "neither")
            )
            return Swaps(
                basis=basis,
                acceptance_rate=champion.at(limit).acceptance_rate,
                champion_bad_rate=ratio(both.bads + out.bads, both.accounts + out.accounts),
                challenger_bad_rate=ratio(both.bads + in_.bads, both.accounts + in_.accounts),
                both=both,
                in_=in_,
                out=out,
                neither=neither,
            )
    return None
