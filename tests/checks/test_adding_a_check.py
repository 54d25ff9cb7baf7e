"""The example of docs/contributing.md, added to a copy of the package as one folder and one line."""

import email
import email.policy
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

import monitoring
from tests import kit

ROOT = Path(__file__).parents[2]
SENTENCE = "5.0% of new accounts have no score, against 0.0% at development."


@pytest.fixture(scope="module")
def extended(tmp_path_factory):
    """Runs a command with the new check in place."""
    copy = tmp_path_factory.mktemp("extended")
    for folder in ("monitoring", "sql"):
        shutil.copytree(ROOT / folder, copy / folder)
    shutil.copytree(ROOT / "docs/unscored", copy / "monitoring/checks/unscored")
    listed = copy / "monitoring/checks/__init__.py"
    listed.write_text(listed.read_text().replace('    "stability",\n', '    "stability",\n    "unscored",\n'))

    def run(*arguments):
        command = [sys.executable, "-P", kit.SCOREWATCH, *map(str, arguments)]
        done = subprocess.run(
            command, env=os.environ | {"PYTHONPATH": str(copy)}, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run


@pytest.fixture(scope="module")
def book():
    """Five like cohorts, except that one in twenty of the last has no score."""
    return kit.lives(
        *(
            (
                f"{month}-{n}",
                f"2020-0{month}",
                None if month == 5 and n % 20 == 7 else 500 + n,
                ([0, 30, 90, 120, 150] if n < 60 and n % 3 else [0] * 5)[: 6 - month],
            )
            for month in range(1, 6)
            for n in range(400)
        )
    )


@pytest.fixture(scope="module")
def reports(extended, book, tmp_path_factory):
    """April was run before the check existed, and May after."""
    folder = kit.workspace(
        tmp_path_factory.mktemp("unscored") / "loans", kit.TINY, policy={"psi_amber": 0.25}
    )
    monitoring.ingest(folder, kit.save(book, folder.parent / "book.parquet"))
    assert monitoring.run(folder, month="2020-04")["status"] == "green"
    extended("run", "-w", folder, "--from", "2020-04", "--to", "2020-05")
    return folder / "reports"


def text_of(path):
    return " ".join(re.sub("<[^>]+>", " ", path.read_text().partition("</style>")[2]).split())


def test_it_is_in_the_json_and_colours_the_month(reports):
    result = json.loads((reports / "2020-05/result.json").read_text())
    assert result["unscored"].items() >= {"share": 0.05, "development_share": 0, "significant": True}.items()
    assert result["status"] == "amber"
    assert [key for key, colour in result["checks"].items() if colour == "amber"] == ["unscored"]


def test_it_is_in_the_pack(reports):
    first_screen, _, sections = text_of(reports / "2020-05/monitoring.html").partition("Contents")
    assert f"Amber: more accounts have no score. {SENTENCE}" in first_screen
    assert f"Without a score Amber {SENTENCE} Share without a score" in sections


def test_it_is_in_the_workbook(reports):
    sheets = openpyxl.load_workbook(reports / "2020-05/monitoring.xlsx")
    [row] = sheets["Unscored"].iter_rows(min_row=5, values_only=True)
    assert (row[0], row[4]) == (0.05, "amber")
    assert ("unscored", "amber") in sheets["Checks"].iter_rows(values_only=True)


def test_it_is_in_the_index_where_an_earlier_month_has_none(reports):
    cells = re.findall('<td data-check="Unscored accounts">(.*?)</td>', (reports / "index.html").read_text())
    assert [re.sub("<[^>]+>", "", cell) for cell in cells] == ["Amber", "n/a"]


def test_it_is_in_the_email(reports):
    message = email.message_from_bytes(
        (reports / "2020-05/alert.eml").read_bytes(), policy=email.policy.default
    )
    assert message["Subject"].startswith("Amber: more accounts have no score.")
    body = message.get_body(["plain"]).get_content()
    assert f"- Amber: {SENTENCE}" in body
    assert "Action: Find out why the score is missing." in body


def test_both_months_verify(extended, reports):
    assert "Verified: 2 results" in extended("verify", "-w", reports.parent)


def test_it_is_in_a_comparison(extended, book, tmp_path):
    new = book[book.month == book.opened.str[:7]]
    files = [
        kit.save(new[new.month == month][["score"]].assign(age=30), tmp_path / f"{month}.csv")
        for month in ("2020-01", "2020-05")
    ]
    result = json.loads(extended("compare", *files, "--score", "score", "--higher-is", "safer", "--json"))
    assert (result["unscored"]["share"], result["checks"]["unscored"]) == (0.05, "amber")
