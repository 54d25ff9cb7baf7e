"""What the challenger is worth in money: in words, a chart and sheets."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from markupsafe import Markup

from monitoring.challenger.result import Refresh
from monitoring.challenger.strategy.result import Cutoff, ModelStrategy, Strategy
from monitoring.rendering import wording as w
from monitoring.rendering.svg import Axis, Plot, Point, legend, xy_chart
from monitoring.rendering.tables import COUNT, PERCENT, Column, Table, cells
from monitoring.terms import Terms

STYLES = {"champion": "now", "challenger": "challenger"}
UNITS = ((1e12, " trillions"), (1e9, " billions"), (1e6, " millions"), (1e3, " thousands"), (1, ""))


@dataclass(frozen=True)
class Gain:
    """The challenger's profit less the champion's, each at its best policy."""

    value: float
    # Unknown if the stored interval is of a cut-off that loses money.
    low: float | None = None
    high: float | None = None


def amount(value: float, digits: int = 3) -> str:
    """To a few significant digits: the economics are averages."""
    places = digits - 1 - math.floor(math.log10(abs(value))) if value else 0
    return w.exact(round(value, places))


def money(found: Strategy, value: float, digits: int = 3) -> str:
    return f"{w.one_line(found.economics.currency or '')}\u00a0{amount(value, digits)}"


def cutoff(rule: Cutoff, higher_is: str) -> str:
    if rule.score is None:
        return "everyone" if rule.accepts == "all" else "nobody"
    return f"{w.edges(rule.score)[0]} or {'more' if higher_is == 'safer' else 'less'}"


def whom(model: ModelStrategy) -> str:
    """Those that its working cut-off accepts."""
    rule = model.classification.cutoff
    return "scores of " * (rule.accepts == "some") + cutoff(rule, model.higher_is)


def at_cutoff(model: ModelStrategy) -> float:
    return model.profit.at_cutoff if model.profit else 0


def policy(model: ModelStrategy) -> str:
    """Those that its best policy accepts."""
    return "everyone" if at_cutoff(model) < 0 else whom(model)


def periods(found: Strategy) -> list[float]:
    """What takes an amount on the hold-out to itself, and to a year's lending if there is such a thing."""
    return [1, 12 / found.holdout.months] if found.gain and found.gain.a_year else [1]


def gains(found: Strategy) -> list[Gain]:
    """One for each of the periods."""
    if not found.gain:
        return []
    models = found.models.values()
    if any(each.profit and each.profit.at_best is None and at_cutoff(each) < 0 for each in models):
        old, new = (max(at_cutoff(each), 0) for each in models)
        return [Gain((new - old) * times) for times in periods(found)]
    return [Gain(each.value, each.low, each.high) for each in (found.gain, found.gain.a_year) if each]


def sentence(refresh: Refresh, terms: Terms) -> str:
    """For the first screen."""
    found = refresh.strategy
    if not found:
        return "The challenger's worth in money was not worked out."
    if found.reason:
        return f"The challenger's worth in money cannot be judged: {found.reason}."
    if not found.gain:
        keys = w.listed(found.missing["profit"], 9)
        return f"No worth in money is given: it needs {keys} under [economics] in the settings."
    gain, basis = gains(found)[-1], "a year's lending at the hold-out's volume"
    caveat = "This covers accepted applicants only."
    if terms.is_behavioural:
        basis = f"the hold-out's {terms.accounts}"
        caveat = (
            f"This supposes that rejecting {terms.an_account} avoids the whole loss, "
            "which is rarely so once money is lent."
        )
    finding = f"On {basis}, the challenger earns {_size(found, gain)} the champion{_interval(gain)}. {_chance(gain)}"
    if _neither_earns(found):
        finding = "Neither model's cut-off beats accepting everyone, so the challenger shows no gain."
        if gain.high:
            hidden = money(found, gain.high) + " a year" * bool(found.gain.a_year)
            finding += f" Chance could hide one of up to {hidden}, the top of its 95% interval."
        elif gain.high == 0 and found.challenger and at_cutoff(found.challenger) < 0:
            finding += " Its cut-off's loss is unlikely to be chance."
    compared = (
        "Each model has the cut-off that did best on earlier cohorts, or accepts everyone if that pays better, "
        f"on {_sample(refresh, terms)}."
    )
    return f"{finding} {compared} {caveat}"


def brief(refresh: Refresh, terms: Terms) -> str:
    """For the month's verdict: both policies and the gain, or nothing."""
    found = refresh.strategy
    if not (found and found.gain and found.champion and found.challenger):
        return ""
    gain, sample = gains(found)[-1], _sample(refresh, terms)
    if _neither_earns(found):
        return f"It shows no gain in money: on {sample}, neither model's cut-off beats accepting everyone."
    basis = "if rejecting one avoids its whole loss" if terms.is_behavioural else "scaled to a year"
    return (
        f"On {sample}, {basis}, it earns {_size(found, gain)} the champion, accepting "
        f"{policy(found.challenger)} where the champion accepts {policy(found.champion)}. {_chance(gain)}"
    )


def cutoffs_sentence(found: Strategy) -> str:
    """For the first screen: whom each model accepts, and any cut-off that gives way."""
    said = []
    for role, model in reversed(found.models.items()):
        outcome, earned = model.classification, at_cutoff(model) * periods(found)[-1]
        if earned < 0:
            lost = money(found, -earned) + " a year" * (len(periods(found)) > 1)
            said.append(
                f"The {role} does best to accept everyone: accepting {whom(model)} loses about {lost} against that."
            )
        else:
            share = f" ({w.percent(outcome.acceptance_rate, 0, 1)} of the hold-out)"
            said.append(f"The {role} accepts {whom(model)}{share * (outcome.cutoff.accepts == 'some')}.")
    return " ".join(said)


def _neither_earns(found: Strategy) -> bool:
    return all(at_cutoff(each) <= 0 for each in found.models.values())


def _sample(refresh: Refresh, terms: Terms) -> str:
    assert refresh.strategy
    counted = w.count(refresh.strategy.holdout.accounts, terms.account)
    if refresh.holdout_sampling:
        return f"{counted} drawn from the hold-out and weighted"
    return f"the hold-out's {counted}{' with their weights' * refresh.strategy.weighted}"


def _size(found: Strategy, gain: Gain) -> str:
    if not gain.value:
        return "the same as"
    return f"about {money(found, abs(gain.value))} {'more' if gain.value > 0 else 'less'} than"


def _interval(gain: Gain) -> str:
    if gain.low is None or gain.high is None:
        return ""
    return f" (95% interval of the gain: {amount(gain.low)} to {amount(gain.high)})"


def _chance(gain: Gain) -> str:
    if gain.low is None or gain.high is None:
        return "That could be chance: no interval was stored for it."
    if gain.low <= 0 <= gain.high:
        return "That could be chance: the true gain could be nil or negative."
    return f"That is {'a loss, and ' * (gain.high < 0)}unlikely to be chance."


def profit_chart(found: Strategy, names: dict[str, str]) -> Markup:
    profits = {role: each.profit for role, each in found.models.items() if each.profit}
    whole = {role: [(share, earned) for share, earned in each.curve] for role, each in profits.items()}
    chosen = [
        (found.models[role].classification.acceptance_rate or 0, each.at_cutoff)
        for role, each in profits.items()
    ]
    start = _first_rate_drawn(list(whole.values()), chosen)
    curves = {role: _from(curve, start) for role, curve in whole.items()}
    heights = [earned for curve in curves.values() for _, earned in curve]
    unit, words = next((each for each in UNITS if max(map(abs, heights)) >= each[0]), UNITS[-1])
    plot = Plot(
        Axis.between(start, 1, "{:.0%}".format), Axis.covering((each / unit for each in heights), "g")
    )
    plot.axes()
    plot.level(0, "axis")
    for role, curve in curves.items():
        plot.line([(share, earned / unit) for share, earned in curve], STYLES[role])
    for share, earned in chosen:
        plot.dot((share, earned / unit), "dot kept")
    plot.text(
        (start, plot.y.high), f"{w.one_line(found.economics.currency or '')}{words}", "", dx=-34, dy=-14
    )
    keys = [*((STYLES[role], names[role]) for role in curves), ("dot kept", "Cut-off chosen beforehand")]
    description = "Profit over accepting everyone, by acceptance rate, for both models."
    return legend(keys) + xy_chart(plot, description, "Share of the hold-out accepted, safest first")


def _first_rate_drawn(curves: Sequence[Sequence[Point]], chosen: Sequence[Point]) -> float:
    """Rejecting nearly everyone can lose so much that it would flatten the part that matters."""
    depth = max(abs(profit) for _, profit in [*chosen, *(max(each, key=lambda p: p[1]) for each in curves)])
    near = [share for curve in curves for share, profit in curve if profit >= -depth]
    return min(math.floor(10 * min(*near, *(share for share, _ in chosen))) / 10, 0.7)


def _from(curve: Sequence[Point], start: float) -> list[Point]:
    (x0, y0), (x1, y1) = next(pair for pair in itertools.pairwise(curve) if pair[1][0] > start)
    return [(start, y0 + (y1 - y0) * (start - x0) / (x1 - x0)), *((x, y) for x, y in curve if x > start)]


def why_none(found: Strategy, part: str) -> str:
    keys = ", ".join(found.missing[part])
    return f"It needs these settings under [economics]: {keys}." if keys else "No account is accepted."


def tables(found: Strategy) -> Iterator[Table]:
    currency, why = found.economics.currency, why_none(found, "profit")
    ends = (("value", "Gain"), ("low", "Low (95%)"), ("high", "High (95%)"))
    amounts = [Column(key, f"{heading}, {currency}", COUNT) for key, heading in ends]
    policies = {f"{role}_accepts": policy(model) for role, model in found.models.items()}
    rows = [
        cells(each, period=period, **policies)
        for period, each in zip(("The hold-out", "A year"), gains(found), strict=False)
    ]
    amounts += [Column(f"{role}_accepts", f"The {role} accepts", "General") for role in found.models]
    title = (
        "The challenger's profit less the champion's, each at its best policy, accepting everyone included"
    )
    yield Table("Worth", title, "period", rows, why, amounts)
    rows = [
        cells(model=role, accepted=accepted, profit=profit)
        for role, model in found.models.items()
        for accepted, profit in (model.profit.curve if model.profit else [])
    ]
    columns = [Column("accepted", "Acceptance rate", PERCENT), Column("profit", f"Profit, {currency}", COUNT)]
    yield Table(
        "Profit curve", "Profit on the hold-out, over accepting everyone", "model", rows, why, columns
    )
