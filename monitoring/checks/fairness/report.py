from collections.abc import Iterator
from functools import partial

from markupsafe import Markup

from monitoring.checks.calibration.report import ratio
from monitoring.checks.colours import ALARMS
from monitoring.checks.fairness.result import Gap, ProtectedGroup, ProtectedGroups
from monitoring.checks.findings import Cause, Finding, Priority, ReportContext
from monitoring.checks.segments import report as segments
from monitoring.checks.segments.result import groups_status
from monitoring.rendering import wording as w
from monitoring.rendering.charts import Dots, paired_dots
from monitoring.rendering.tables import JUDGED, Table, cells
from monitoring.settings import Policy

NOUN = "protected group"
NO_COLOUR = "Protected groups do not colour the month."
MAX_GAPS = 3


def has_gaps(found: ProtectedGroups) -> bool:
    """A month judged by the first rules has none."""
    return any(group.gaps for groups in found.values() for group in groups)


def sentence(found: ProtectedGroups, policy: Policy) -> str:
    if not has_gaps(found):
        return f"{segments.sentence(found, NOUN, policy)} {NO_COLOUR}"
    gaps = [gap for groups in found.values() for _, _, gap in _gaps(groups)]
    if alarms := _widest(found, policy, are_alarms=True):
        return f"{alarms} {NO_COLOUR}"
    if doubts := _widest(found, policy, are_alarms=False):
        return f"A gap between protected groups is outside its limit, but not significant. {doubts}"
    if all(gap.status == "grey" for gap in gaps):
        return "No gap between protected groups can be judged."
    grey = sum(gap.status == "grey" for gap in gaps)
    unjudged = f" {grey:,} of the {len(gaps):,} gaps cannot be judged." if grey else ""
    return f"No protected group differs materially from the others in ranking or calibration.{unjudged}"


def _widest(found: ProtectedGroups, policy: Policy, are_alarms: bool) -> str:
    """One sentence for each column and figure: of two groups, each is as far from the other."""

    def is_named(gap: Gap | None) -> bool:
        return gap is not None and (gap.status in ALARMS if are_alarms else gap.inconclusive)

    said = []
    for column, groups in found.items():
        gaps = [(_name(column, group), group.gaps) for group in groups if group.gaps]
        if ginis := [(name, each.gini) for name, each in gaps if is_named(each.gini)]:
            name, gap = min(ginis, key=lambda each: each[1].own or 0)
            said.append(
                f"Gini is {w.percent(gap.own)} for {name}, against {w.percent(gap.others)} for the others."
            )
        pds = [(name, pd) for name, each in gaps if (pd := each.actual_over_expected) and is_named(pd)]
        if pds:
            name, gap = max(pds, key=lambda each: abs((each[1].own or 0) - 1))
            way = "overstate" if (gap.own or 0) < (gap.others or 0) else "understate"
            said.append(
                f"Relative to the others, the PDs {way} the risk of {name}: actual over expected is "
                f"{ratio(gap.own, policy)}, against {ratio(gap.others, policy)}."
            )
    more = [f"The report has {len(said) - MAX_GAPS:,} more."] if said[MAX_GAPS:] else []
    return " ".join(said[:MAX_GAPS] + more)


def _name(column: str, group: ProtectedGroup) -> str:
    return f"{w.one_line(column, 40)} “{w.group_name(group.group)}”"


def charts(groups: list[ProtectedGroup], policy: Policy) -> list[tuple[str, Markup]]:
    """Each group beside the others, with the colour of the gap."""
    drawn = []
    for title, write, ticks in (
        ("Gini", w.percent, ".0%"),
        ("Actual over expected", partial(ratio, policy=policy), "g"),
    ):
        rows = [
            Dots(w.group_name(group.group), gap.word, gap.others, gap.own)
            for group, figure, gap in _gaps(groups)
            if figure == title
        ]
        drawn.append((title, paired_dots(rows, write, title, names=("The group", "The others"), ticks=ticks)))
    return [each for each in drawn if each[1]]


def named(groups: list[ProtectedGroup]) -> list[tuple[str, Gap]]:
    return [(f"{w.group_name(group.group)}, {figure}", gap) for group, figure, gap in _gaps(groups)]


def _gaps(groups: list[ProtectedGroup]) -> Iterator[tuple[ProtectedGroup, str, Gap]]:
    for group in groups:
        if gaps := group.gaps:
            yield group, "Gini", gaps.gini
            if gaps.actual_over_expected:
                yield group, "Actual over expected", gaps.actual_over_expected


def findings(found: ProtectedGroups, context: ReportContext) -> Iterator[Finding]:
    """Passing these checks does not show that a score is fair, so a pass is no finding."""
    if groups_status(found) in ALARMS:
        yield Finding("amber", sentence(found, context.policy))
    elif any(group.is_inconclusive for groups in found.values() for group in groups):
        yield Finding.inconclusive(sentence(found, context.policy))


def causes(found: ProtectedGroups, context: ReportContext) -> Iterator[Cause]:
    flagged = [name for name, groups in found.items() if any(group.status in ALARMS for group in groups)]
    if flagged:
        # It does not colour the month, so it never gives the headline.
        yield Cause(
            status="grey",
            priority=Priority.PART_OF_THE_BOOK,
            conclusion="protected groups need review",
            sentence=sentence(found, context.policy),
            action=f"Review how the score treats the groups of {w.listed([w.one_line(n, 40) for n in flagged])}.",
        )


def tables(found: ProtectedGroups, context: ReportContext) -> Iterator[Table]:
    yield from segments.group_tables(found, "Fairness", NOUN)
    rows = [
        cells(gap, column=column, group=group.group, figure=figure)
        for column, groups in found.items()
        for group, figure, gap in _gaps(groups)
    ]
    keys = f"column group figure own others {JUDGED}"
    yield Table("Fairness gaps", "Each protected group against the others", keys, rows)
