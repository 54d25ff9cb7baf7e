"""Real loans, against figures computed separately with pandas and scikit-learn."""

import pandas as pd
import pytest

import monitoring
from tests import kit


@pytest.fixture
def sba(shared, tmp_path):
    folder = kit.public_workspace(tmp_path / "sba", shared / "data/sba")
    [load] = monitoring.ingest(folder, shared / "data/sba/loans.parquet", history=True, month="2014-08")
    assert load["set_aside"] == 133
    return folder


@pytest.mark.slow
def test_all_84_sba_months_match(sba, shared):
    expected = pd.read_csv(shared / "data/sba/expected.csv")
    results = monitoring.run(sba, first="2004-01", last="2010-12")
    assert len(results) == 84
    for result, row in zip(results, expected.itertuples(), strict=True):
        assert_matches(result, row)
    assert next(result["month"] for result in results if result["refresh"]) == "2004-10"


def assert_matches(result, row):
    ranking, stability = result["discrimination"], result["stability"]
    assert (result["month"], ranking["cohorts"]) == (row.month, [row.first_cohort, row.last_cohort])
    assert (ranking["accounts"], ranking["bads"], stability["accounts"]) == (
        row.accounts,
        row.bads,
        row.new_accounts,
    )
    for name in ("gini", "ks"):
        value = getattr(row, name)
        assert ranking[name] == (None if pd.isna(value) else pytest.approx(value, abs=1e-5))
    assert stability["score"]["psi"] == pytest.approx(row.score_psi, abs=1e-5)
    for name in ("amount", "area", "state"):
        assert stability["characteristics"][name]["psi"] == pytest.approx(
            getattr(row, f"{name}_psi"), abs=1e-5
        )


def test_the_sba_champion_has_failed_by_2009_and_a_challenger_wins(sba, shared):
    expected = pd.read_csv(shared / "data/sba/expected.csv").set_index("month", drop=False)
    result = monitoring.run(sba, month="2009-12")
    assert_matches(result, expected.loc["2009-12"])
    assert result["discrimination"]["development_gini"] == pytest.approx(0.513062, abs=1e-6)
    refresh = result["refresh"]
    assert (result["status"], refresh["recommendation"]) == ("red", "promote")
    assert refresh["holdout"] == ["2007-07", "2007-12"]
    assert refresh["champion_gini"] == pytest.approx(0.13, abs=0.005)
    assert refresh["challenger_gini"] >= 0.35
    trend = {point["month"]: point["gini"] for point in result["discrimination"]["trend"] if point["gini"]}
    assert trend == pytest.approx(expected.gini[:"2009-12"].dropna().to_dict(), abs=1e-5)


def test_card_accounts_that_leave_are_counted_by_how_they_left(shared, tmp_path):
    folder = kit.public_workspace(tmp_path / "cards", shared / "data/cards")
    monitoring.ingest(folder, shared / "data/cards/panel.parquet")
    result = monitoring.run(folder, month="2020-01", defer_refresh=True)
    ranking = result["discrimination"]
    assert ranking["cohorts"] == ["2018-02", "2019-01"]
    assert [ranking[key] for key in ("accounts", "bads", "unknown", "left_early")] == [8778, 106, 10, 1497]
    rolls = result["early_warning"]["roll_rates"]
    one_day = next(row for row in rolls["rows"] if row["bucket"] == "1-29")
    assert (one_day["accounts"], one_day["counts"]) == (7606, [1289, 6080, 147, 0, 0, 90])
