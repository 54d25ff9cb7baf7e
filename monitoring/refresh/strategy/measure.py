"""Both models as lending rules: cut-offs are chosen on one sample, and their worth is read on the hold-out."""

import math
from dataclasses import asdict, dataclass

import numpy as np

from monitoring.errors import UndefinedError
from monitoring.models.model import Model
from monitoring.portfolio.samples.sample import Sample, as_risk
from monitoring.refresh.strategy import cutoffs, pricing, profit
from monitoring.refresh.strategy.cutoffs import CutoffTable, goods_and_bads, ratio
from monitoring.refresh.strategy.profit import LoanPayoffs
from monitoring.refresh.strategy.swaps import swap_sets
from monitoring.results import Figures
from monitoring.settings import Settings
from monitoring.settings.economics import Economics
from monitoring.stats.discrimination import ScoreCounts
from monitoring.stats.significance import interval

RISK_CLASSES = ("low", "moderate", "high")
DISTRIBUTION_BINS = 24


@dataclass(frozen=True)
class LendingRule:
    """One model: its possible cut-offs on the choosing sample, and its counts on the hold-out."""

    higher_is: str
    ladder: CutoffTable
    holdout: ScoreCounts

    def score(self, risk: float) -> float:
        return float(as_risk(risk, self.higher_is))

    def cutoff(self, limit: float) -> Figures:
        if math.isinf(limit):
            return {"accepts": "all" if limit > 0 else "none", "score": None}
        return {"accepts": "some", "score": self.score(limit)}

    def at(self, limit: float) -> Figures:
        table = cutoffs.classify(self.holdout, limit)
        return {"cutoff": self.cutoff(limit), **asdict(table), **table.shares}


def measure_strategy(
    choosing: Sample,
    holdout: Sample,
    champion: Model,
    challenger: Model,
    settings: Settings,
    holdout_months: int,
) -> Figures:
    """On the accounts that both models score. docs/strategy.md describes every key."""
    economics, stakes = settings.economics, _stakes(settings.economics)
    earlier, later = (_paired(sample, champion, challenger) for sample in (choosing, holdout))
    figures: Figures = {
        "reason": _too_few(earlier[0], later[0], max(settings.policy.min_bads, 2)),
        "economics": economics.model_dump(),
        "missing": economics.missing(),
        "choosing": {"accounts": earlier[0].accounts, "bads": earlier[0].bads},
        "holdout": {"accounts": later[0].accounts, "bads": later[0].bads, "months": holdout_months},
        "window_months": settings.outcome.window_months,
        "weighted": settings.columns.weight is not None,
        **dict.fromkeys(("rule", "champion", "challenger", "gain", "swaps")),
    }
    if figures["reason"]:
        return figures
    sides = [
        LendingRule(model.higher_is, CutoffTable.of(chosen_on), judged_on)
        for model, chosen_on, judged_on in zip((champion, challenger), earlier, later, strict=True)
    ]
    figures["rule"], limits = _working_cutoffs(sides, stakes, economics.target_bad_rate)
    for role, side, limit in zip(("champion", "challenger"), sides, limits, strict=True):
        figures[role] = {
            "higher_is": side.higher_is,
            "classification": side.at(limit),
            "target": _target(side, economics.target_bad_rate),
            "profit": _profit(side, limit, stakes) if stakes else None,
            "zones": _zones(side),
            "distribution": _distribution(side),
            "prices": _prices(side, limit, economics, settings.outcome.window_months),
        }
    # A behavioural hold-out is the standing book, not so many months' lending, so it has no yearly amount.
    gain = (
        _gain(sides, limits, stakes, None if settings.is_behavioural else holdout_months) if stakes else None
    )
    return figures | {"gain": gain, "swaps": _swaps(sides[0], sides[1], limits[0])}


def _paired(sample: Sample, champion: Model, challenger: Model) -> tuple[ScoreCounts, ScoreCounts]:
    both = sample.beside(champion, challenger).where("weight > 0")
    return both.paired_counts(champion.higher_is, challenger.higher_is)[:2]


def _too_few(choosing: ScoreCounts, holdout: ScoreCounts, least: int) -> str | None:
    for name, counts in (("the hold-out has", holdout), ("the validation cohorts have", choosing)):
        for kind, found in (("bads", counts.bads), ("goods", counts.accounts - counts.bads)):
            if found < least:
                return f"{name} too few {kind} that both models score: {found:,} of the {least:,} needed"
    return None


def _stakes(economics: Economics) -> LoanPayoffs | None:
    if economics.missing()["profit"]:
        return None
    assert economics.average_loan and economics.margin and economics.years and economics.cost_of_bad
    return LoanPayoffs.of_loan(
        economics.average_loan, economics.margin, economics.years, economics.cost_of_bad
    )


def _working_cutoffs(
    sides: list[LendingRule], stakes: LoanPayoffs | None, target: float | None
) -> tuple[str, list[float]]:
    """The best rule that the settings allow and that both models can follow, and their cut-offs under it."""
    if stakes:
        return "profit", [profit.best_cutoff(side.ladder, stakes) for side in sides]
    if target:
        try:
            return "target", [cutoffs.target_cutoff(side.ladder, target) for side in sides]
        except UndefinedError:
            pass
    return "separation", [cutoffs.separating_cutoff(side.ladder) for side in sides]


def _target(side: LendingRule, bad_rate: float | None) -> Figures | None:
    if bad_rate is None:
        return None
    try:
        return side.at(cutoffs.target_cutoff(side.ladder, bad_rate)) | {"reason": None}
    except UndefinedError as error:
        return {"reason": str(error)}


def _profit(side: LendingRule, limit: float, stakes: LoanPayoffs) -> Figures:
    table = cutoffs.classify(side.holdout, limit)
    return {
        "at_cutoff": stakes.profit(table.bads_rejected, table.goods_rejected),
        "curve": profit.profit_curve(CutoffTable.of(side.holdout), stakes, limit),
    }


def _gain(sides: list[LendingRule], limits: list[float], stakes: LoanPayoffs, months: int | None) -> Figures:
    old, new = (side.holdout.risk <= limit for side, limit in zip(sides, limits, strict=True))
    gain = profit.paired_profit(sides[0].holdout, old, new, stakes)
    low, high = interval(gain.value, gain.variance, limit=math.inf)
    held_out = {"value": gain.value, "low": low, "high": high}
    return held_out | {
        "a_year": {key: amount * 12 / months for key, amount in held_out.items()} if months else None,
        "benefit_of_good": stakes.benefit_of_good,
    }


def _group(goods: float, bads: float, everyone: ScoreCounts) -> Figures:
    return {
        "accounts": goods + bads,
        "bads": bads,
        "share": (goods + bads) / float(everyone.weight.sum()),
        "bad_rate": ratio(bads, goods + bads),
    }


def _zones(side: LendingRule) -> Figures:
    counts, (accept, refer) = side.holdout, cutoffs.zone_cutoffs(side.ladder)
    all_bads = float(counts.weight[counts.is_bad].sum())
    zones = {
        "accept": counts.risk <= accept,
        "refer": (counts.risk > accept) & (counts.risk <= refer),
        "reject": counts.risk > refer,
    }
    figures = {"accept_cutoff": side.cutoff(accept), "refer_cutoff": side.cutoff(refer)}
    for name, inside in zones.items():
        goods, bads = goods_and_bads(counts, inside)
        figures[name] = _group(goods, bads, counts) | {"share_of_bads": bads / all_bads}
    return figures


def _distribution(side: LendingRule) -> Figures:
    """Shares of goods and of bads in equal steps of score. The end bins take in the far tails."""
    counts = side.holdout
    scores = as_risk(counts.risk, side.higher_is)
    tails = np.quantile(scores, [0.002, 0.998], weights=counts.weight, method="inverted_cdf")
    marked = [side.score(limit) for limit in cutoffs.zone_cutoffs(side.ladder) if math.isfinite(limit)]
    edges = np.histogram_bin_edges([*tails, *marked], DISTRIBUTION_BINS)
    figures = {"edges": edges.tolist()}
    for name, kind in (("goods", ~counts.is_bad), ("bads", counts.is_bad)):
        weights, _ = np.histogram(scores.clip(edges[0], edges[-1]), edges, weights=counts.weight * kind)
        figures[name] = (weights / weights.sum()).tolist()
    return figures


def _prices(
    side: LendingRule, limit: float, economics: Economics, window_months: int
) -> list[Figures] | None:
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
            group = _group(*goods_and_bads(members, np.ones(len(members.risk))), accepted)
            pd = pricing.yearly(group["bad_rate"], window_months)
            rows.append(
                {
                    "class": name,
                    "scores": sorted(side.score(risk) for risk in (members.risk.min(), members.risk.max())),
                    **group,
                    "pd": pd,
                    "overhead": overhead,
                    "expected_loss": pd * loss,
                    "price": pricing.price(funds, overhead, pd, loss, margin),
                }
            )
    return rows


def _swaps(champion: LendingRule, challenger: LendingRule, working: float) -> Figures | None:
    """Nothing can swap if the champion accepts all or none, so then its separating cut-off stands in."""
    counts = champion.holdout
    for basis, limit in (("working", working), ("separation", cutoffs.separating_cutoff(champion.ladder))):
        if counts.risk.min() <= limit < counts.risk.max():
            sets = swap_sets(counts, challenger.holdout, limit)
            accepted = {
                role: ratio(sets["both"][1] + sets[own][1], sum(sets["both"]) + sum(sets[own]))
                for role, own in (("champion_bad_rate", "out"), ("challenger_bad_rate", "in"))
            }
            return {
                "basis": basis,
                "acceptance_rate": champion.at(limit)["acceptance_rate"],
                **accepted,
                **{name: _group(*each, counts) for name, each in sets.items()},
            }
    return None
