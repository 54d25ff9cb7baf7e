"""The Gini trend: the chart on every first screen, and on the index."""

from collections.abc import Sequence
from itertools import groupby, pairwise

from markupsafe import Markup

from monitoring.checks.discrimination.result import TrendPoint
from monitoring.months import Month
from monitoring.rendering import wording as w
from monitoring.rendering.charts import floor_key, known, month_axis
from monitoring.rendering.svg import Axis, Plot, legend, xy_chart
from monitoring.warehouse.ledger import MonthSummary

GiniReading = TrendPoint | MonthSummary


def trend_chart(
    trend: Sequence[GiniReading],
    floor: float,
    development: tuple[float, str] | None = None,
    latest: str | None = None,
) -> Markup:
    """Needs at least one Gini. `development` is a value and its text, and `latest` the text of the last Gini."""
    values = [value for point in trend for value in (point.gini, point.gini_low, point.gini_high)]
    y = Axis.covering(known(*values, floor, development[0] if development else None))
    plot = Plot(month_axis(_x(trend[0]), _x(trend[-1])), y)
    plot.axes()
    keys = [("now", "Gini"), ("interval", "95% interval"), floor_key(floor)]

    changes = [after for before, after in pairwise(trend) if after.champion != before.champion]
    for position, point in enumerate(changes):
        plot.upright(_x(point) - 0.5, "change")
        lift = 12 * (position % 2) if len(changes) > 3 else 0
        plot.text((_x(point) - 0.5, y.high), point.champion or "", "middle strong", dy=-5 - lift)
    for stretch in _stretches(trend):
        _draw_stretch(plot, stretch)
    plot.level(floor, "limit red")
    if development:
        # It belongs to the champion in force, so it starts where that champion does.
        start = _x(changes[-1]) - 0.5 if changes else plot.x.low
        plot.segment((start, development[0]), (plot.x.high, development[0]), "reference")
        owner = f" of {trend[-1].champion}" if changes else ""
        keys.append(("reference", f"Development Gini{owner}, {development[1]}"))
    if changes:
        keys.append(("change", "New champion"))

    last, gini = [(point, point.gini) for point in trend if point.gini is not None][-1]
    latest = latest or w.percent(gini, floor)
    plot.dot((_x(last), gini), "dot now")
    plot.text((_x(last), gini), latest, "strong halo", dx=8, dy=4)
    description = f"Gini by month. The latest reading is {latest}, in {w.month(last.month)}."
    return legend(keys) + xy_chart(plot, description, "Month of the report")


def _x(point: GiniReading) -> int:
    return Month.parse(point.month).number


def _stretches(trend: Sequence[GiniReading]) -> list[list[GiniReading]]:
    """Unbroken runs of readings: no line crosses a grey month, a missing month or a new champion."""
    runs = groupby(
        enumerate(trend), lambda each: (each[1].gini is None, each[1].champion, _x(each[1]) - each[0])
    )
    return [[point for _, point in run] for (grey, _, _), run in runs if not grey]


def _draw_stretch(plot: Plot, stretch: list[GiniReading]) -> None:
    lows = [(_x(point), point.gini_low) for point in stretch if point.gini_low is not None]
    highs = [(_x(point), point.gini_high) for point in stretch if point.gini_high is not None]
    if len(lows) == 1:
        plot.segment(lows[0], highs[0], "interval")
    elif lows:
        plot.band(lows, highs, "band")
    line = [(_x(point), point.gini) for point in stretch if point.gini is not None]
    if len(line) == 1:
        plot.dot(line[0], "dot now")
    else:
        plot.line(line, "now")
