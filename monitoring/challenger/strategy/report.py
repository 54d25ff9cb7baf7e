"""Cut-offs, zones, swap sets and prices: in words, charts and sheets. Money is in worth.py."""

import itertools
from collections.abc import Iterator

from markupsafe import Markup

from monitoring.challenger.strategy import worth
from monitoring.challenger.strategy.result import (
    Cutoff,
    CutoffOutcome,
    Strategy,
    Swaps,
    TargetMet,
    TargetMissed,
)
from monitoring.challenger.strategy.worth import STYLES
from monitoring.rendering import wording as w
from monitoring.rendering.charts import bars
from monitoring.rendering.svg import Axis, Plot, legend, xy_chart
from monitoring.rendering.tables import Table, TableRow, cells
from monitoring.terms import Terms

RULES = {
    "profit": "the cut-off that earned most on the validation cohorts",
    "target": "its cut-off for the target bad rate",
    "separation": "the cut-off that best separates its goods from its bads",
}
PARTS = {
    "profit": "the profit curve and the gain in money",
    "target": "the cut-off for a target bad rate",
    "prices": "risk-based prices",
}
# Each one's name, and who accepts it.
SWAP_SETS = {
    "both": ("Both accept", "both"),
    "in": ("Swapped in", "challenger only"),
    "out": ("Swapped out", "champion only"),
    "neither": ("Both reject", "neither"),
}
SET_COLUMNS = "accounts bads share bad_rate"
CUTOFF_COLUMNS = (
    "model rule higher_is accepts cutoff goods_accepted goods_rejected bads_accepted bads_rejected acceptance_rate "
    "accepted_bad_rate rejected_bad_rate goods_right bads_right all_right reason"
)


def accounts(value: float) -> str:
    """Weights and shared ties make fractions of an account."""
    return "<1" if 0 < value < 0.5 else w.count(round(value))


def reach(rule: Cutoff, higher_is: str) -> str:
    """How far a zone runs from the one before it."""
    if rule.score is None:
        return "the rest"
    return f"{'down' if higher_is == 'safer' else 'up'} to {w.edges(rule.score)[0]}"


def still_needed(found: Strategy) -> list[tuple[str, list[str]]]:
    return [(PARTS[part], keys) for part, keys in found.missing.items() if keys]


def _accepts(outcome: CutoffOutcome) -> str:
    if not outcome.acceptance_rate:
        return "accepts none of the hold-out"
    share, bad_rate = w.percent(outcome.acceptance_rate, 0, 1), w.rate(outcome.accepted_bad_rate)
    return f"accepts {share} of the hold-out at a bad rate of {bad_rate}"


def cutoff_sentence(found: Strategy) -> str:
    old, new = (_accepts(each.classification) for each in found.models.values())
    return f"With each model at {RULES[str(found.rule)]}, the challenger {new}. The champion {old}."


def first_screen(found: Strategy) -> str:
    """The cut-offs. Where they are chosen for profit, the sentence on money has said so."""
    how = "" if found.gain else f" Each model is at {RULES[str(found.rule)]}."
    return worth.cutoffs_sentence(found) + how


def target_sentence(found: Strategy, target: float, terms: Terms) -> str:
    said = [f"The target is a bad rate of {w.exact_percent(target)} among accepted {terms.accounts}."]
    for role, model in reversed(found.models.items()):
        if not isinstance(outcome := model.target, TargetMet):
            said.append(f"No cut-off of the {role} met it on the validation cohorts.")
        elif (bad_rate := outcome.accepted_bad_rate) is None:
            said.append(f"The {role}'s cut-off accepts none of the hold-out.")
        else:
            said.append(
                f"The {role} accepts {w.percent(outcome.acceptance_rate, 0, 1)} of the hold-out and "
                f"{'misses' if bad_rate > target else 'meets'} it, at {w.percent(bad_rate, target)}."
            )
    return " ".join(said)


def decisions_chart(found: Strategy) -> Markup:
    shares = {
        "Goods accepted": {role: each.classification.goods_right for role, each in found.models.items()},
        "Bads rejected": {role: each.classification.bads_right for role, each in found.models.items()},
    }
    rows = [
        (f"{words}, {role}", share or 0, w.percent(share, 0, 1), STYLES[role])
        for words, by_role in shares.items()
        for role, share in by_role.items()
    ]
    return bars(rows, "Shares of goods accepted and of bads rejected by each model.")


def zones_sentence(found: Strategy, terms: Terms) -> str:
    old, new = (each.zones for each in found.models.values())
    whither = "for review" if terms.is_behavioural else "to an underwriter"
    return (
        f"The challenger would accept {w.share(new.accept.share)} of the hold-out outright and refer "
        f"{w.share(new.refer.share)} {whither}. The champion would accept "
        f"{w.share(old.accept.share)} and refer {w.share(old.refer.share)}."
    )


def zones_chart(found: Strategy, role: str) -> Markup:
    model = found.models[role]
    edges, safer = model.distribution.edges, model.higher_is == "safer"
    heights = [
        share
        for each in found.models.values()
        for share in (*each.distribution.goods, *each.distribution.bads)
    ]
    plot = Plot(Axis.between(edges[0], edges[-1], lambda tick: worth.amount(tick, 8)), Axis.covering(heights))
    plot.axes()
    safest, riskiest = (edges[-1], edges[0]) if safer else (edges[0], edges[-1])
    limits = [
        rule.score if rule.score is not None else riskiest if rule.accepts == "all" else safest
        for rule in (model.zones.accept_cutoff, model.zones.refer_cutoff)
    ]
    plot.band([(x, 0) for x in limits], [(x, plot.y.high) for x in limits], "band")
    for shares, style in ((model.distribution.goods, "now"), (model.distribution.bads, "limit red")):
        steps = zip(itertools.pairwise(edges), shares, strict=True)
        plot.line([((low + high) / 2, share) for (low, high), share in steps], style)
    left, right = ("Reject", "Accept") if safer else ("Accept", "Reject")
    plot.text((edges[0], plot.y.high), left, "strong", dy=-7)
    plot.text((edges[-1], plot.y.high), right, "strong end", dy=-7)
    keys = [("now", "Share of goods"), ("limit red", "Share of bads"), ("band swatch", "Refer")]
    description = f"The {role}'s score distributions of goods and bads, with the referral zone."
    return legend(keys) + xy_chart(plot, description, f"Score (higher is {model.higher_is})")


def prices_sentence(found: Strategy, terms: Terms) -> str:
    said = []
    for role, model in reversed(found.models.items()):
        prices = sorted(row.price for row in model.prices or [])
        shown = [w.percent(price, places=4) for price in prices[:1] + prices[1:][-1:]]
        said.append(
            f"The {role}'s accepted {terms.accounts} would pay {' to '.join(shown)} a year."
            if prices
            else f"The {role} accepts no {terms.account} to price."
        )
    return " ".join(said)


def prices_chart(found: Strategy) -> Markup:
    rows = [
        (f"{role.capitalize()}, {row.class_} risk", row.price, w.percent(row.price, places=4), STYLES[role])
        for role, model in found.models.items()
        for row in model.prices or []
    ]
    return bars(rows, "The interest rate of each model's risk classes.")


def swaps_sentence(swaps: Swaps | None, terms: Terms) -> str:
    if not swaps:
        return "There are no swap sets: the champion's cut-off accepts all of the hold-out or none of it."
    opening = f"When both accept {w.percent(swaps.acceptance_rate, 0, 1)} of the hold-out, "
    if swaps.in_.bad_rate is None or swaps.out.bad_rate is None:
        return opening + f"they accept the same {terms.accounts}."
    return opening + (
        f"the challenger swaps in {w.share(swaps.in_.share)} of {terms.accounts} at a bad rate of "
        f"{w.rate(swaps.in_.bad_rate)}, and swaps out as many at {w.rate(swaps.out.bad_rate)}. "
        f"The accepted {terms.accounts}' bad rate goes from {w.rate(swaps.champion_bad_rate)} to "
        f"{w.rate(swaps.challenger_bad_rate)}."
    )


def swaps_chart(swaps: Swaps) -> Markup:
    styles = {"in": STYLES["challenger"], "out": STYLES["champion"]}
    rows = [
        (SWAP_SETS[key][0], each.bad_rate, w.rate(each.bad_rate), styles.get(key, "then"))
        for key, each in swaps.sets.items()
        if each.bad_rate is not None
    ]
    return bars(rows, "The bad rate of each swap set.")


def tables(found: Strategy) -> Iterator[Table]:
    yield Table(
        "Cut-offs",
        "Each model's cut-offs on the hold-out",
        CUTOFF_COLUMNS,
        list(_cutoffs(found)),
        found.reason,
    )
    if found.reason:
        return
    yield from worth.tables(found)
    rows = [
        cells(zone, model=role, zone=name, cutoff=score)
        for role, zones in ((role, model.zones) for role, model in found.models.items())
        for name, zone, score in (
            ("accept", zones.accept, zones.accept_cutoff.score),
            ("refer", zones.refer, zones.refer_cutoff.score),
            ("reject", zones.reject, None),
        )
    ]
    yield Table("Zones", "Accept, refer and reject", f"model zone cutoff {SET_COLUMNS} share_of_bads", rows)
    rows = (
        [cells(each, accepted_by=SWAP_SETS[key][1]) for key, each in found.swaps.sets.items()]
        if found.swaps
        else []
    )
    yield Table(
        "Swap sets", "Who accepts whom, when both accept equally many", f"accepted_by {SET_COLUMNS}", rows
    )
    rows = [
        cells(each, model=role, lowest_score=each.scores[0], highest_score=each.scores[1])
        for role, model in found.models.items()
        for each in model.prices or []
    ]
    keys = f"model class lowest_score highest_score {SET_COLUMNS} pd overhead expected_loss price"
    yield Table("Prices", "Yearly interest rates by risk class", keys, rows, worth.why_none(found, "prices"))


def _cutoffs(found: Strategy) -> Iterator[TableRow]:
    for role, model in found.models.items():
        # Where the working rule is the target, its row stands for both.
        for rule, outcome in (
            {found.rule: model.classification, "target": model.target} | {found.rule: model.classification}
        ).items():
            if isinstance(outcome, TargetMissed):
                yield cells(outcome, model=role, rule=rule, higher_is=model.higher_is)
            elif outcome:
                yield cells(
                    outcome,
                    outcome.cutoff,
                    model=role,
                    rule=rule,
                    higher_is=model.higher_is,
                    cutoff=outcome.cutoff.score,
                )
