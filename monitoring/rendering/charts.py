"""Kinds of chart that several reports draw."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from markupsafe import Markup

from monitoring.months import Month
from monitoring.rendering import wording as w
from monitoring.rendering.svg import Axis, Plot, legend, row_chart, row_plot

MAX_CURVE_POINTS = 400
GINI_KEYS = [("dot now", "Gini"), ("interval", "95% interval")]


def known(*values: float | None) -> list[float]:
    return [value for value in values if value is not None]


def labelled(word: str, figure: str) -> str:
    return word if figure == w.ABSENT else f"{word} {figure}"


def floor_key(floor: float) -> tuple[str, str]:
    return "limit red", f"Floor, {w.exact_percent(floor)}"


def month_axis(first: int, last: int) -> Axis:
    step = next(step for step in (1, 2, 3, 6, 12, 24, 60, 1200) if (last - first) / step < 10)
    months = [Month(number) for number in range(first, last + 1) if number % step == 0]
    ticks = tuple((m.number, str(m.year) if step >= 12 else w.short_month(str(m))) for m in months)
    return Axis(first - 0.5, last + 0.5, ticks)


def bars(rows: Sequence[tuple[str, float, str, str]], description: str, x: Axis | None = None) -> Markup:
    """Each row is a name, a value, the words to print and a style."""
    x, drawn = x or Axis.covering(value for _, value, _, _ in rows), []
    for name, value, words, style in rows:
        plot = row_plot(x)
        plot.segment((0, 0.5), (value, 0.5), f"bar {style}")
        drawn.append((name, plot, words))
    return row_chart(x, drawn, description)


def paired_bar(x: Axis, then: float | None, now: float | None) -> Plot:
    plot = row_plot(x)
    plot.segment((0, 0.67), (then or 0, 0.67), "bar then")
    plot.segment((0, 0.33), (now or 0, 0.33), "bar now")
    return plot


def paired_bars(pairs: Sequence[tuple[str, float | None, float | None, str]], description: str) -> Markup:
    """Two bars for each of a name, its value at development, its value now and the words to print."""
    x = Axis.covering(value or 0 for _, then, now, _ in pairs for value in (then, now))
    rows = [(w.one_line(name, 48), paired_bar(x, then, now), words) for name, then, now, words in pairs]
    return legend([("bar then", "Development"), ("bar now", "Now")]) + row_chart(x, rows, description)


@dataclass(frozen=True)
class Dots:
    name: str
    # What its colour reads.
    word: str
    then: float | None
    now: float | None
    interval: tuple[float | None, float | None] | None = None


def paired_dots(
    rows: Sequence[Dots],
    write: Callable[[float | None], str],
    title: str,
    floor: float | None = None,
    names: tuple[str, str] = ("Now", "Development"),
    ticks: str = ".0%",
) -> Markup:
    """A dot for now, with any interval, and a ring for development. Empty if there is nothing to draw."""
    if all(row.now is None for row in rows):
        return Markup()
    x = Axis.covering(
        known(floor, *(v for row in rows for v in (row.then, row.now, *(row.interval or ())))), ticks
    )
    drawn = []
    for row in rows:
        plot = row_plot(x)
        if len(ends := known(*(row.interval or ()))) == 2:
            plot.segment((ends[0], 0.5), (ends[1], 0.5), "interval")
        if floor is not None:
            plot.upright(floor, "limit red")
        if row.then is not None:
            plot.dot((row.then, 0.5), "dot hollow")
        if row.now is not None:
            plot.dot((row.now, 0.5), "dot faint" if row.word == "Grey" else "dot now")
        drawn.append((row.name, plot, labelled(row.word, write(row.now))))
    keys = [("dot now", names[0]), ("dot hollow", names[1])]
    if rows[0].interval:
        keys.append(("interval", "95% interval"))
    if floor is not None:
        keys.append(floor_key(floor))
    return legend(keys) + row_chart(x, drawn, f"{title}: {names[0].lower()}, and {names[1].lower()}.")


def power_curves(curves: Sequence[tuple[Sequence[Sequence[float]], str]], y_title: str) -> Plot:
    """ROC or CAP curves, each with its style, over the diagonal of chance."""
    axis = Axis.covering([1])
    plot = Plot(axis, axis)
    plot.axes()
    plot.line([(0, 0), (1, 1)], "reference")
    for points, style in curves:
        thinned = points[:: len(points) // MAX_CURVE_POINTS + 1]
        plot.line([(0, 0), *((x, y) for x, y in thinned), (1, 1)], style)
    plot.text((0, 1), y_title, "", dx=-34, dy=-14)
    return plot
