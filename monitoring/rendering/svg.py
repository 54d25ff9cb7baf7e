"""A small toolkit for inline SVG charts.

Marks are placed in percentages of the plot and text is never scaled, so one drawing reads
on a phone, a desk screen and paper. Colours and strokes come from the page's style sheet.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from markupsafe import Markup, escape

Point = tuple[float, float]
Tick = tuple[float, str]


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    ticks: tuple[Tick, ...] = ()

    @classmethod
    def covering(cls, values: Iterable[float], form: str = ".0%") -> "Axis":
        """An axis with round ticks that takes in zero and every value."""
        known = [0.0, *values]
        low, high = min(known), max(*known, min(known) + 0.05)
        step = _round_step(high - low)
        steps = range(math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9) + 1)
        ticks = tuple((n * step, format(n * step, form).replace("-", "−")) for n in steps)
        return cls(ticks[0][0], ticks[-1][0], ticks)

    @classmethod
    def between(cls, low: float, high: float, write: Callable[[float], str]) -> "Axis":
        """An axis with round ticks that need not take in zero."""
        step = _round_step(high - low)
        steps = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
        return cls(low, high, tuple((n * step, write(n * step)) for n in steps))

    def at(self, value: float) -> float:
        """How far along the axis a value lies, from 0 to 100."""
        return round(100 * (value - self.low) / (self.high - self.low), 2)


def _round_step(length: float) -> float:
    magnitude = 10.0 ** math.floor(math.log10(length / 6))
    return next(m * magnitude for m in (1, 2, 5, 10) if length / (m * magnitude) <= 7)


def tag(name: str, content: str = "", **attributes: object) -> Markup:
    """An element. Its content is escaped unless it is Markup, and its attributes always are."""
    # Plain formatting, since a pack has thousands of these and Markup.format is slow.
    pairs = "".join(f' {k.rstrip("_").replace("_", "-")}="{escape(v)}"' for k, v in attributes.items())
    return Markup(f"<{name}{pairs}>{escape(content)}</{name}>")


def joined(parts: Iterable[str]) -> Markup:
    return Markup("").join(parts)


class Plot:
    """Marks on two axes, drawn in the order given. `style` is a class in charts.css."""

    def __init__(self, x: Axis, y: Axis | None = None) -> None:
        self.x, self.y = x, y or Axis(0, 1)
        self.marks: list[Markup] = []

    def _across(self, x: float) -> str:
        return f"{self.x.at(x):g}%"

    def _down(self, y: float) -> str:
        return f"{100 - self.y.at(y):g}%"

    def _shape(self, name: str, points: Sequence[Point], style: str) -> None:
        pairs = " ".join(f"{self.x.at(x):g},{100 - self.y.at(y):g}" for x, y in points)
        shape = tag(name, points=pairs, class_=style)
        self.marks.append(tag("svg", shape, viewBox="0 0 100 100", preserveAspectRatio="none"))

    def line(self, points: Sequence[Point], style: str) -> None:
        self._shape("polyline", points, style)

    def band(self, lows: Sequence[Point], highs: Sequence[Point], style: str) -> None:
        self._shape("polygon", [*lows, *reversed(highs)], style)

    def segment(self, start: Point, end: Point, style: str) -> None:
        x1, y1, x2, y2 = (
            self._across(start[0]),
            self._down(start[1]),
            self._across(end[0]),
            self._down(end[1]),
        )
        self.marks.append(tag("line", x1=x1, y1=y1, x2=x2, y2=y2, class_=style))

    def level(self, y: float, style: str) -> None:
        self.segment((self.x.low, y), (self.x.high, y), style)

    def upright(self, x: float, style: str) -> None:
        self.segment((x, self.y.low), (x, self.y.high), style)

    def dot(self, point: Point, style: str) -> None:
        self.marks.append(
            tag("circle", cx=self._across(point[0]), cy=self._down(point[1]), r=4, class_=style)
        )

    def text(self, point: Point, words: str, style: str, dx: int = 0, dy: int = 0) -> None:
        x, y = self._across(point[0]), self._down(point[1])
        self.marks.append(tag("text", words, x=x, y=y, dx=dx, dy=dy, class_=style))

    def x_labels(self) -> None:
        for position, (x, words) in enumerate(self.x.ticks):
            # A narrow screen hides the minor labels.
            minor = position % 2 and len(self.x.ticks) > 3
            self.text((x, self.y.low), words, "middle minor" if minor else "middle", dy=17)

    def axes(self) -> None:
        for y, words in self.y.ticks:
            self.level(y, "grid")
            self.text((self.x.low, y), words, "end", dx=-8, dy=4)
        for x, _ in self.x.ticks:
            self.upright(x, "grid")
        self.level(self.y.low, "axis")
        self.x_labels()

    def svg(self) -> Markup:
        return tag("svg", joined(self.marks))


def legend(keys: Sequence[tuple[str, str]]) -> Markup:
    """Each key is a style and its words."""
    items = []
    for style, words in keys:
        sample = Plot(Axis(0, 1))
        if "dot" in style.split():
            sample.dot((0.5, 0.5), style)
        elif "swatch" in style.split():
            sample.band([(0, 0), (1, 0)], [(0, 1), (1, 1)], style)
        else:
            sample.level(0.5, style)
        items.append(tag("span", sample.svg() + words))
    return tag("div", joined(items), class_="legend")


def xy_chart(plot: Plot, description: str, x_title: str, shape: str = "wide") -> Markup:
    drawing = tag("div", plot.svg(), class_="plot") + tag("div", x_title, class_="x-title")
    return tag("div", drawing, class_=f"xy {shape}", role="img", aria_label=description)


def row_plot(x: Axis) -> Plot:
    """One row of a row chart. Its y runs from 0 to 1."""
    plot = Plot(x)
    for value, _ in x.ticks:
        plot.upright(value, "grid" if value else "axis")
    return plot


def row_chart(x: Axis, rows: Sequence[tuple[str, Plot, str]], description: str) -> Markup:
    """Rows of a name, a plot and a value. Names are HTML, so that long ones wrap."""
    foot = Plot(x)
    foot.x_labels()
    cells = [
        tag("span", name) + tag("div", plot.svg()) + tag("span", value, class_="value")
        for name, plot, value in rows
    ]
    cells.append(tag("div", foot.svg(), class_="foot"))
    return tag("div", joined(cells), class_="rows", role="img", aria_label=description)
