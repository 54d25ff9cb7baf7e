"""What a release stored opens whole in this one. Each archive is a simulated workspace, and is never remade."""

import shutil
from pathlib import Path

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


def test_a_released_bureau_score_with_a_two_stage_champion_does_too(tmp_path):
    shutil.unpack_archive(HERE / "schema-3-borrowers.tar.xz", tmp_path)
    found = monitoring.verify(tmp_path)
    assert (found["faults"], found["results"]) == ([], 2)
    reported = monitoring.run(tmp_path, month="2020-12")
    assert (reported["restatement"], reported["refresh"]["family"]) == (None, "two-stage")
    assert (tmp_path / "reports/models/v2.html").exists()
    assert monitoring.run(tmp_path, month="2021-02", defer_refresh=True)["champion"] == "v2"
