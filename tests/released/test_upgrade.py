"""What a release stored opens whole in this one. Each archive is a simulated workspace, and is never remade."""

import shutil
import zipfile
from pathlib import Path

import pytest

import monitoring

HERE = Path(__file__).parent


def test_a_released_workspace_verifies_renders_and_carries_on(tmp_path):
    shutil.unpack_archive(HERE / "schema-3.tar.xz", tmp_path)
    found = monitoring.verify(tmp_path)
    assert (found["faults"], found["results"]) == ([], 2)
    reported = monitoring.run(tmp_path, month="2020-01")
    assert (reported["restatement"], reported["refresh"]["challenger"]) == (None, "v2")
    assert (tmp_path / "reports/2020-01/comparison.html").exists()
    assert [(result["month"], result["champion"]) for result in monitoring.run(tmp_path)] == [
        ("2020-03", "v2")
    ]


def test_a_released_month_keeps_its_colours_until_it_is_restated(tmp_path):
    """An external score was out of use in 2019-02, and every dealer code changed in 2019."""
    shutil.unpack_archive(HERE / "schema-3-rollback.tar.xz", tmp_path)

    def seen(**options):
        result = monitoring.run(tmp_path, month="2019-08", defer_refresh=True, **options)
        dealer = result["stability"]["characteristics"]["dealer"]["status"]
        page = (tmp_path / "reports/2019-08/monitoring.html").read_text()
        return (
            result.get("rules"),
            dealer,
            result["calibration"]["cohorts"],
            "Judged by earlier rules" in page,
        )

    assert seen() == (None, "green", ["2018-12", "2019-02"], True)
    assert seen(restate=True) == (2, "red", ["2018-12", "2019-01"], False)
    found = monitoring.verify(tmp_path)
    assert (found["faults"], found["results"]) == ([], 5)


def test_a_released_bureau_score_with_a_two_stage_champion_does_too(tmp_path):
    shutil.unpack_archive(HERE / "schema-3-borrowers.tar.xz", tmp_path)
    found = monitoring.verify(tmp_path)
    assert (found["faults"], found["results"]) == ([], 2)
    reported = monitoring.run(tmp_path, month="2020-12")
    assert (reported["restatement"], reported["refresh"]["family"]) == (None, "two-stage")
    assert (tmp_path / "reports/models/v2.html").exists()
    assert monitoring.run(tmp_path, month="2021-02", defer_refresh=True)["champion"] == "v2"


def test_findings_that_were_stored_as_english_are_shown_in_todays_words(tmp_path):
    """In 2020-08 a row with the value LN-SECRET was set aside. In 2020-09 every borrower is in default."""
    shutil.unpack_archive(HERE / "schema-3-findings.tar.xz", tmp_path)
    found = monitoring.verify(tmp_path)
    assert (found["faults"], found["results"]) == ([], 2)
    for month in ("2020-08", "2020-09"):
        assert monitoring.run(tmp_path, month=month, defer_refresh=True)["restatement"] is None

    def shown(month):
        with zipfile.ZipFile(tmp_path / f"reports/{month}/monitoring.xlsx") as workbook:
            cells = b"".join(map(workbook.read, workbook.namelist())).decode(errors="replace")
        return cells, (tmp_path / f"reports/{month}/monitoring.html").read_text()

    cells, page = shown("2020-08")
    assert "a value is not a number" in cells and "(column dpd)" in page
    assert "LN-SECRET" not in cells + page
    for text in shown("2020-09"):
        assert "No borrowers scored" in text and "no new account" not in text.lower()


@pytest.mark.slow
def test_a_released_month_with_reused_numbers_verifies_before_and_after_it_is_restated(tmp_path):
    """Of each cohort's 250 loans, 100 take the numbers of loans that closed a month before."""
    shutil.unpack_archive(HERE / "schema-3-reused.tar.xz", tmp_path)
    monitoring.reject(tmp_path, "v2", by="Model risk", reason="No gain")
    restated = monitoring.run(tmp_path, month="2020-12", restate=True, defer_refresh=True)
    assert restated["restatement"]["first_reported"]["accounts"] == 3 * 150
    assert restated["discrimination"]["accounts"] == 3 * 250
    assert monitoring.verify(tmp_path)["faults"] == []
