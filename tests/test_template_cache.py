import sys

import jinja2
import pytest

from monitoring.template_cache import TemplateCache


@pytest.fixture
def render(tmp_path, monkeypatch):
    """As a new process would. Returns the text, and whether the template had to be compiled."""
    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    (tmp_path / "kept").mkdir()

    def rendered(source="{{ x }}", autoescape=True, folder="kept"):
        (tmp_path / "options.py").write_text(f"autoescape = {autoescape}")
        environment = jinja2.Environment(
            loader=jinja2.DictLoader({"page": source}),
            autoescape=autoescape,
            bytecode_cache=TemplateCache(str(tmp_path / "options.py"), folder=tmp_path / folder),
        )
        compiled, compile_ = [], environment.compile
        environment.compile = lambda *arguments: compiled.append(True) or compile_(*arguments)
        return environment.get_template("page").render(x="<"), bool(compiled)

    return rendered


def test_a_template_is_compiled_again_only_if_it_or_its_options_change(render):
    assert [render(autoescape=False), render(), render(), render("{{ x }}!")] == [
        ("<", True),
        ("&lt;", True),
        ("&lt;", False),
        ("&lt;!", True),
    ]


def test_a_damaged_or_absent_cache_only_costs_time(render, tmp_path):
    render()
    [kept] = (tmp_path / "kept").iterdir()
    kept.write_bytes(kept.read_bytes()[:30])
    assert [render(), render(), render(folder="absent")] == [("&lt;", True), ("&lt;", False), ("&lt;", True)]
