from collections.abc import Iterator

from markupsafe import Markup

from monitoring.checks.concentration.result import ConcentrationResult
from monitoring.checks.findings import ReportContext
from monitoring.rendering import wording as w
from monitoring.rendering.charts import bars
from monitoring.rendering.svg import Axis
from monitoring.rendering.tables import Table, cells
from monitoring.terms import Terms


def sentence(found: ConcentrationResult, terms: Terms) -> str:
    if found.largest_grade is None:
        return f"Concentration cannot be measured. {w.sentence(found.reason)}".strip()
    newest = f"{terms.accounts} last scored" if terms.is_behavioural else f"newest scored {terms.accounts}"
    return (
        f"The largest of {w.count(found.grades, 'grade')}, {w.bin_name(found.largest_grade)}, "
        f"holds {w.share(found.largest_share)} of the {newest}. The Herfindahl index is "
        f"{w.decimal(found.herfindahl)}, against {w.decimal(found.development_herfindahl)} at development."
    )


def chart(found: ConcentrationResult) -> Markup:
    indices = (("Development", found.development_herfindahl, "then"), ("Now", found.herfindahl, "now"))
    rows = [(name, index, w.decimal(index), style) for name, index, style in indices if index is not None]
    return bars(rows, "Herfindahl index at development and now.", Axis.covering([1], "g"))


def tables(found: ConcentrationResult, context: ReportContext) -> Iterator[Table]:
    keys = "grades herfindahl development_herfindahl p_value largest_grade largest_share reason"
    yield Table("Concentration", "Concentration in grades", keys, [cells(found)])
