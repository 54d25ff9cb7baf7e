"""Protected groups are reported in the same way, so most of this takes the word for a group."""

from collections.abc import Callable, Iterator
from functools import partial

from markupsafe import Markup

from monitoring.checks.calibration.report import PD_COLUMNS, ratio
from monitoring.checks.colours import ALARMS, Tested
from monitoring.checks.findings import Cause, Finding, Priority, ReportContext
from monitoring.checks.segments.result import AnyGroups, Group, Groups, groups_status
from monitoring.checks.stability.report import psi_text
from monitoring.portfolio.grouping import REST
from monitoring.rendering import wording as w
from monitoring.rendering.charts import Dots, known, labelled, paired_dots
from monitoring.rendering.svg import Axis, legend, row_chart, row_plot
from monitoring.rendering.tables import GINI, JUDGED, Table, cells
from monitoring.settings import Policy

MAX_COLUMNS = 6
MAX_GROUPS = 12
LARGE_SHARE = 0.1


def findings(found: Groups, context: ReportContext) -> Iterator[Finding]:
    if groups_status(found) in ALARMS:
        yield Finding("amber", sentence(found, "segment", context.policy))
    elif any(group.is_inconclusive for _, group in _every(found)):
        yield Finding.inconclusive(sentence(found, "segment", context.policy))
    if said := _unjudged_newcomers(found, context):
        yield Finding("grey", said)


def _unjudged_newcomers(found: Groups, context: ReportContext) -> str:
    """A green for the book says nothing of lending that the model was not built on, and has no Gini for yet."""
    names = [
        f"{w.one_line(column, 40)} “{w.group_name(group.group)}” ({w.share(share)})"
        for column, group in _every(found)
        if (share := group.stability.share or 0) >= LARGE_SHARE > 5 * (group.stability.development_share or 0)
        and group.discrimination.gini is None
        and group.group != REST
    ]
    said = f"Among {context.terms.new_accounts}, these were rare or absent at development, and have too few outcomes"
    return f"{said} to judge yet: {w.listed(names)}." if names else ""


def tables(found: Groups, context: ReportContext) -> Iterator[Table]:
    return group_tables(found, "Segment", "segment")


def sentence(found: AnyGroups, noun: str, policy: Policy) -> str:
    every = _every(found)
    if all(test.p_value is None for _, group in every for test in group.tests):
        return f"No {noun} can be judged."
    text = f"No {noun} fails a check."
    if alarms := sorted(
        (each for each in every if each[1].status in ALARMS), key=lambda each: _priority(each[1])
    ):
        names = [
            f"{w.one_line(column, 40)} “{w.group_name(group.group)}” ({_fault(group, policy, 'Amber')})"
            for column, group in alarms
        ]
        verb = "fails" if len(alarms) == 1 else "fail"
        text = f"{len(alarms):,} of {w.count(len(every), noun)} {verb} a check: {w.listed(names)}."
    if doubts := [(column, group) for column, group in every if group.is_inconclusive]:
        names = [
            f"{w.one_line(column, 40)} “{w.group_name(group.group)}” ({_fault(group, policy, 'Inconclusive')})"
            for column, group in sorted(doubts, key=lambda each: _priority(each[1]))
        ]
        said = f"outside a limit, but not significantly: {w.listed(names)}."
        text = (
            f"{text} Also {said}"
            if alarms
            else f"{len(doubts):,} of {w.count(len(every), noun)} {'is' if len(doubts) == 1 else 'are'} {said}"
        )
    if grey := sum(group.discrimination.gini is None for _, group in every):
        where = "any" if grey == len(every) else f"{grey:,} of the {len(every):,}"
        text += f" Gini cannot be judged in {where}."
    return text


def causes(found: Groups, context: ReportContext) -> Iterator[Cause]:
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
        conclusion=f"{w.some(len(flagged), 'segment')} {'needs' if one else 'need'} review",
        sentence=f"For {names}, {(' and ' if one else ' or ').join(words for words in signs if signs[words])}.",
        action=f"Check whether the score still suits {names}.",
    )


def shown_columns(found: AnyGroups) -> list[str]:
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
            if test.word != "Grey" and value is not None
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


def named(groups: list[Group]) -> list[tuple[str, Tested | None]]:
    return [
        (f"{w.group_name(group.group)}, {figure}", test)
        for group in groups
        for figure, test in (
            ("PSI", group.stability),
            ("Gini", group.discrimination),
            ("actual over expected", group.calibration),
        )
    ]


def every_test(found: AnyGroups) -> list[Tested]:
    return [test for _, group in _every(found) for test in group.tests]


def gini_chart(groups: list[Group], policy: Policy) -> Markup:
    rows = [
        Dots(
            w.group_name(group.group),
            each.word,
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
        plot, word = row_plot(x), group.calibration.word if group.calibration else "Grey"
        plot.segment((max(1 - tolerance, 0), 0.5), (1 + tolerance, 0.5), "interval")
        if times is not None:
            plot.dot((times, 0.5), "dot faint" if word == "Grey" else "dot now")
        rows.append((w.group_name(group.group), plot, labelled(word, ratio(times, policy))))
    keys = [
        ("dot now", "Actual over expected"),
        ("interval", f"Within {w.exact_percent(tolerance)} of expected"),
    ]
    return legend(keys) + row_chart(x, rows, "Actual over expected bads in each group.")


def group_tables(found: AnyGroups, sheet: str, noun: str) -> Iterator[Table]:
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

    keys = f"accounts share development_share mean_score development_mean_score psi pooled_p_value {JUDGED}"
    yield table("stability", keys, lambda group: group.stability)
    keys = f"accounts bads {GINI} development_gini against {JUDGED}"
    yield table("discrimination", keys, lambda group: group.discrimination)
    yield table("calibration", PD_COLUMNS, lambda group: group.calibration)


def _every(found: AnyGroups) -> list[tuple[str, Group]]:
    return [(column, group) for column, groups in found.items() for group in groups]


def _is_alarm(test: Tested | None) -> bool:
    return test is not None and test.status in ALARMS


def _priority(group: Group) -> tuple[bool, bool, int, int]:
    """Those with an alarm first, then those in doubt, then the largest."""
    sizes = -group.discrimination.accounts, -group.stability.accounts
    return group.status not in ALARMS, not group.is_inconclusive, *sizes


def _fault(group: Group, policy: Policy, word: str) -> str:
    """The first figure whose colour reads so."""
    if group.discrimination.word == word:
        return f"Gini {w.percent(group.discrimination.gini, policy.gini_floor)}"
    if group.calibration and group.calibration.word == word:
        return f"{ratio(group.calibration.actual_over_expected, policy)} times the expected bads"
    return f"score PSI {psi_text(group.stability.psi, policy)}"
