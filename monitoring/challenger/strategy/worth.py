"""What the challenger is worth in money: in words, a chart and sheets."""

import itertools
import math
from collections.abc import Iterator, Sequence

from markupsafe import Markup

from monitoring.challenger.strategy.result import Strategy
from monitoring.rendering import wording as w
from monitoring.rendering.svg import Axis, Plot, Point, legend, xy_chart
from monitoring.rendering.tables import COUNT, PERCENT, Column, Table, cells
from monitoring.terms import Terms

STYLES = {"champion": "now", "challenger": "challenger"}
UNITS = ((1e12, " trillions"), (1e9, " billions"), (1e6, " millions"), (1e3, " thousands"), (1, ""))


def amount(value: float, digits: int = 3) -> str:
    """To a few significant digits: the economics are averages."""
    places = digits - 1 - math.floor(math.log10(abs(value))) if value else 0
    return w.exact(round(value, places))


def money(found: Strategy, value: float, digits: int = 3) -> str:
    return f"{w.one_line(found.economics.currency or '')}\u00a0{amount(value, digits)}"


def sentence(found: Strategy | None, terms: Terms) -> str:
    """For the first screen."""
    if not found:
        return "The challenger's worth in money was not worked out."
    if found.reason:
        return f"The challenger's worth in money cannot be judged: {found.reason}."
    if not found.gain:
        keys = w.listed(found.missing["profit"], 9)
        return f"No worth in money is given: it needs {keys} under [economics] in the settings."
    gain = found.gain.a_year or found.gain
    basis, caveat = "a year's lending at the hold-out's volume", "This covers accepted applicants only."
    if terms.is_behavioural:
        basis = f"the hold-out's {terms.accounts}"
        caveat = (
            f"This supposes that rejecting {terms.an_account} avoids the whole loss, "
            "which is rarely so once money is lent."
        )
    size = "the same as"
    if gain.value:
        size = f"about {money(found, abs(gain.value))} {'more' if gain.value > 0 else 'less'} than"
    doubt = ""
    if gain.low <= 0 <= gain.high:
        doubt = " The true gain could be nil or negative."
    elif gain.high < 0:
        doubt = " That is a loss."
    return (
        f"On {basis}, the challenger earns {size} the champion "
        f"(95% interval of the gain: {amount(gain.low)} to {amount(gain.high)}).{doubt} {caveat}"
    )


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
    currency, gain, why = found.economics.currency, found.gain, why_none(found, "profit")
    ends = (("value", "Gain"), ("low", "Low (95%)"), ("high", "High (95%)"))
    amounts = [Column(key, f"{heading}, {currency}", COUNT) for key, heading in ends]
    periods = {"The hold-out": gain, "A year": gain.a_year if gain else None}
    rows = [cells(each, period=period) for period, each in periods.items() if each]
    yield Table("Worth", "The challenger's profit less the champion's", "period", rows, why, amounts)
    rows = [
        cells(model=role, accepted=accepted, profit=profit)
        for role, model in found.models.items()
        for accepted, profit in (model.profit.curve if model.profit else [])
    ]
    columns = [Column("accepted", "Acceptance rate", PERCENT), Column("profit", f"Profit, {currency}", COUNT)]
    yield Table(
        "Profit curve", "Profit on the hold-out, over accepting everyone", "model", rows, why, columns
    )
