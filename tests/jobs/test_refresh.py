import json

import numpy as np
import pandas as pd
import pytest

import monitoring
from monitoring.months import Month
from monitoring.simulation import loan_book
from tests import kit

HISTORY = {"days_past_due": None, "default_date": "defaulted_on"}


def ingested(folder, frame, month, **changes):
    kit.workspace(folder, kit.SIMULATED, outcome=HISTORY, **changes)
    monitoring.ingest(folder, kit.save(frame, folder / "extract.parquet"), history=True, month=month)
    return folder


def stored_model(folder, version):
    return json.loads(kit.query(folder, f"select document from models where version = '{version}'")[0][0])


@pytest.fixture(scope="module")
def extract():
    return loan_book.history(kit.CRISIS).to_pandas().drop(columns="month")


@pytest.mark.slow
def test_shuffling_the_hold_outs_outcomes_changes_neither_the_choice_nor_the_coefficients(extract, tmp_path):
    shuffled, random = extract.copy(), np.random.default_rng(0)
    for _, cohort in extract[extract.opened_on.astype(str) >= "2021"].groupby(
        extract.opened_on.astype(str).str[:7]
    ):
        shuffled.loc[cohort.index, "defaulted_on"] = random.permutation(cohort.defaulted_on.to_numpy())
    folders = [
        ingested(tmp_path / name, frame, "2022-06", refresh=None)
        for name, frame in (("a", extract), ("b", shuffled))
    ]
    real, noise = (monitoring.refresh(folder)["refresh"] for folder in folders)
    assert real["holdout"] == ["2021-01", "2021-06"]
    assert real["challenger_gini"] > 0.3 > 0.15 > noise["challenger_gini"]
    first, second = (stored_model(folder, "v2") for folder in folders)
    assert (first["model"], first["statistics"]) == (second["model"], second["statistics"])
    assert (real["family"], real["window"]) == (noise["family"], noise["window"])
    assert [each["cohort"] for each in real["breaks"]] == ["2020-01"]
    assert [each["family"] for each in real["candidates"] if each["holdout_gini"]].count("boosting") == 1


CHAMPIONS = {
    "points": {"points": "points.csv", "scale": {"points": 30}},
    "pd": {"pd": "pd"},
}


@pytest.mark.parametrize("champion", CHAMPIONS.values(), ids=CHAMPIONS)
def test_a_champion_that_ranks_well_with_wrong_pds_is_recalibrated(tmp_path, champion):
    random = np.random.default_rng(0)
    frame = pd.DataFrame({"loan_id": range(36_000), "grade": random.integers(0, 4, 36_000)})
    frame["opened_on"] = [f"{Month.of(2018, 1) + i % 36}-01" for i in frame.loan_id]
    frame["pd"] = 1 / (1 + 50 * 2 ** ((20.0 * frame.grade - 30) / 20))
    frame["defaulted_on"] = frame.opened_on.where(random.random(36_000) < 4 * frame.pd)
    rows = "".join(f"grade,{grade},{20 * grade}\n" for grade in range(4))
    (tmp_path / "points.csv").write_text("characteristic,bin,points\n" + rows)
    listed = dict.fromkeys(kit.SIMULATED["characteristics"]) | {"numeric": ["grade"]}
    ingested(tmp_path, frame, "2021-12", champion=champion, characteristics=listed)
    before = monitoring.refresh(tmp_path, month="2021-06")
    refresh = before["refresh"]
    assert (refresh["recommendation"], refresh["recalibrated"], before["checks"]["calibration"]) == (
        "recalibrate",
        "v3",
        "red",
    )
    assert "v3" in (tmp_path / "reports/2021-06/comparison.html").read_text()
    assert not monitoring.promote(tmp_path, "v3", by="Reviewer", reason="PDs were too low")["override"]
    after = monitoring.run(tmp_path, month="2021-07")
    assert after["calibration"]["overall"]["actual_over_expected"] == pytest.approx(1, abs=0.12)
    assert after["discrimination"]["development_gini"] == refresh["champion_gini"]
    assert [each["bin"] for each in after["stability"]["score"]["bins"]] == [
        each["bin"] for each in before["stability"]["score"]["bins"]
    ]


@pytest.mark.slow
def test_a_standing_challenger_comes_round_whatever_the_gini(extract, tmp_path):
    ingested(tmp_path, extract, "2022-06", policy={"challenge_every_months": 3})
    results = monitoring.run(tmp_path, first="2020-04", last="2020-10")
    assert [result["month"] for result in results if result["refresh"]] == ["2020-07", "2020-10"]
    assert results[-1]["trigger"]["cause"] == "schedule"


@pytest.mark.slow
def test_settings_narrow_the_search_and_a_prior_can_come_from_a_file(extract, tmp_path):
    outside = loan_book.applications(
        loan_book.Scenario(new_accounts=5000, seed=9, crisis=Month.of(2018, 1)), Month.of(2018, 1)
    ).to_pandas()
    kit.save(outside.assign(bad=outside.default_age <= 12).drop(columns="age"), tmp_path / "peer.csv")
    search = {"families": ["bayesian-logit"], "windows": ["latest-12"]}
    ginis = []
    for name, model in (("alone", {}), ("helped", {"prior_file": "../peer.csv", "prior_target": "bad"})):
        refresh = monitoring.refresh(
            ingested(tmp_path / name, extract, "2022-06", refresh=search, model=model)
        )["refresh"]
        assert [(each["family"], each["window"]) for each in refresh["candidates"]] == [
            ("bayesian-logit", "latest-12")
        ]
        ginis.append(refresh["challenger_gini"])
    assert ginis[1] > ginis[0]
