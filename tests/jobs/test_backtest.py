import numpy as np
import pytest

import monitoring
from monitoring.months import Month
from monitoring.simulation import loan_book
from tests import kit

EVERY_SIX = {"challenge_every_months": 6}


@pytest.fixture(scope="module")
def extract():
    return loan_book.history(kit.CRISIS).to_pandas().drop(columns="month")


def ingested(folder, frame, **changes):
    outcome = {"days_past_due": None, "default_date": "defaulted_on", "window_months": 6}
    kit.workspace(folder, kit.SIMULATED, outcome=outcome, policy=EVERY_SIX, **changes)
    monitoring.ingest(folder, kit.save(frame, folder / "loans.parquet"), history=True, month="2022-06")
    return folder


@pytest.mark.slow
def test_a_backtest_promotes_what_running_the_months_would_and_changes_nothing(extract, tmp_path):
    ingested(tmp_path, extract)
    promoted = []
    for month in map(str, Month.of(2020, 12).through(Month.of(2021, 7))):
        refresh = monitoring.run(tmp_path, month=month)["refresh"]
        if refresh and refresh["recommendation"] == "promote":
            monitoring.promote(tmp_path, refresh["challenger"], by="Reviewer", reason="Recommended")
            promoted.append((month, refresh["challenger"], refresh["challenger_gini"]))
    before = kit.stored_state(tmp_path)
    found = monitoring.backtest(tmp_path, first="2020-12", last="2022-06")
    replayed = [
        (each["month"], each["version"], each["challenger_gini"]) for each in found["policy"]["promotions"]
    ]
    assert promoted
    assert [each for each in replayed if each[0] <= "2021-07"] == promoted
    assert found["policy"]["gini"] > found["frozen"]["gini"] + 0.05
    first = found["policy"]["promotions"][0]
    assert next(row["cohort"] for row in found["by_cohort"] if row["champion"] != "v1") == first["effective"]
    after = kit.stored_state(tmp_path)
    assert {getattr(path, "name", path) for path in after if after[path] != before.get(path)} == {
        "backtest.html",
        "index.html",
    }


@pytest.mark.slow
def test_a_column_that_gives_the_outcome_away_in_immature_cohorts_gains_nothing(extract, tmp_path):
    # No refresh up to 2021-09 may train on a cohort after 2021-03, and those after 2021-09 are too late to count.
    noise = np.random.default_rng(0).random(len(extract))
    planted = np.where(extract.opened_on.astype(str) >= "2021-04", extract.defaulted_on.notna(), noise)
    listed = {"numeric": [*loan_book.NUMERIC, "planted"]}
    found = [
        monitoring.backtest(
            ingested(tmp_path / name, extract.assign(planted=column), characteristics=listed),
            first="2020-12",
            last="2022-03",
        )
        for name, column in (("honest", noise), ("planted", planted))
    ]
    honest, leaky = (
        [each for each in result["policy"]["promotions"] if each["month"] <= "2021-09"] for result in found
    )
    assert honest
    assert leaky == honest
    assert found[1]["policy"]["gini"] == pytest.approx(found[0]["policy"]["gini"], abs=0.02)


@pytest.mark.slow
def test_on_the_sba_loans_a_standing_challenger_beats_the_frozen_champion(shared, tmp_path):
    folder = kit.public_workspace(tmp_path / "sba", shared / "data/sba")
    settings = folder / "scorewatch.toml"
    settings.write_text(settings.read_text().replace("[policy]", "[policy]\nchallenge_every_months = 6"))
    monitoring.ingest(folder, shared / "data/sba/loans.parquet", history=True, month="2014-08")
    found = monitoring.backtest(folder, first="2004-01", last="2012-12")
    assert (found["cohorts"], found["frozen"]["gini"]) == (
        ["2004-01", "2010-12"],
        pytest.approx(0.167, abs=5e-4),
    )
    assert found["policy"]["gini"] >= 0.27
