from collections.abc import Iterator

from monitoring.checks.discrimination.paired import PAIRED_COLUMNS
from monitoring.checks.discrimination.paired import paired_texts as paired_texts  # for section.html
from monitoring.checks.findings import LikelyCause, ReportContext
from monitoring.checks.leakage.report import flattered
from monitoring.checks.shadow.result import ShadowResult, UntestedShadow
from monitoring.rendering import wording as w
from monitoring.rendering.tables import Table, cells, span_cell


def sentence(found: ShadowResult, context: ReportContext) -> str:
    name, terms, floor = f"Challenger {found.challenger}", context.terms, context.policy.gini_floor
    if isinstance(found, UntestedShadow):
        return f"{name} is undecided, and cannot be compared this month. {w.sentence(found.reason)}"
    return (
        f"{name} is undecided. On {terms.accounts} {terms.opened} {w.period(found.cohorts)}, its Gini is "
        f"{w.percent(found.challenger_gini, floor)} against the champion's {w.percent(found.champion_gini, floor)}."
    )


def likely_causes(found: ShadowResult, context: ReportContext) -> Iterator[LikelyCause]:
    """The doubts stay with a challenger for as long as it is recommended."""
    if found.challenger != context.recommended:
        return
    name, ceiling = f"challenger {found.challenger}", w.exact_percent(context.policy.ceiling_in_force)
    if found.above_ceiling:
        said = f"The hold-out Gini of {name} is above the {ceiling} ceiling, and too good to be true."
    elif found.suspects:
        said = flattered(name.capitalize(), found.suspects)
    else:
        return
    yield LikelyCause(
        subject=name,
        explains=(),
        conclusion=f"{name} may read facts from after scoring",
        sentence=said,
        action=f"Do not promote {found.challenger} unless each of its characteristics is known at scoring.",
    )


def tables(found: ShadowResult, context: ReportContext) -> Iterator[Table]:
    keys, rows = (
        f"challenger cohorts psi {PAIRED_COLUMNS} reason",
        [cells(found, cohorts=span_cell(found.cohorts))],
    )
    yield Table("Shadow", "An undecided challenger beside the champion", keys, rows)
