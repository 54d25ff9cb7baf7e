"""The README's commands run, and the docs' links and lists of commands are true."""

import re
import shlex
from pathlib import Path

import pytest

from monitoring.cli import main
from monitoring.cli.arguments import build_parser
from tests import kit

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def commands_in(page):
    lines = re.findall(r"^scorewatch .*", page.read_text(encoding="utf-8").replace("\\\n", ""), re.MULTILINE)
    return [shlex.split(line, comments=True)[1:] for line in lines]


def test_the_readmes_commands_reach_a_report(crisis_book, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    kit.save(crisis_book[crisis_book.month <= "2020-06"], tmp_path / "export.csv")
    sample = crisis_book[crisis_book.month == "2019-06"][["age", "region", "days_past_due"]]
    sample = sample.assign(score=sample.age * 3, bad=sample.pop("days_past_due") > 0)
    kit.save(sample[::2], tmp_path / "development.csv")
    kit.save(sample[1::2], tmp_path / "current.csv")
    assert [main(arguments) for arguments in commands_in(ROOT / "README.md")] == [0] * 5
    assert (tmp_path / "loans/reports/index.html").exists()
    assert (tmp_path / "report/monitoring.html").exists()


def prose_of(page):
    return re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL | re.MULTILINE)


def anchors_in(page):
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]


def broken_links(page):
    for link in re.findall(r"\]\(([^):]+)\)", prose_of(page)):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors_in(target)):
            yield link


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    assert list(broken_links(page)) == []


def test_a_broken_link_is_found(tmp_path):
    page = tmp_path / "page.md"
    links = "[a](#the-policy) [b](page.md#the-policy) [c](https://example.com) [d](gone.md) [e](#a-comment)"
    page.write_text(f"# The `[policy]`\n{links}\n```sh\n# A comment\n```\n", encoding="utf-8")
    assert list(broken_links(page)) == ["gone.md", "#a-comment"]


def test_the_readmes_table_lists_every_page():
    listed = re.findall(r"\(docs/([\w-]+\.md)\)", prose_of(ROOT / "README.md").split("## Documentation")[1])
    assert sorted(listed) == [page.name for page in PAGES[1:]]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_path_into_the_code_exists(page):
    paths = re.findall(r"[` ]((?:monitoring|tests|sql|benchmarks)/[\w/.]*[\w/])[` ]", prose_of(page))
    assert [path for path in paths if not (ROOT / path).exists()] == []


def test_the_commands_page_lists_every_command():
    [commands] = [action.choices for action in build_parser()._actions if action.dest == "command"]
    rows = re.findall(
        r"^\| (`.*?`) \| ", (ROOT / "docs/commands.md").read_text(encoding="utf-8"), re.MULTILINE
    )
    assert {name for row in rows for name in re.findall(r"(?:^|, )`([a-z-]+)", row)} == set(commands)
