"""A two-stage model's trees, drawn as outlines so that a deep one still fits a phone and a sheet of paper."""

import textwrap
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from markupsafe import Markup

from monitoring.models.fit_statistics import LoanScoreCounts
from monitoring.models.loan_trees import Node, TreeSplit
from monitoring.rendering import wording as w
from monitoring.rendering.svg import joined, tag

# In pixels. Labels are wrapped for the narrowest column that a tree is shown in.
INDENT, LINE, GAP, LABELS, LETTER, SHEET = 11, 15, 5, 232, 6.2, 800
MAX_LISTED = 6


@dataclass(frozen=True)
class OutlineRow:
    lines: list[str]
    # For each level down to its own, whether another branch of that level follows.
    goes_on: tuple[bool, ...]
    loan_score: int | None

    @property
    def height(self) -> int:
        return LINE * len(self.lines) + GAP


def drawings(root: Node, leaves: Sequence[LoanScoreCounts] = ()) -> list[Markup]:
    """One drawing for each sheet that the tree needs. `leaves` are their counts, if those are known."""
    sheets: list[list[OutlineRow]] = [[]]
    for row in _rows(root, "every loan", ()):
        if sum(each.height for each in sheets[-1]) > SHEET:
            sheets.append([])
        sheets[-1].append(row)
    counts = iter(leaves)
    return [_drawing(rows, counts, bool(leaves)) for rows in sheets]


def branches(split: TreeSplit) -> tuple[str, str]:
    """The words for yes and for no."""
    name, listed = w.one_line(split.name, 60), split.listed
    values = [w.one_line(each, 30) for each in listed.categories] + [*map(w.exact, listed.codes)]
    if len(values) > MAX_LISTED:
        values[MAX_LISTED - 1 :] = [f"{len(values) - MAX_LISTED + 1} more"]
    values += ["missing"] * listed.missing
    limits = [(sign, edge) for sign, edge in (("≥", split.low), ("<", split.high)) if edge is not None]
    amounts = " and ".join(f"{sign}\u00a0{w.exact(edge)}" for sign, edge in limits)
    if len(limits) == 1 and not values:
        opposite = "<" if split.high is None else "≥"
        return f"{name} {amounts}", f"{name} {opposite}\u00a0{w.exact(limits[0][1])}"
    return f"{name} is {', '.join(filter(None, [amounts, *values]))}", f"any other {name}"


def _rows(node: Node, label: str, goes_on: tuple[bool, ...]) -> Iterator[OutlineRow]:
    is_wide = any(unicodedata.east_asian_width(letter) in "WF" for letter in label)
    letter = LETTER * (2 if is_wide else 1.4 if sum(map(str.isupper, label)) > 2 else 1)
    lines = textwrap.wrap(label, max(8, int((LABELS - INDENT * len(goes_on)) / letter)))
    yield OutlineRow(lines, goes_on, node.loan_score)
    if node.question and node.yes and node.no:
        yes, no = branches(node.question)
        yield from _rows(node.yes, yes, (*goes_on, True))
        yield from _rows(node.no, no, (*goes_on, False))


def _drawing(rows: list[OutlineRow], counts: Iterator[LoanScoreCounts], has_counts: bool) -> Markup:
    def at_right(words: str, y: float, dx: int, style: str = "end") -> Markup:
        return tag("text", words, x="100%", dx=dx, y=y, class_=style)

    marks = [at_right("Score", 12, -1)]
    if has_counts:
        marks += [at_right("Bad", 12, -40), at_right("Loans", 12, -90, "end loans")]
    top = LINE + GAP
    for row in rows:
        base, bottom, x = top + 14, top + row.height, INDENT * len(row.goes_on)
        path = [f"M{INDENT * level + 3} {top}V{bottom}" for level, more in enumerate(row.goes_on) if more]
        if row.goes_on:
            path.append(f"M{x - INDENT + 3} {top}V{top + 10}h{INDENT - 5}")
            marks.append(tag("path", d="".join(path), class_="twig"))
        style = "leaf" if row.loan_score else ""
        marks += [tag("text", line, x=x, y=base + LINE * n, class_=style) for n, line in enumerate(row.lines)]
        if row.loan_score:
            marks.append(tag("line", x1=x, x2="100%", y1=bottom, y2=bottom, class_="grid"))
            shade = f"loan-score s{row.loan_score}"
            marks.append(tag("rect", x="100%", y=top + 2, width=24, height=16, rx=2, class_=shade))
            marks.append(at_right(str(row.loan_score), base, -12, f"middle {shade}"))
            if leaf := next(counts, None):
                marks.append(at_right(w.percent(leaf.bad_rate), base, -40))
                marks.append(at_right(w.count(leaf.loans), base, -90, "end loans"))
        top = bottom
    return tag("div", tag("svg", joined(marks), width="100%", height=top + 1), class_="tree")
