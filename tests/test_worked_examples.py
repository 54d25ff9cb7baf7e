"""Follow the pages that show real output, as a reader would.

A `console` block is run, and must print what it shows. The other steps act on the last file that the prose
names: a `csv` block is saved as it, a `diff` block edits it, and a quotation must be found in it.
"""

import html
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import monitoring
from monitoring.cli import main

DOCS = Path(__file__).parents[1] / "docs"
TUTORIAL = (DOCS / "tutorial.md").read_text(encoding="utf-8")
POINTS_TABLE = (DOCS / "points-table.md").read_text(encoding="utf-8")
STEP = re.compile(
    r"^```(?P<kind>\w*)\n(?P<block>(?s:.*?))^```"
    r"|^> (?P<quotation>.+(?:\n> .+)*)"
    r"|`(?P<file>[\w/-]+\.(?:csv|toml|html))`",
    re.MULTILINE,
)


@pytest.fixture
def follow(tmp_path, monkeypatch, capsys):
    """Follows a page from the top folder of a clone, and returns the commands that it ran."""
    shutil.copytree(DOCS, tmp_path / "docs")
    monkeypatch.chdir(tmp_path)

    def output_of(command):
        program, *arguments = shlex.split(command)
        if program == "cd":
            monkeypatch.chdir(*arguments)
            return ""
        if program == "scorewatch":
            # In this process, so that the libraries load once. Notices come before the result.
            status, printed = main(arguments), capsys.readouterr()
            assert status == 0, printed.err
            return printed.err + printed.out
        program = sys.executable if program == "python" else program
        return subprocess.check_output([program, *arguments], encoding="utf-8", stderr=subprocess.STDOUT)

    def follow(page):
        file, commands = None, []
        for step in STEP.finditer(page):
            if step["file"]:
                file = Path(step["file"])
            elif step["quotation"]:
                assert step["quotation"].replace("\n> ", " ") in text_of(file)
            elif step["kind"] == "csv":
                file.write_text(step["block"], encoding="utf-8")
            elif step["kind"] == "diff":
                edit(file, step["block"])
            elif step["kind"]:
                assert step["kind"] == "console" and step["block"].startswith("$ "), step[0]
                for shown in re.split(r"^\$ ", step["block"], flags=re.MULTILINE)[1:]:
                    command, output = shown.split("\n", 1)
                    assert without_hashes(output_of(command)) == without_hashes(output), command
                    commands.append(command)
        return commands

    return follow


def without_hashes(text):
    return re.sub(r"\b[0-9a-f]{64}\b", "HASH", text)


def text_of(page):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", "", page.read_text(encoding="utf-8"))).split())


def edit(file, diff):
    lines = diff.splitlines(keepends=True)
    old, new = ("".join(line[1:] for line in lines if line[0] != other) for other in "+-")
    text = file.read_text(encoding="utf-8")
    assert text.count(old) == 1, old
    file.write_text(text.replace(old, new), encoding="utf-8")


def test_the_tutorial_prints_what_it_shows(follow):
    commands = follow(TUTORIAL)
    assert commands == re.findall(r"^\$ (.*)", TUTORIAL, re.MULTILINE)
    verbs = {command.split()[1] for command in commands}
    assert verbs >= {"init", "ingest", "run", "promote", "verify"}
    for path in re.findall(r"`(loans/.*?)`", TUTORIAL):
        assert Path(path).exists(), path


def test_the_points_tables_score_as_shown(follow):
    assert len(follow(POINTS_TABLE)) == 4


@pytest.mark.parametrize(
    "page",
    [
        "```console\n$ echo 41.6%\n41.7%\n```",
        "```console\n$ echo more\n```",
        "```console\n$ scorewatch status -w absent\n```",
        "```sh\necho never run\n```",
        "`a.csv`\n```csv\none\n```\n```diff\n-two\n+three\n```",
        "`a.csv`\n```csv\none\n```\n> two",
    ],
    ids=["figure", "output", "failure", "unchecked block", "edit", "quotation"],
)
def test_a_page_that_is_untrue_fails(follow, page):
    with pytest.raises(AssertionError):
        follow(page)


def test_each_row_listed_as_refused_is_refused_at_its_line(tmp_path):
    example = re.search(r"```csv\n(.*?)```", POINTS_TABLE, re.DOTALL)[1]
    rows = re.findall(r"^\| `(.*?)` \|", POINTS_TABLE.split("## What is refused")[1], re.MULTILINE)
    causes = set()
    for row in rows:
        (tmp_path / "points.csv").write_text(example + row.replace(r"\|", "|") + "\n", encoding="utf-8")
        with pytest.raises(
            monitoring.ScorewatchError, match=f"line {len(example.splitlines()) + 1}: "
        ) as refusal:
            monitoring.export(tmp_path / "points.csv", format="csv")
        causes.add(str(refusal.value))
    assert len(causes) == len(rows) > 0
