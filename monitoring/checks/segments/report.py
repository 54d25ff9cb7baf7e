"""Protected groups are reported in the same way, so most of this takes the word for a group."""

from collections.abc import Callable, Iterator
from functools import partial

from markupsafe import Markup

from monitoring.checks.calibration.report import PD_COLUMNS, ratio
from monitoring.checks.colours import ALARMS, Tested
from monitoring.checks.discrimination.judge import is_below_floor
from monitoring.checks.findings import Cause, Finding, Priority, ReportContext
from monitoring.checks.segments.result import Group, Groups, groups_status
from monitoring.checks.stability.report import psi_text
from monitoring.rendering import wording as w
from monitoring.rendering.charts import Dots, known, labelled, paired_dots
from monitoring.rendering.svg import Axis, legend, row_chart, row_plot
from monitoring.rendering.tables import GINI, JUDGED, Table, cells
from monitoring.settings import Policy

MAX_COLUMNS = 6
MAX_GROUPS = 12


def findings(found: Groups, context: ReportContext) -> Iterator[Finding]:
    if groups_status(found) in ALARMS:
        yield Finding("amber", sentence(found, "segment", context.policy))


def causes(found: Groups, context: ReportContext) -> Iterator[Cause]:
    return group_causes(found, "segment", "Check whether the score still suits")


def tables(found: Groups, context: ReportContext) -> Iterator[Table]:
    return group_tables(found, "Segment", "segment")


def sentence(found: Groups, noun: str, policy: Policy) -> str:
    every = _every(found)
    if all(test.status == "grey" for _, group in every for test in group.tests):
        return f"No {noun} can be judged."
    text = f"No {noun} fails a check."
    if alarms := sorted(
        (each for each in every if each[1].status in ALARMS), key=lambda each: _priority(each[1])
    ):
        names = [
            f"{w.one_line(column, 40)} “{w.group_name(group.group)}” ({_fault(group, policy)})"
            for column, group in alarms
        ]
        verb = "fails" if len(alarms) == 1 else "fail"
        text = f"{len(alarms):,} of {w.count(len(every), noun)} {verb} a check: {w.listed(names)}."
    if grey := sum(group.discrimination.status == "grey" for _, group in every):
        where = "any" if grey == len(every) else f"{grey:,} of the {len(every):,}"
        text += f" Gini cannot be judged in {where}."
    return text


def group_causes(found: Groups, noun: str, action: str) -> Iterator[Cause]:
    if not (flagged := [(column, group) for column, group in _every(found) if group.status in ALARMS]):
        return
    names = w.listed(
        [f"{w.one_line(column, 40)} = {w.one_line(group.group, 40)}" for column, group in flagged]
    )
    signs = {
        "Gini is too low": any(_is_alarm(group.discrimination) for _, group in flagged),
        "the PDs are off": any(_is_alarm(group.calibration) for _, group in flagged),
        "the scores have shifted": any(_is_alarm(group.stability) for _, group in flagged),
    }
    one = len(flagged) == 1
    yield Cause(
        status="amber",
        priority=Priority.PART_OF_THE_BOOK,
        conclusion=f"{w.some(len(flagged), noun)} {'needs' if one else 'need'} review",
        sentence=f"For {names}, {(' and ' if one else ' or ').join(words for words in signs if signs[words])}.",
        action=f"{action} {f'that {noun}' if one else f'those {noun}s'}.",
    )


def shown_columns(found: Groups) -> list[str]:
    return sorted(found, key=lambda name: all(group.status not in ALARMS for group in found[name]))[
        :MAX_COLUMNS
    ]


def shown_groups(groups: list[Group]) -> list[Group]:
    return sorted(groups, key=_priority)[:MAX_GROUPS]


def spread_sentence(groups: list[Group], policy: Policy) -> str:
    """How far apart the groups are that are large enough to judge."""

    def spread(
        title: str, write: Callable[[float], str], figures: list[tuple[Group, Tested, float | None]]
    ) -> str:
        judged = sorted(
            (value, w.group_name(group.group))
            for group, test, value in figures
            if test.status != "grey" and value is not None
        )
        ends = [f"{write(value)} ({name})" for value, name in judged[:1] + judged[-1:]]
        return f"{title} runs from {ends[0]} to {ends[1]}." if len(judged) > 1 else ""

    parts = [
        spread("Mean score", w.score, [(g, g.stability, g.stability.mean_score) for g in groups]),
        spread("Gini", w.percent, [(g, g.discrimination, g.discrimination.gini) for g in groups]),
        spread(
            "Actual over expected",
            partial(ratio, policy=policy),
            [(g, g.calibration, g.calibration.actual_over_expected) for g in groups if g.calibration],
        ),
    ]
    return " ".join(filter(None, parts))


def floor_caveat(groups: list[Group], policy: Policy) -> str:
    """Why a group can be green with a Gini below the floor."""
    green = [group for group in groups if group.discrimination.status == "green"]
    if below := [
        w.group_name(group.group) for group in green if is_below_floor(group.discrimination.gini, policy)
    ]:
        return f"Gini is below the floor in {w.listed(below)}, but takes a colour only if its test is significant."
    return ""


def gini_chart(groups: list[Group], policy: Policy) -> Markup:
    rows = [
        Dots(
            w.group_name(group.group),
            each.status,
            each.development_gini,
            each.gini,
            (each.gini_low, each.gini_high),
        )
        for group in groups
        for each in [group.discrimination]
    ]
    return paired_dots(
        rows, lambda gini: w.percent(gini, policy.gini_floor), "Gini of each group", policy.gini_floor
    )


def ratio_chart(groups: list[Group], policy: Policy) -> Markup:
    """Actual over expected bads in each group. Empty if none has a figure."""
    ratios = [group.calibration.actual_over_expected if group.calibration else None for group in groups]
    if not known(*ratios):
        return Markup()
    tolerance = policy.calibration_tolerance
    x, rows = Axis.covering(known(1 + tolerance, *ratios), "g"), []
    for group, times in zip(groups, ratios, strict=True):
        plot, status = row_plot(x), group.calibration.status if group.calibration else "grey"
        plot.segment((max(1 - tolerance, 0), 0.5), (1 + tolerance, 0.5), "interval")
        if times is not None:
            plot.dot((times, 0.5), "dot faint" if status == "grey" else "dot now")
        rows.append((w.group_name(group.group), plot, labelled(status, ratio(times, policy))))
    keys = [
        ("dot now", "Actual over expected"),
        ("interval", f"Within {w.exact_percent(tolerance)} of expected"),
    ]
    return legend(keys) + row_chart(x, rows, "Actual over expected bads in each group.")


def group_tables(found: Groups, sheet: str, noun: str) -> Iterator[Table]:
    def table(check: str, keys: str, part: Callable[[Group], Tested | None]) -> Table:
        rows = [
            cells(part(group), column=column, group=group.group, group_status=group.status)
            for column, group in _every(found)
        ]
        return Table(
            f"{sheet} {check}",
            f"{check.capitalize()} in each {noun}",
            f"column group {keys} group_status",
            rows,
        )

    keys = f"accounts share development_share mean_score development_mean_score psi {JUDGED}"
    yield table("stability", keys, lambda group: group.stability)
    keys = f"accounts bads {GINI} development_gini against {JUDGED}"
    yield table("discrimination", keys, lambda group: group.discrimination)
    yield table("calibration", PD_COLUMNS, lambda group: group.calibration)


def _every(found: Groups) -> list[tuple[str, Group]]:
    return [(column, group) for column, groups in found.items() for group in groups]


def _is_alarm(test: Tested | None) -> bool:
    return test is not None and test.status in ALARMS


def _priority(group: Group) -> tuple[bool, int, int]:
    """Those with an alarm first, then the largest."""
    return group.status not in ALARMS, -group.discrimination.accounts, -group.stability.accounts


def _fault(group: Group, policy: Policy) -> str:
    if _is_alarm(group.discrimination):
        return f"Gini {w.percent(group.discrimination.gini, policy.gini_floor)}"
    if group.calibration and _is_alarm(group.calibration):
        return f"{ratio(group.calibration.actual_over_expected, policy)} times the expected bads"
    return f"score PSI {psi_text(group.stability.psi, policy)}"
