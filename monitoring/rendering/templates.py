"""The one Jinja environment, and the filters that every template can use."""

import re
from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined, select_autoescape

from monitoring.rendering import wording as w
from monitoring.template_cache import TemplateCache
from monitoring.version import VERSION

FILTERS = (
    *(w.percent, w.exact_percent, w.share, w.rate, w.decimal, w.exact, w.p_value, w.score, w.signed, w.gain),
    *(w.reads, w.month, w.short_month, w.period),
    *(w.one_line, w.sentence, w.listed, w.bin_name, w.group_name, w.drawn, w.setting),
)


def _headings(html: str) -> list[tuple[str, str]]:
    """The id and title of each section, for the contents line."""
    return re.findall(r'<section id="([^"]+)">\s*<h2>([^<]+?)\s*<', html)


@cache
def environment() -> Environment:
    """A page or shared part goes by its file's name, and a section by its path, such as checks/data/section.html."""
    package = Path(__file__).parents[1]
    made = Environment(
        loader=FileSystemLoader(
            [package / "rendering" / "parts", package / "reports" / "templates", package]
        ),
        autoescape=select_autoescape(disabled_extensions=["txt"], default=True),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        auto_reload=False,
        bytecode_cache=TemplateCache(__file__, w.__file__),
    )
    made.filters.update({each.__name__: each for each in FILTERS}, counted=w.count, headings=_headings)
    return made


def render_page(template: str, name: str, simulated: bool, **more: object) -> str:
    """A page that belongs to no month."""
    return environment().get_template(template).render(more, name=name, simulated=simulated, version=VERSION)
