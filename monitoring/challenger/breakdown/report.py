import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from markupsafe import Markup

from monitoring.challenger.breakdown.result import GradeMoves, GroupGain, PartGain
from monitoring.challenger.result import Refresh
from monitoring.checks.findings import ReportContext
from monitoring.checks.segments.report import MAX_GROUPS
from monitoring.rendering import wording as w
from monitoring.rendering.charts import known
from monitoring.rendering.svg import Axis, legend, row_chart, row_plot
from monitoring.rendering.tables import Table, cells
from monitoring.terms import Terms

MAX_GRADES = 12
PART_COLUMNS = "accounts bads champion_gini challenger_gini gain gain_low gain_high"

NamedParts = Sequence[tuple[str, PartGain]]


@dataclass(frozen=True)
class MovesRow:
    grade: str
    accounts: int
    shares: list[float]


def cohorts(refresh: Refresh) -> NamedParts:
    return [(w.short_month(each.cohort), each) for each in refresh.by_cohort]


def shown_groups(groups: list[GroupGain]) -> NamedParts:
    """Those in which the challenger is clearly worse, then the largest."""
    ranked = sorted(groups, key=lambda each: (not each.is_worse, -each.accounts))
    return [(w.group_name(each.group, 48), each) for each in ranked[:MAX_GROUPS]]


def every_group(columns: dict[str, list[GroupGain]]) -> NamedParts:
    return [
        (f"{w.one_line(column, 40)} = {w.group_name(each.group)}", each)
        for column, groups in columns.items()
        for each in groups
    ]


def sentence(parts: NamedParts, noun: str) -> str:
    """Where the challenger gains, and any cohort or group in which it clearly loses."""
    gains = known(*(each.gain for _, each in parts))
    if not gains:
        return f"No {noun} has enough goods and bads for a comparison of its own."
    text = (
        f"The challenger's Gini is higher in {sum(gain > 0 for gain in gains)} of {w.count(len(gains), noun)}"
    )
    if worse := [name for name, each in parts if each.is_worse]:
        text += f". It is significantly lower in {w.listed(worse)}."
    else:
        text += ", and significantly lower in none."
    rest = len(parts) - len(gains)
    return text + (f" {rest:,} more could not be judged." if rest else "")


def gains_chart(parts: NamedParts) -> Markup:
    """The gain in each cohort or group, with its interval. Empty if none has one."""
    judged = [
        (name, known(each.gain, each.gain_low, each.gain_high))
        for name, each in parts
        if each.gain is not None
    ]
    if not judged:
        return Markup()
    x = Axis.covering((100 * end for _, ends in judged for end in ends), "g")
    rows = []
    for name, (gain, low, high) in judged:
        plot = row_plot(x)
        plot.segment((100 * low, 0.5), (100 * high, 0.5), "interval challenger")
        plot.dot((100 * gain, 0.5), "dot challenger")
        rows.append((name, plot, w.gain(gain)))
    keys = [("dot challenger", "Challenger less champion"), ("interval challenger", "95% interval")]
    return legend(keys) + row_chart(x, rows, "The challenger's gain in Gini, in points.")


def moves_table(found: GradeMoves) -> tuple[list[str], list[MovesRow]]:
    """Where each champion grade's accounts go, as shares of that grade. Of too many grades, neighbours merge.

    Grade 1 is the safest, as in rating migration, though the result lists the riskiest first.
    """
    counts, weights = found.accounts[::-1], [row[::-1] for row in found.shares[::-1]]
    columns, rows = _runs(found.challenger), []
    for run in _runs(found.champion):
        if accounts := sum(sum(counts[row]) for row in run):
            shares = [sum(weights[row][n] for row in run for n in column) for column in columns]
            rows.append(MovesRow(_numbered(run), accounts, [share / (sum(shares) or 1) for share in shares]))
    return list(map(_numbered, columns)), rows


def _runs(grades: list[str]) -> list[range]:
    size = math.ceil(len(grades) / MAX_GRADES)
    return [range(start, min(start + size, len(grades))) for start in range(0, len(grades), size)]


def _numbered(run: range) -> str:
    return str(run.stop) if len(run) == 1 else f"{run.start + 1}\N{EN DASH}{run.stop}"


def moves_sentence(columns: list[str], rows: list[MovesRow], terms: Terms) -> str:
    if len(rows) < 2 or len(columns) < 2:
        return f"One of the models puts every {terms.account} in the same grade."
    half = len(columns) // 2
    return (
        f"Of the {terms.accounts} that the champion grades riskiest, {w.share(sum(rows[-1].shares[:half]))} are in "
        f"the safer half of the challenger's grades. Of those it grades safest, "
        f"{w.share(sum(rows[0].shares[-half:]))} are in the riskier half."
    )


def tables(refresh: Refresh, context: ReportContext) -> Iterator[Table]:
    rows = list(map(cells, refresh.by_cohort))
    yield Table("Hold-out by cohort", "Both models in each cohort", f"cohort {PART_COLUMNS} reason", rows)
    for noun, columns in (("segment", refresh.segments), ("protected group", refresh.fairness)):
        if columns:
            rows = [cells(group, column=column) for column, groups in columns.items() for group in groups]
            keys = f"column group {PART_COLUMNS} bad_rate champion_mean_pd challenger_mean_pd reason"
            yield Table(f"Hold-out by {noun}", f"Both models in each {noun}", keys, rows)
    if moves := refresh.grade_moves:
        rows = [
            cells(champion_grade=old, challenger_grade=new, accounts=count, share=share)
            for old, counts, shares in zip(moves.champion, moves.accounts, moves.shares, strict=True)
            for new, count, share in zip(moves.challenger, counts, shares, strict=True)
        ]
        title = f"The hold-out's {context.terms.accounts} by both models' grades, riskiest first"
        yield Table("Grade moves", title, "champion_grade challenger_grade accounts share", rows)
