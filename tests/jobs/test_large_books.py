"""The ways of working that a large book switches to must change no figure."""

import shutil

import numpy as np
import pandas as pd
import pytest

import monitoring
from monitoring.checks.discrimination.paired import paired_test
from monitoring.portfolio import application, book
from monitoring.portfolio.samples.sample import Sample
from monitoring.portfolio.samples.sampling import at_most
from monitoring.results import to_document
from monitoring.simulation import loan_book
from monitoring.terms import Terms
from monitoring.warehouse.database import scratch_database
from tests import kit, panels

APPLICATIONS = panels.SETTINGS | {"kind": "application", "behaviour": None}
LAST = "2021-02"


def same(ours, theirs):
    if isinstance(ours, dict):
        return ours.keys() == theirs.keys() and all(same(ours[key], theirs[key]) for key in ours)
    if isinstance(ours, list):
        return len(ours) == len(theirs) and all(map(same, ours, theirs))
    return ours == (pytest.approx(theirs, abs=1e-9) if isinstance(theirs, float) else theirs)


@pytest.mark.parametrize(
    ("base", "unit"), [(APPLICATIONS, "account"), (APPLICATIONS, "borrower"), (panels.SETTINGS, "account")]
)
def test_carrying_work_from_month_to_month_gives_the_same_result(tmp_path, monkeypatch, base, unit):
    panel = panels.ragged_panel(7)
    # Negative arrears are set aside, and a skipped month lets late news change an old cohort.
    panel.loc[panel.index[::250], "dpd"] = -1
    direct = kit.workspace(tmp_path / "direct" / "loans", base, unit=unit, policy={"gini_cohorts": 3})
    monitoring.ingest(direct, kit.save(panel[panel.month != "2020-10"], tmp_path / "panel.parquet"))
    carried = shutil.copytree(direct, tmp_path / "carried" / "loans")
    options = {"defer_refresh": True, "until": "measure"}
    expected = monitoring.run(direct, month=LAST, **options)

    monkeypatch.setattr(book, "LARGE_BOOK", 0)
    monkeypatch.setattr(application, "ROWS_AT_ONCE", 600)
    monkeypatch.setattr("monitoring.portfolio.behavioural.BYTES_A_JOINED_ROW", 3 * 10**6)
    for month in ("2020-12", "2020-09", "2021-01", LAST):
        result = monitoring.run(carried, month=month, **options)
    assert result["discrimination"]["trend"]
    for key in ("stability", "discrimination", "calibration", "early_warning", "data"):
        assert same(result[key], expected[key]), key
    assert len(list((carried / "cache").glob("accounts-*"))) == (base is APPLICATIONS)
    assert any((carried / "cache").glob("loans-2-of-*")) == (base is not APPLICATIONS)


def test_a_late_report_of_a_default_changes_a_remembered_point(tmp_path, monkeypatch):
    monkeypatch.setattr(book, "LARGE_BOOK", 0)
    loans = kit.lives(
        *((f"{cohort}/{n}", cohort, 600 + n, [0] * 6) for cohort in ("2020-01", "2020-02") for n in range(8))
    )
    reported = {"0": "2020-03", "1": "2020-03", "7": "2020-06"}
    loans["defaulted"] = np.where(
        loans.month >= loans.id.str[-1].map(reported).fillna("9"), "2020-03-01", None
    )
    kit.workspace(tmp_path, kit.TINY, outcome={"default_date": "defaulted"})
    monitoring.ingest(tmp_path, kit.save(loans, tmp_path / "loans.parquet"))
    results = [
        monitoring.run(tmp_path, month=month, until="measure", defer_refresh=True)
        for month in ("2020-05", "2020-06")
    ]
    points = [result["discrimination"]["trend"][0] for result in results]
    assert [(point["month"], point["bads"]) for point in points] == [("2020-04", 2), ("2020-04", 3)]


@pytest.mark.parametrize(("bad_rate", "all_bads"), [(0.02, True), (0.3, False)])
def test_a_bounded_sample_stands_for_the_whole(bad_rate, all_bads):
    rng = np.random.default_rng(0)
    rows = pd.DataFrame(
        {"account": np.arange(100_000).astype(str), "cohort": 1, "weight": rng.uniform(1, 3, 100_000)}
    )
    rows["is_bad"] = pd.Series(rng.random(100_000) < bad_rate, dtype="boolean").mask(rows.index % 50 == 0)
    with scratch_database() as database:
        database.register("loans", rows)
        assert at_most(Sample(database, "select * from loans"), 98_000, "all_drawn").sampling is None
        drawn = at_most(Sample(database, "select * from loans"), 10_000, "drawn")
        found = database.execute(drawn.sample.sql).df()
    assert len(found) == pytest.approx(10_000, rel=0.04)
    assert (found.is_bad.sum() == rows.is_bad.sum()) == all_bads == (drawn.sampling.bads == 1)
    totals = [each.groupby("is_bad").weight.sum().to_numpy() for each in (found, rows)]
    np.testing.assert_allclose(*totals, rtol=0.05)


def test_models_fitted_to_drawn_rows_keep_the_true_bad_rate_and_say_so(tmp_path):
    loans = loan_book.history(loan_book.Scenario(months=48, new_accounts=600))
    outcome = {"days_past_due": None, "default_date": "defaulted_on"}
    kit.workspace(tmp_path, kit.SIMULATED, outcome=outcome, refresh={"max_rows": 3000, "windows": ["all"]})
    monitoring.ingest(tmp_path, kit.save(loans.to_pandas(), tmp_path / "loans.parquet"), history=True)
    result = monitoring.refresh(tmp_path, month="2021-12")
    refresh = result["refresh"]
    assert (refresh["sampling"]["rows"], refresh["sampling"]["bads"], refresh["accounts"]) == (
        30 * 600,
        1,
        6 * 600,
    )
    assert refresh["training_accounts"] == pytest.approx(3000, rel=0.06)
    assert refresh["holdout_sampling"] is None
    for calibration in (result["calibration"], refresh["calibration"]["challenger"]):
        assert calibration["overall"]["mean_pd"] == pytest.approx(0.05, rel=0.2)
    early = result["early_warning"]["reads"][-1]["bad_rate"]
    assert early["development_bad_rate"] == pytest.approx(early["bad_rate"], rel=0.35)
    for page in ("2021-12/comparison.html", "models/v1.html", "models/v2.html"):
        assert "fitting drew all the bads" in (tmp_path / "reports" / page).read_text(encoding="utf-8")


@pytest.mark.parametrize("seed", range(4))
def test_the_paired_test_in_sql_is_the_one_in_numpy(monkeypatch, seed):
    rng = np.random.default_rng(seed)
    risk, noise = rng.normal(size=(2, 3000))
    rows = pd.DataFrame(
        {"score": (-risk).round(seed), "rival": (risk + noise).round(1), "weight": rng.uniform(1, 9, 3000)}
    )
    rows["is_bad"] = pd.Series(rng.normal(size=3000) + risk > 1, dtype="boolean").mask(rows.index % 40 == 0)
    with scratch_database() as database:
        database.register("loans", rows)
        direct = paired_test(Sample(database, "select * from loans"), "safer", "riskier", 30, Terms())
        monkeypatch.setattr("monitoring.portfolio.samples.pages.MAX_CELLS", 5)
        in_sql = paired_test(Sample(database, "select * from loans"), "safer", "riskier", 30, Terms())
    assert direct[0].gain_high < 0
    assert same(to_document(in_sql), to_document(direct))


def test_a_large_hold_out_is_tested_whole_and_broken_down_from_a_draw(tmp_path):
    loans = loan_book.history(loan_book.Scenario(months=38, new_accounts=900))
    outcome = {"days_past_due": None, "default_date": "defaulted_on"}
    kit.workspace(tmp_path, kit.SIMULATED, outcome=outcome, refresh={"max_rows": 1000, "windows": ["all"]})
    monitoring.ingest(tmp_path, kit.save(loans.to_pandas(), tmp_path / "loans.parquet"), history=True)
    refresh = monitoring.refresh(tmp_path, month="2021-02")["refresh"]
    assert refresh["accounts"] == refresh["holdout_sampling"]["rows"] == 6 * 900
    assert sum(each["bads"] for each in refresh["by_cohort"]) == refresh["bads"]
    assert sum(each["accounts"] for each in refresh["by_cohort"]) == pytest.approx(4000, rel=0.04)
    assert "counts are of the rows drawn" in (tmp_path / "reports/2021-02/comparison.html").read_text(
        encoding="utf-8"
    )
