"""Charts of profit, cut-offs, zones, prices and swap sets."""

import itertools
import math
from collections.abc import Callable, Sequence

from markupsafe import Markup

from monitoring.rendering import wording as w
from monitoring.rendering.svg import Axis, Plot, Point, legend, row_chart, row_plot, xy_chart
from monitoring.reports import strategy_findings as say
from monitoring.reports.outcome_findings import rate
from monitoring.results import Figures

STYLES = {"champion": "now", "challenger": "challenger"}
UNITS = ((1e12, " trillions"), (1e9, " billions"), (1e6, " millions"), (1e3, " thousands"), (1, ""))
SWAP_SETS = {
    "both": "Both accept",
    "in": "Swapped in: only the challenger accepts",
    "out": "Swapped out: only the champion accepts",
    "neither": "Both reject",
}


def _between(low: float, high: float, write: Callable[[float], str]) -> Axis:
    """An axis with round ticks that need not take in zero."""
    magnitude = 10.0 ** math.floor(math.log10((high - low) / 6))
    step = next(m * magnitude for m in (1, 2, 5, 10) if (high - low) / (m * magnitude) <= 7)
    steps = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    return Axis(low, high, tuple((n * step, write(n * step)) for n in steps))


def _first_rate_drawn(curves: Sequence[Sequence[Point]], chosen: Sequence[Point]) -> float:
    """Rejecting nearly everyone can lose so much that it would flatten the part that matters."""
    depth = max(abs(profit) for _, profit in [*chosen, *(max(each, key=lambda p: p[1]) for each in curves)])
    near = [share for curve in curves for share, profit in curve if profit >= -depth]
    return min(math.floor(10 * min(*near, *(share for share, _ in chosen))) / 10, 0.7)


def _from(curve: Sequence[Point], start: float) -> list[Point]:
    (x0, y0), (x1, y1) = next(pair for pair in itertools.pairwise(curve) if pair[1][0] > start)
    return [(start, y0 + (y1 - y0) * (start - x0) / (x1 - x0)), *((x, y) for x, y in curve if x > start)]


def profit(found: Figures, names: dict[str, str]) -> Markup:
    whole = [found[role]["profit"]["curve"] for role in say.ROLES]
    chosen = [
        (found[role]["classification"]["acceptance_rate"], found[role]["profit"]["at_cutoff"])
        for role in say.ROLES
    ]
    start = _first_rate_drawn(whole, chosen)
    curves = [_from(curve, start) for curve in whole]
    profits = [profit for curve in curves for _, profit in curve]
    unit, words = next((each for each in UNITS if max(map(abs, profits)) >= each[0]), UNITS[-1])
    plot = Plot(_between(start, 1, "{:.0%}".format), Axis.covering((each / unit for each in profits), "g"))
    plot.axes()
    plot.level(0, "axis")
    for role, curve in zip(say.ROLES, curves, strict=True):
        plot.line([(share, profit / unit) for share, profit in curve], STYLES[role])
    for share, earned in chosen:
        plot.dot((share, earned / unit), "dot kept")
    currency = w.one_line(found["economics"]["currency"])
    plot.text((start, plot.y.high), f"{currency}{words}", "", dx=-34, dy=-14)
    keys = [*((STYLES[role], names[role]) for role in say.ROLES), ("dot kept", "Cut-off chosen beforehand")]
    description = "Profit over accepting everyone, by acceptance rate, for both models."
    return legend(keys) + xy_chart(plot, description, "Share of the hold-out accepted, safest first")


def _bars(bars: Sequence[tuple[str, float, str, str]], description: str) -> Markup:
    """Each bar is a name, a value, its words and a style."""
    x, rows = Axis.covering(value for _, value, _, _ in bars), []
    for name, value, words, style in bars:
        plot = row_plot(x)
        plot.segment((0, 0.5), (value, 0.5), f"bar {style}")
        rows.append((name, plot, words))
    return row_chart(x, rows, description)


def decisions(found: Figures) -> Markup:
    bars = [
        (f"{words}, {role}", share, w.percent(share, 0, 1), STYLES[role])
        for words, key in (("Goods accepted", "goods_right"), ("Bads rejected", "bads_right"))
        for role in say.ROLES
        for share in [found[role]["classification"][key]]
    ]
    return _bars(bars, "Shares of goods accepted and of bads rejected by each model.")


def zones(found: Figures, role: str) -> Markup:
    side = found[role]
    edges, safer = side["distribution"]["edges"], side["higher_is"] == "safer"
    heights = [
        each for r in say.ROLES for kind in ("goods", "bads") for each in found[r]["distribution"][kind]
    ]
    plot = Plot(_between(edges[0], edges[-1], lambda tick: say.amount(tick, 8)), Axis.covering(heights))
    plot.axes()
    safest, riskiest = (edges[-1], edges[0]) if safer else (edges[0], edges[-1])
    limits = [
        {"some": rule["score"], "none": safest, "all": riskiest}[rule["accepts"]]
        for rule in (side["zones"]["accept_cutoff"], side["zones"]["refer_cutoff"])
    ]
    plot.band([(x, 0) for x in limits], [(x, plot.y.high) for x in limits], "band")
    for kind, style in (("goods", "now"), ("bads", "limit red")):
        steps = zip(itertools.pairwise(edges), side["distribution"][kind], strict=True)
        plot.line([((low + high) / 2, share) for (low, high), share in steps], style)
    left, right = ("Reject", "Accept") if safer else ("Accept", "Reject")
    plot.text((edges[0], plot.y.high), left, "strong", dy=-7)
    plot.text((edges[-1], plot.y.high), right, "strong end", dy=-7)
    keys = [("now", "Share of goods"), ("limit red", "Share of bads"), ("band swatch", "Refer")]
    description = f"The {role}'s score distributions of goods and bads, with the referral zone."
    return legend(keys) + xy_chart(plot, description, f"Score (higher is {side['higher_is']})")


def prices(found: Figures) -> Markup:
    bars = [
        (
            f"{role.capitalize()}, {row['class']} risk",
            row["price"],
            w.percent(row["price"], places=4),
            STYLES[role],
        )
        for role in say.ROLES
        for row in found[role]["prices"]
    ]
    return _bars(bars, "The interest rate of each model's risk classes.")


def swaps(found: Figures) -> Markup:
    styles = {"in": STYLES["challenger"], "out": STYLES["champion"]}
    bars = [
        (words.partition(":")[0], bad_rate, rate(bad_rate), styles.get(key, "then"))
        for key, words in SWAP_SETS.items()
        if (bad_rate := found["swaps"][key]["bad_rate"]) is not None
    ]
    return _bars(bars, "The bad rate of each swap set.")
