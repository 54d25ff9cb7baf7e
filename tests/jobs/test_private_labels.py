"""A column of names that the user lists as a characteristic."""

import numpy as np
import pandas as pd
import pytest

import monitoring
from monitoring.checks.stability import measure
from tests import kit
from tests.jobs.test_roles import written
from tests.raw_export import raw_export
from tests.wide_exports import people


@pytest.fixture(scope="module")
def loans():
    frame = raw_export(1000, months=40)[["id", "issue_d", "default_date", "fico_range_low", "dti"]]
    return frame.assign(holder=people(np.random.default_rng(0), len(frame)))


def first_run(folder, loans, champion):
    settings = {
        "name": "Simulated",
        "columns": {"account": "id", "opened": "issue_d"},
        "characteristics": {"numeric": ["dti"], "categorical": ["holder"]},
        "outcome": {"window_months": 12, "default_date": "default_date"},
        "development": {"from": "2012-01", "to": "2013-09"},
    }
    kit.workspace(folder, settings, champion=champion)
    monitoring.ingest(folder, kit.save(loans, folder / "loans.parquet"), history=True, month="2015-04")
    return monitoring.run(folder, month="2015-04")["stability"]["characteristics"]["holder"]


def test_the_model_document_quotes_no_name(tmp_path, loans):
    rng = np.random.default_rng(1)
    who = rng.integers(16, size=len(loans))
    frame = loans.drop(columns="default_date").assign(
        contact_name=np.take(people(rng, 16), who), bad=rng.random(len(loans)) < who / 25
    )
    found = monitoring.fit(
        kit.save(frame, tmp_path / "loans.parquet"),
        target="bad",
        out=tmp_path / "m.json",
        report=tmp_path / "out/m.html",
        categorical=["holder", "contact_name"],
    )
    assert "contact_name" in found["characteristics"]
    assert "not shown)" in written(tmp_path / "out")
    assert "quill" not in written(tmp_path / "out")


@pytest.mark.slow
def test_the_pack_quotes_no_name_and_a_month_stored_with_names_still_verifies(tmp_path, loans, monkeypatch):
    champion = {"score": "fico_range_low", "higher_is": "safer"}
    now = first_run(tmp_path / "now", loans, champion)
    assert "quill" not in written(tmp_path / "now/reports")
    with monkeypatch.context() as earlier_release:
        earlier_release.setattr(measure, "without_names", lambda name, bins: bins)
        earlier_release.setattr("monitoring.checks.first_release.stored_without_names", lambda found: found)
        then = first_run(tmp_path / "then", loans, champion)
    assert (len(now["bins"]), now["psi"]) == (1, then["psi"])
    assert len(then["bins"]) > 200
    assert [monitoring.verify(tmp_path / name)["faults"] for name in ("now", "then")] == [[], []]


def test_long_numbers_of_one_length_are_identifiers_under_any_heading(tmp_path):
    random = np.random.default_rng(0)
    issued = random.integers(10**10, 9 * 10**10, 200)
    columns = {"nid": issued, "pnr": np.repeat(issued[:100], 2), "gaji": random.lognormal(21, 1, 200).round()}
    file = kit.save(pd.DataFrame(columns | {"score": range(200)}), tmp_path / "a.csv")
    result = monitoring.compare(file, file, score="score", higher_is="safer")
    assert list(result["stability"]["characteristics"]) == ["gaji"]
