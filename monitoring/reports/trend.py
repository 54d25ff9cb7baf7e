"""The Gini trend: the chart on every first screen."""

from itertools import groupby, pairwise

from markupsafe import Markup

from monitoring.months import Month
from monitoring.rendering import wording as w
from monitoring.rendering.svg import Axis, Plot, legend, xy_chart
from monitoring.reports.findings import gini_texts
from monitoring.results import Figures


def readings(result: Figures) -> list[Figures]:
    return [point for point in result["discrimination"]["trend"] if point["gini"] is not None]


def _x(point: Figures) -> int:
    return Month.parse(point["month"]).number


def month_axis(first: int, last: int) -> Axis:
    step = next(step for step in (1, 2, 3, 6, 12, 24, 60, 1200) if (last - first) / step < 10)
    months = [Month(number) for number in range(first, last + 1) if number % step == 0]
    ticks = tuple((m.number, str(m.year) if step >= 12 else w.short_month(str(m))) for m in months)
    return Axis(first - 0.5, last + 0.5, ticks)


def _stretches(trend: list[Figures]) -> list[list[Figures]]:
    """Unbroken runs of readings: no line crosses a grey month, a missing month or a new champion."""
    runs = groupby(
        enumerate(trend), lambda each: (each[1]["gini"] is None, each[1]["champion"], _x(each[1]) - each[0])
    )
    return [[point for _, point in run] for (grey, _, _), run in runs if not grey]


def _draw_stretch(plot: Plot, stretch: list[Figures]) -> None:
    bounded = [point for point in stretch if point["gini_low"] is not None]
    lows, highs = ([(_x(point), point[key]) for point in bounded] for key in ("gini_low", "gini_high"))
    if len(bounded) == 1:
        plot.segment(lows[0], highs[0], "interval")
    elif bounded:
        plot.band(lows, highs, "band")
    line = [(_x(point), point["gini"]) for point in stretch]
    if len(line) == 1:
        plot.dot(line[0], "dot now")
    else:
        plot.line(line, "now")


def gini_trend(result: Figures) -> Markup:
    """Needs at least one reading."""
    found = result["discrimination"]
    trend, floor, development = found["trend"], found["floor"], found["development_gini"]
    values = [point[key] for point in trend for key in ("gini", "gini_low", "gini_high")]
    y = Axis.covering(value for value in (*values, floor, development) if value is not None)
    plot = Plot(month_axis(_x(trend[0]), _x(trend[-1])), y)
    plot.axes()
    keys = [("now", "Gini"), ("interval", "95% interval"), ("limit red", f"Floor, {w.exact_percent(floor)}")]

    changes = [after for before, after in pairwise(trend) if after["champion"] != before["champion"]]
    for position, point in enumerate(changes):
        plot.upright(_x(point) - 0.5, "change")
        lift = 12 * (position % 2) if len(changes) > 3 else 0
        plot.text((_x(point) - 0.5, y.high), point["champion"] or "", "middle strong", dy=-5 - lift)
    for stretch in _stretches(trend):
        _draw_stretch(plot, stretch)
    plot.level(floor, "limit red")
    if development is not None:
        # It belongs to the champion in force, so it starts where that champion does.
        start = _x(changes[-1]) - 0.5 if changes else plot.x.low
        plot.segment((start, development), (plot.x.high, development), "reference")
        owner = f" of {result['champion']}" if changes else ""
        keys.append(("reference", f"Development Gini{owner}, {gini_texts(result)['development_gini']}"))
    if changes:
        keys.append(("change", "New champion"))

    last = readings(result)[-1]
    latest = gini_texts(result)["gini"] if last["gini"] == found["gini"] else w.percent(last["gini"], floor)
    plot.dot((_x(last), last["gini"]), "dot now")
    plot.text((_x(last), last["gini"]), latest, "strong halo", dx=8, dy=4)
    description = f"Gini by month. The latest reading is {latest}, in {w.month(last['month'])}."
    return legend(keys) + xy_chart(plot, description, "Month of the report")
