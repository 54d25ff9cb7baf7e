"""What a release stored opens whole in this one. Each archive is a simulated workspace, and is never remade."""

import shutil
from pathlib import Path

import pytest

import monitoring

ARCHIVES = sorted(Path(__file__).parent.glob("*.tar.xz"))


@pytest.mark.parametrize("archive", ARCHIVES, ids=lambda path: path.name)
def test_a_released_workspace_verifies_renders_and_carries_on(archive, tmp_path):
    shutil.unpack_archive(archive, tmp_path)
    found = monitoring.verify(tmp_path)
    assert (found["faults"], found["results"]) == ([], 2)
    reported = monitoring.run(tmp_path, month="2020-01")
    assert (reported["restatement"], reported["refresh"]["challenger"]) == (None, "v2")
    assert (tmp_path / "reports/2020-01/comparison.html").exists()
    assert [(result["month"], result["champion"]) for result in monitoring.run(tmp_path)] == [
        ("2020-03", "v2")
    ]
