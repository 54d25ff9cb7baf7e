from collections.abc import Iterator, Sequence

from monitoring.checks.findings import RECORDED_LATER, Cause, Finding, LikelyCause, Priority, ReportContext
from monitoring.checks.leakage.result import LeakageResult
from monitoring.intake.leaks.suspects import Suspect
from monitoring.rendering import wording as w
from monitoring.rendering.tables import Table, cells

MAX_EXPLAINED = 3
REPLACE_IT = "run scorewatch refresh, and promote the challenger even if its Gini is lower"
IF_CLEARED = "Raise policy.gini_ceiling to accept a model whose inputs are all known at scoring."


def sentence(found: LeakageResult) -> str:
    ginis = [
        f"{w.percent(gini, found.ceiling)} {when}"
        for gini, when in ((found.now, "now"), (found.development, "at development"))
        if gini is not None and gini > found.ceiling
    ]
    return f"A Gini of {w.listed(ginis)} is above the {w.exact_percent(found.ceiling)} ceiling."


def doubt(found: LeakageResult) -> str:
    return f"The model may be reading facts from after scoring. {suspects_sentence(found.suspects)}".strip()


def suspects_sentence(suspects: Sequence[Suspect]) -> str:
    used = [each for each in suspects if each.in_model]
    unused = [each for each in suspects if not each.in_model]
    parts = [f"{'Suspect' if len(used) == 1 else 'Suspects'} in the model: {_names(used)}."] if used else []
    return " ".join(parts + [f"Not in the model, but also suspect: {_names(unused)}."] * bool(unused))


def flattered(model: str, suspects: Sequence[Suspect]) -> str:
    """For one under the ceiling."""
    reads = f"{model} reads {_names(suspects)}, which may date from after scoring and flatter its Gini."
    return f"{reads} {_explained(suspects)}"


def _explained(suspects: Sequence[Suspect]) -> str:
    return " ".join(f"{_names([each])}: {w.one_line(each.reason, 300)}." for each in suspects[:MAX_EXPLAINED])


def _names(suspects: Sequence[Suspect]) -> str:
    return w.listed([w.one_line(each.characteristic, 40) for each in suspects], w.MAX_NAMED)


def way_forward(then: str) -> str:
    return f"Check when each suspect is recorded. List any that comes after scoring under model.force_out, {then}."


def findings(found: LeakageResult, context: ReportContext) -> Iterator[Finding]:
    if found.status != "amber":
        if names := [w.one_line(name, 40) for name in found.dominant]:
            said = "says far more about default than application data usually do. Check that it is known at scoring"
            yield Finding(
                "grey",
                f"Gini is within the ceiling, but {'each of ' * (len(names) > 1)}{w.listed(names)} {said}.",
            )
        return
    used = [each for each in found.suspects if each.in_model]
    more = f"Also suspect: {_names(rest)}." if (rest := used[MAX_EXPLAINED:]) else ""
    above = f"Gini is above the {w.exact_percent(found.ceiling)} ceiling."
    yield Finding("amber", f"{above} {_explained(used)} {more}".strip())


def causes(found: LeakageResult, context: ReportContext) -> Iterator[Cause]:
    if found.status == "amber":
        yield Cause(
            status="amber",
            priority=Priority.INPUTS,
            conclusion=_conclusion(found),
            sentence=sentence(found),
            action=IF_CLEARED,
        )


def likely_causes(found: LeakageResult, context: ReportContext) -> Iterator[LikelyCause]:
    if found.status != "amber":
        if found.suspects:
            yield LikelyCause(
                subject=RECORDED_LATER,
                explains=(),
                conclusion="the model may read facts from after scoring",
                sentence=flattered("The model", found.suspects),
                action=way_forward(REPLACE_IT),
            )
        return
    # New accounts do not have such facts yet, so their scores shift, and their PDs and ranking fail.
    is_shown = any(each.in_model and each.sign != "strength" for each in found.suspects)
    others = ("stability", "discrimination", "calibration", "early_warning", "segments") if is_shown else ()
    yield LikelyCause(
        subject=RECORDED_LATER,
        explains=("leakage", *others),
        conclusion=_conclusion(found),
        sentence=doubt(found),
        action=way_forward(REPLACE_IT),
    )


def _conclusion(found: LeakageResult) -> str:
    is_past = found.now is not None and found.now <= found.ceiling
    return f"Gini {'at development was' if is_past else 'is'} too good to be true"


def suspects_table(sheet: str, whose: str, suspects: Sequence[Suspect]) -> Table:
    title = f"Characteristics that may date from after scoring, and whether the {whose} uses each"
    return Table(
        sheet, title, "characteristic in_model reason", list(map(cells, suspects)), "None stands out."
    )


def tables(found: LeakageResult, context: ReportContext) -> Iterator[Table]:
    if found.status == "amber" or found.suspects:
        yield suspects_table("Suspects", "champion", found.suspects)
