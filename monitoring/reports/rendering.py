"""The one Jinja environment, and the names that every template can use."""

import re
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined, select_autoescape

from monitoring.rendering import wording
from monitoring.reports import (
    behaviour,
    charts,
    comparison,
    comparison_charts,
    data,
    discrimination,
    findings,
    migration,
    outcome_charts,
    outcome_findings,
    selection,
    stability,
    strategy_charts,
    strategy_findings,
    trend,
)
from monitoring.reports.terms import reworded, terms
from monitoring.reports.verdict import verdict
from monitoring.results import Figures
from monitoring.version import VERSION

FILTERS = (
    *(wording.percent, wording.exact_percent, wording.share, wording.decimal, wording.exact, wording.p_value),
    *(outcome_findings.rate, outcome_findings.score, wording.signed, wording.gain, wording.setting),
    *(wording.month, wording.short_month, wording.period),
    *(wording.one_line, wording.sentence, wording.listed, wording.bin_name, wording.drawn),
)


def _headings(html: str) -> list[tuple[str, str]]:
    """The id and title of each section, for the contents line."""
    return re.findall(r'<section id="([^"]+)">\s*<h2>([^<]+?)\s*<', html)


@cache
def environment() -> Environment:
    made = Environment(
        loader=PackageLoader("monitoring.reports"),
        autoescape=select_autoescape(disabled_extensions=["txt"], default=True),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    made.filters.update({each.__name__: each for each in FILTERS}, counted=wording.count, headings=_headings)
    made.globals.update(charts=charts, trend=trend, say=findings, pick=selection)
    made.globals.update(outcome_say=outcome_findings, outcome_charts=outcome_charts)
    made.globals.update(data=data, stability=stability, discrimination=discrimination)
    made.globals.update(comparison=comparison, comparison_charts=comparison_charts)
    made.globals.update(strategy_say=strategy_findings, strategy_charts=strategy_charts)
    made.globals.update(behaviour_say=behaviour, migration_say=migration)
    return made


def render_page(template: str, name: str, simulated: bool, **more: object) -> str:
    """A page that belongs to no month."""
    return environment().get_template(template).render(more, name=name, simulated=simulated, version=VERSION)


def render(template: str, result: Figures, **more: object) -> str:
    result = reworded(result) | {"warnings": [data.without_values(each) for each in result["warnings"]]}
    context = {"result": result, "verdict": verdict(result), "policy": findings.policy(result)}
    return environment().get_template(template).render(context | {"terms": terms(result)} | more)
