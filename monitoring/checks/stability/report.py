from collections.abc import Iterator
from dataclasses import dataclass, replace

from markupsafe import Markup

from monitoring.checks.colours import ALARMS, at_most_amber
from monitoring.checks.findings import Cause, Finding, Priority, ReportContext
from monitoring.checks.stability.labels import added_up
from monitoring.checks.stability.result import (
    BinShift,
    CharacteristicShift,
    PsiReading,
    StabilityResult,
)
from monitoring.rendering import wording as w
from monitoring.rendering.charts import bars, paired_bars
from monitoring.rendering.svg import Axis, legend, row_chart, row_plot
from monitoring.rendering.tables import INDEX, JUDGED, Column, Table, across, cells, span_cell
from monitoring.settings import Policy
from monitoring.terms import Terms
from monitoring.warehouse.ledger import MonthSummary

MAX_BINS = 22
MAX_SHIFTS = 15


@dataclass(frozen=True)
class HeatRow:
    name: str
    readings: list[PsiReading]

    @property
    def has_alarm(self) -> bool:
        return any(each.status in ALARMS for each in self.readings)


def psi_text(psi: float | None, policy: Policy) -> str:
    return w.decimal(psi, policy.psi_amber, policy.psi_red)


def index_figure(month: MonthSummary) -> str:
    return "" if month.psi is None else f"PSI {w.decimal(month.psi)}"


def ranked(found: StabilityResult) -> list[tuple[str, CharacteristicShift]]:
    """Red, then amber, then inconclusive, then the rest, by falling PSI."""
    order = ("Red", "Amber", "Inconclusive", "Green", "Grey")
    return sorted(
        found.characteristics.items(),
        key=lambda each: (order.index(each[1].word), -(each[1].psi or 0), each[0]),
    )


def _moved(found: StabilityResult) -> list[tuple[str, CharacteristicShift]]:
    return [(name, each) for name, each in ranked(found) if each.status in ALARMS]


def score_sentence(found: StabilityResult, context: ReportContext) -> str:
    score, policy = found.score, context.policy
    if score.psi is None:
        return f"The score's stability cannot be judged. {w.sentence(score.reason)}".strip()
    psi = psi_text(score.psi, policy)
    if score.status in ALARMS:
        limit = policy.psi_red if score.status == "red" else policy.psi_amber
        return (
            f"The score's distribution has shifted since development: PSI is {psi}, "
            f"significant and above the {score.status} limit of {w.decimal(limit, limit, places=2)}."
        )
    if score.psi > policy.psi_amber:
        said = f"The score's PSI is {psi}, but with this many {context.terms.accounts} the shift is not significant."
        return f"{said} {w.sentence(score.way_to_settle)}".strip()
    return f"The score's distribution is stable: PSI is {psi}."


def characteristics_sentence(found: StabilityResult, context: ReportContext) -> str:
    judged = sum(each.psi is not None for each in found.characteristics.values())
    if not judged:
        return "No characteristic could be judged." if found.characteristics else ""
    text = "No characteristic shows a shift that is both significant and material."
    if moved := _moved(found):
        names = [f"{w.one_line(name, 60)} (PSI {psi_text(each.psi, context.policy)})" for name, each in moved]
        verb = "has" if len(moved) == 1 else "have"
        text = f"{len(moved):,} of {w.count(judged, 'characteristic')} {verb} shifted: {w.listed(names, w.MAX_NAMED)}."
    if doubts := [(name, each) for name, each in ranked(found) if each.inconclusive]:
        names = [
            f"{w.one_line(name, 60)} (PSI {psi_text(each.psi, context.policy)})" for name, each in doubts
        ]
        said = f"above the limit, but not significant: {w.listed(names, w.MAX_NAMED)}."
        text = f"{text} Also {said}" if moved else f"PSI is {said}"
    grey = len(found.characteristics) - judged
    return text + (f" {w.count(grey, 'characteristic')} could not be judged." if grey else "")


def findings(found: StabilityResult, context: ReportContext) -> Iterator[Finding]:
    yield Finding(found.score.status, score_sentence(found, context), found.score.inconclusive)
    for _, first in ranked(found)[:1]:
        yield Finding(
            at_most_amber(first.status), characteristics_sentence(found, context), first.inconclusive
        )


def causes(found: StabilityResult, context: ReportContext) -> Iterator[Cause]:
    if score_moved := found.score.status in ALARMS:
        yield Cause(
            status=found.score.status,
            priority=Priority.POPULATION,
            conclusion="the population has shifted",
            sentence=score_sentence(found, context),
            action="Find out what moved the scores, and check that the cut-offs still suit "
            f"these {context.terms.accounts}.",
        )
    if moved := _moved(found):
        names = w.listed([w.one_line(name, 60) for name, _ in moved])
        action = f"Check whether the shift in {names} comes from the business or from the data feed."
        yield Cause(
            status="amber",
            priority=Priority.PART_OF_THE_BOOK,
            conclusion=f"{w.some(len(moved), 'characteristic')} {'has' if len(moved) == 1 else 'have'} shifted",
            sentence=characteristics_sentence(found, context),
            action="" if score_moved else action,
        )


def folded(bins: list[BinShift]) -> list[BinShift]:
    """The bins in their order, with the smallest added up in one last row."""
    if len(bins) <= MAX_BINS:
        return bins
    by_size = sorted(range(len(bins)), key=lambda at: -max(bins[at].share, bins[at].development_share))
    small = [bins[at] for at in by_size[MAX_BINS - 1 :]]
    rest = replace(added_up(small, f"{len(small):,} smaller bins"), empty=False, new=False)
    return [*(bins[at] for at in sorted(by_size[: MAX_BINS - 1])), rest]


def shares_chart(bins: list[BinShift], terms: Terms) -> Markup:
    pairs = [(w.bin_name(each.bin), each.development_share, each.share, w.share(each.share)) for each in bins]
    return paired_bars(pairs, f"Share of {terms.accounts} in each bin, at development and now.")


def psi_chart(characteristics: list[tuple[str, CharacteristicShift]], policy: Policy) -> Markup:
    limits = {"amber": policy.psi_amber, "red": policy.psi_red}
    x = Axis.covering([*limits.values(), *(each.psi or 0 for _, each in characteristics)], "g")
    rows = []
    for name, each in characteristics:
        plot = row_plot(x)
        plot.segment((0, 0.5), (each.psi or 0, 0.5), f"bar thick {each.status}")
        for colour, limit in limits.items():
            plot.upright(limit, f"limit {colour}")
        rows.append((w.one_line(name, 48), plot, f"{each.word} {psi_text(each.psi, policy)}"))
    keys = [
        (f"limit {colour}", f"{colour.capitalize()} limit, {w.decimal(limit, limit, places=2)}")
        for colour, limit in limits.items()
    ]
    return legend(keys) + row_chart(x, rows, "PSI of each characteristic against the limits.")


def heat_rows(found: StabilityResult) -> list[HeatRow]:
    """The score, then each characteristic. Those with a past alarm come early."""
    history = found.history
    if not history or len(history.months) < 2:
        return []
    rows = [HeatRow(name, history.characteristics[name]) for name, _ in ranked(found)]
    rows = [HeatRow("The score", history.score), *sorted(rows, key=lambda row: not row.has_alarm)]
    return rows if any(each.psi is not None for row in rows for each in row.readings) else []


def history_sentence(rows: list[HeatRow], months: list[str]) -> str:
    """Since when each of this month's shifts has lasted."""
    starts: dict[int, list[str]] = {}
    for row in rows:
        if row.readings[-1].status in ALARMS:
            calm = [at for at, each in enumerate(row.readings) if each.status not in ALARMS]
            name = "the score" if row is rows[0] else w.one_line(row.name, 60)
            starts.setdefault(max(calm, default=-1) + 1, []).append(name)
    if not starts and any(row.has_alarm for row in rows):
        return "No earlier shift has lasted to this month."
    parts = []
    for start, names in sorted(starts.items()):
        when = f"since {w.month(months[start])}" if start else f"in each of the last {len(months)} months"
        parts.append(
            f"Amber or red {'this month' if start == len(months) - 1 else when}: {w.listed(names, w.MAX_NAMED)}."
        )
    return " ".join(parts) or "None of these months is amber or red."


def points_shifts(found: StabilityResult) -> list[tuple[str, float]]:
    """The largest first, with the smallest added up in one last row."""
    shifts = [
        (name, each.points_shift)
        for name, each in found.characteristics.items()
        if each.points_shift is not None and each.in_model
    ]
    shifts.sort(key=lambda each: (-abs(each[1]), each[0]))
    if len(shifts) <= MAX_SHIFTS:
        return shifts
    small = shifts[MAX_SHIFTS - 1 :]
    return [*shifts[: MAX_SHIFTS - 1], (f"{len(small):,} others", sum(points for _, points in small))]


def points_sentence(shifts: list[tuple[str, float]]) -> str:
    total, (name, largest) = sum(points for _, points in shifts), shifts[0]
    change = f"has {'fallen' if total < 0 else 'risen'} by {w.decimal(abs(total), places=1)} points"
    return (
        f"The mean score {change if round(total, 1) else 'has not moved'} since development. "
        f"The largest shift is {w.signed(largest)} points, in {w.one_line(name, 60)}."
    )


def points_chart(shifts: list[tuple[str, float]]) -> Markup:
    rows = [(w.one_line(name, 48), points, w.signed(points), "thick plain") for name, points in shifts]
    x = Axis.covering((points for _, points in shifts), "g")
    return bars(rows, "Each characteristic's part in the change in mean score, in points.", x)


def tables(found: StabilityResult, context: ReportContext) -> Iterator[Table]:
    # The kind tells the score from a characteristic that is called "score".
    names = [{"name": "Score", "kind": "score"}]
    names += [{"name": name, "kind": "characteristic"} for name in found.characteristics]
    named = list(zip(names, found.shifts, strict=True))

    keys = (
        f"name kind psi critical_psi chi_square degrees_of_freedom {JUDGED} in_model unmatched points_shift "
        "pooled_p_value"
    )
    rows = [cells(shift, **name) for name, shift in named]
    yield Table("Stability", "The score and each characteristic against development", keys, rows)

    keys = (
        "cohorts accounts development_cohorts development_accounts mean_score development_mean_score ks "
        "critical_ks ks_p_value chi_square degrees_of_freedom critical_chi_square p_value"
    )
    cohorts = {
        "cohorts": span_cell(found.cohorts),
        "development_cohorts": span_cell(found.development_cohorts),
    }
    yield Table(
        "Score distribution", "The score then and now", keys, [cells(found, found.distribution, **cohorts)]
    )

    keys = "name kind bin development_accounts accounts development_share share psi empty new points"
    rows = [cells(each, **name) for name, shift in named for each in shift.bins]
    yield Table("Bins", "Each bin then and now", keys, rows, found.score.reason)

    if history := found.history:
        months = [Column(month, month, INDEX) for month in history.months]
        series = list(
            zip(
                names,
                [history.score, *map(history.characteristics.__getitem__, found.characteristics)],
                strict=True,
            )
        )
        psis = [name | across(months, [each.psi for each in readings]) for name, readings in series]
        yield Table(
            "PSI by month", "PSI in each month, against today's baseline", "name kind", psis, more=months
        )
        months = [Column(f"{month} status", month, INDEX) for month in history.months]
        colours = [name | across(months, [each.status for each in readings]) for name, readings in series]
        title = "Status in each month, against today's baseline"
        yield Table("Status by month", title, "name kind", colours, more=months)
