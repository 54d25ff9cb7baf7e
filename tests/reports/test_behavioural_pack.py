"""The pack, the email and the workbook of a behavioural score for borrowers."""

import re
from datetime import UTC, datetime

import pytest

from tests.reports import render
from tests.reports.reading import opened, section, table


@pytest.fixture
def results(made):
    """The first month, and one with outcomes. There are 45 grades."""
    return [made("borrowers at first"), made("borrowers")]


def text(html):
    return " ".join(re.sub("<[^>]+>", " ", html.partition("<body>")[2].partition("<h3>Settings")[0]).split())


def sheet(result, name):
    return list(opened(result)[name].values)[3:]


def email(result):
    envelope = {"sender": "scorewatch@example.com", "recipients": [], "attachments": {}}
    message = render.alert(result, **envelope, sent_at=datetime(2022, 1, 5, tzinfo=UTC))
    return message.get_body(["plain"]).get_content()


def test_nothing_speaks_of_accounts_opened_or_of_time_on_book(results):
    for result in results:
        said = text(render.pack(result)) + email(result)
        # The gate reads loans, and history is counted loan by loan.
        said = re.sub("(Each|absent|show the) account", "", said)
        assert not re.findall(r".{30}(?:[Aa]ccount|(?<!tables were )opened|on book|rejected).{30}", said)
    assert "borrowers scored in July 2021" in said


def test_the_pack_gives_the_results_own_figures(results):
    said, found, behaviour = (
        text(render.pack(results[1])),
        results[1]["migration"],
        results[1]["behaviour"],
    )
    assert (
        f"Since July 2021, {found['moves']['down']:.1%} of the {found['moves']['accounts']:,} borrowers"
        in said
    )
    assert f"Upper bandwidth {found['upper_bandwidth']['value']:.3f}" in said
    assert f"The cohort of November 2021 {behaviour['scored']:,}" in said
    assert f"Another {behaviour['in_default']} had a loan in default" in said
    assert f"Of the cohort, {behaviour['short_history']} (" in said
    assert "utilisation Balance over limit" in said


def test_a_month_with_no_matrix_says_why(results):
    assert "cannot be measured. There is no snapshot from" in text(render.pack(results[0]))
    assert ("Migration", "Rating migration", 0, results[0]["migration"]["reason"]) in sheet(
        results[0], "Contents"
    )


def test_many_grades_are_drawn_together_and_lose_nobody(results):
    found = results[1]["migration"]
    markup = section(render.pack(results[1]), "rating-migration")
    headings, *rows = table(markup, '<table class="migration')
    # Each heading is there twice: in full, and cut short for a phone.
    assert headings[-3:] == ["43 to 45 43", "Defaulted D", "Left L"]
    lines = [found["rows"][first : first + 3] for first in range(0, 45, 3)] + [found["rows"][-1:]]
    everyone = found["totals"]["start"] + found["totals"]["entered"]
    assert sum(line["accounts"] for drawn in lines for line in drawn) == everyone
    for (_, *cells), drawn in zip(rows, lines, strict=True):
        counts = [sum(each) for each in zip(*(line["counts"] for line in drawn), strict=True)]
        merged = [sum(counts[first : first + 3]) for first in range(0, 45, 3)] + counts[-2:]
        shown = [0 if cell in ("·", "<1") else int(cell) for cell in cells]
        assert shown == pytest.approx([100 * count / (sum(counts) or 1) for count in merged], abs=0.501)


def test_the_workbook_holds_the_whole_matrix_and_says_what_it_counts(results):
    found = results[1]["migration"]
    headings, *rows = sheet(results[1], "Migration")
    assert list(headings) == ["Grade", "Borrowers", *found["columns"]]
    assert [list(row[2:]) for row in rows] == [row["counts"] for row in found["rows"]]
    assert "Loans" in sheet(results[1], "Roll rates")[0]
    assert sheet(results[1], "Early Gini")[0][:3] == ("Months after scoring", "Cohorts", "Borrowers")


def test_a_statistics_reason_is_put_in_the_results_own_terms(made):
    markup = section(render.pack(made("borrowers unscored")), "concentration")
    assert "Concentration cannot be measured. No borrower has a score." in markup


def test_a_result_from_before_these_parts_renders_without_them(made):
    older = {key: part for key, part in made("green").items() if key not in ("behaviour", "migration")}
    said = text(render.pack(older))
    assert "A cohort is the accounts opened in one month" in said
    assert "migration" not in said
