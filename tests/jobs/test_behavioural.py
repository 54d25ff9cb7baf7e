import json
import shutil

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score

import monitoring
from monitoring.errors import InputError, SettingsError
from monitoring.months import Month
from monitoring.workspace.month import MonthJob
from monitoring.workspace.workspace import open_workspace
from tests import kit, panels

PANEL = panels.ragged_panel(1)
LAST = "2021-02"

TAIWAN = {
    "kind": "behavioural",
    "columns": {
        "account": "account_id",
        "month": "month",
        "balance": "balance",
        "limit": "credit_limit",
        "payment": "payment",
    },
    "outcome": {"window_months": 1, "days_past_due": "days_past_due", "bad_from": 60},
    "development": {"from": "2005-04", "to": "2005-06"},
    "policy": {"holdout_cohorts": 1},
}
LIVES = kit.TINY | {"kind": "behavioural", "columns": {"account": "id", "month": "month"}}


def stored(folder, panel=PANEL, base=panels.SETTINGS, **changes):
    kit.workspace(folder, base, **changes)
    monitoring.ingest(folder, kit.save(panel, folder / "panel.parquet"))
    return folder


def derived_file(folder, key="id", **options):
    monitoring.derive(folder, out=folder / "derived.parquet", **options)
    return pd.read_parquet(folder / "derived.parquet").set_index(key)


def gini(rows):
    known = rows.dropna(subset=["bad", "score"])
    return 2 * roc_auc_score(known.bad, -known.score, sample_weight=known.weight) - 1


def expected_rows(unit, as_of=LAST):
    loans = panels.observations(PANEL, as_of, window=3, bad_from=60)
    return panels.borrowers(loans) if unit == "borrower" else loans


@pytest.mark.parametrize("unit", ["account", "borrower"])
@pytest.mark.parametrize(("cohorts", "first"), [(None, "2020-11"), (4, "2020-08")])
def test_a_pool_takes_each_once_and_matches_pandas(tmp_path, unit, cohorts, first):
    result = monitoring.run(stored(tmp_path, unit=unit, policy={"gini_cohorts": cohorts}), month=LAST)
    ranking, judged = result["discrimination"], panels.pool(expected_rows(unit), first, "2020-11")
    scored = judged.dropna(subset="score")
    assert ranking["cohorts"] == [first, "2020-11"]
    assert (ranking["accounts"], ranking["bads"]) == (scored.bad.count(), scored.bad.sum())
    assert (ranking["unknown"], ranking["not_scored"]) == (scored.bad.isna().sum(), judged.score.isna().sum())
    assert ranking["gini"] == pytest.approx(gini(judged), abs=1e-9)
    development = panels.pool(expected_rows(unit, "2020-06"), "2020-01", "2020-03")
    assert ranking["development_gini"] == pytest.approx(gini(development), abs=1e-9)
    assert result["stability"]["development_cohorts"] == ["2020-03", "2020-03"]
    latest = panels.pool(expected_rows(unit, "2020-06"), "2020-03", "2020-03")
    assert result["stability"]["development_accounts"] == len(latest)


def test_cohorts_and_trend_points_are_each_whole_and_as_known_in_their_month(tmp_path):
    ranking = monitoring.run(stored(tmp_path, policy={"gini_cohorts": 2}), month=LAST)["discrimination"]
    assert [each["gini"] for each in ranking["by_cohort"]] == pytest.approx(
        [gini(panels.pool(expected_rows("account"), cohort, cohort)) for cohort in ("2020-10", "2020-11")]
    )
    assert len(ranking["trend"]) == 8
    for point in ranking["trend"]:
        then = panels.pool(expected_rows("account", point["month"]), *point["cohorts"])
        assert point["gini"] == pytest.approx(gini(then), abs=1e-9)


def test_pooled_stability_counts_each_account_once_in_every_month(tmp_path):
    folder = stored(tmp_path, policy={"stability_cohorts": 3})
    earlier, now = (monitoring.run(folder, month=month)["stability"] for month in ("2020-12", LAST))
    assert now["accounts"] == PANEL[(PANEL.month >= "2020-12") & (PANEL.dpd < 60)].id.nunique()
    shown = [point["psi"] for point in now["history"]["score"]]
    assert [shown[-3], shown[-1]] == pytest.approx([earlier["score"]["psi"], now["score"]["psi"]])


def judged(tmp_path, lives, month, **changes):
    padding = [(f"good {n}", "2020-01", 700 + n, [0] * 7) for n in range(3)]
    panel = kit.lives(*lives, *padding)
    for name, values in changes.pop("adding", {}).items():
        panel[name] = [values.get(each) for each in zip(panel.id, panel.month, strict=True)]
    ranking = monitoring.run(stored(tmp_path, panel, LIVES, **changes), month=month)["discrimination"]
    return ranking["accounts"] - len(padding), ranking["bads"], ranking["unknown"]


@pytest.mark.parametrize(
    ("month", "expected"), [("2020-04", (0, 0, 0)), ("2020-05", (1, 0, 0)), ("2020-06", (1, 1, 0))]
)
def test_an_account_in_default_is_not_scored_and_a_cured_one_is_judged_afresh(tmp_path, month, expected):
    assert judged(tmp_path, [("a", "2020-01", 500, [60, 90, 0, 0, 30, 90, 120])], month) == expected


def test_one_that_leaves_in_arrears_is_unknown_and_one_that_leaves_clean_is_good(tmp_path):
    lives = [("late", "2020-01", 500, [0, 0, 30]), ("repaid", "2020-01", 510, [0, 0, 0])]
    assert judged(tmp_path, lives, "2020-04") == (1, 0, 1)


def test_a_default_date_bars_scoring_only_while_it_shows_and_only_once_it_has_come(tmp_path):
    dates = {
        ("shown", "2020-02"): "2020-01-20",
        ("cured", "2020-01"): "2020-01-20",
        ("ahead", "2020-02"): "2020-04-02",
        ("late report", "2020-04"): "2020-02-10",
    }
    lives = [(name, "2020-01", 500, [0] * 7) for name, _ in dates]
    outcome = {"days_past_due": None, "default_date": "defaulted"}
    assert judged(tmp_path, lives, "2020-04", outcome=outcome, adding={"defaulted": dates}) == (3, 2, 0)


def test_a_cohort_whose_snapshot_is_missing_is_grey_and_says_why(tmp_path):
    ranking = monitoring.run(stored(tmp_path, PANEL[PANEL.month != "2020-11"]), month=LAST)["discrimination"]
    assert ranking["status"] == "grey"
    assert "no snapshot for 2020-11" in ranking["reason"]


@pytest.mark.parametrize(("seed", "lookback", "recent"), [(2, 2, 1), (3, 6, 3), (4, 12, 11)])
def test_derived_values_match_pandas(tmp_path, seed, lookback, recent):
    panel = panels.ragged_panel(seed, loans=150).query("month != '2020-07'")
    folder = stored(tmp_path, panel, behaviour={"lookback_months": lookback, "recent_months": recent})
    for month in ("2020-01", "2020-02", "2020-09", LAST):
        scored = sorted(panel.id[(panel.month == month) & (panel.dpd < 60)])
        expected = panels.derived(panel, month, lookback, recent).loc[scored]
        found = derived_file(folder, month=month)
        pd.testing.assert_frame_equal(found[expected.columns], expected, rtol=1e-9, atol=1e-12)


def test_a_borrowers_derived_values_are_the_worst_or_the_sum_of_their_loans(tmp_path):
    folder = stored(tmp_path, unit="borrower")
    loans, found = derived_file(folder, loans=True), derived_file(folder, "who")
    now = PANEL[PANEL.month == LAST]
    in_default = set(now.who[now.dpd >= 60].dropna())
    assert set(loans.index) == set(now.id[(now.dpd < 60) & ~now.who.isin(in_default)])
    how = {"utilisation": "max", "payment_ratio": "min", "late_payments_total": "sum", "worst_arrears": "max"}
    expected = loans.groupby("who").agg(how)
    pd.testing.assert_frame_equal(found.loc[expected.index, list(how)], expected)
    assert len(found) == len(expected) + loans.who.isna().sum()


def test_a_short_history_is_counted_and_never_modelled(tmp_path):
    folder = stored(tmp_path, champion=None)
    result, history = monitoring.run(folder, month=LAST), derived_file(folder).history_months
    assert result["behaviour"]["short_history"] == (history < 4).sum() > 0
    assert result["behaviour"]["in_default"] == (PANEL[PANEL.month == LAST].dpd >= 60).sum()
    assert any("only 3 of the 4 months" in warning for warning in result["warnings"])
    document = json.loads(monitoring.export("v1", format="json", workspace=folder))
    assert "history_months" not in json.dumps(document)
    assert "history_months" in result["stability"]["characteristics"]


@pytest.mark.slow
@pytest.mark.parametrize("unit", ["account", "borrower"])
def test_later_months_and_earlier_runs_change_no_figure(tmp_path, unit):
    options = {"unit": unit, "champion": None, "policy": {"gini_cohorts": 2}}
    alone = stored(tmp_path / "alone" / "loans", PANEL[PANEL.month <= "2020-11"], **options)
    whole = stored(tmp_path / "whole" / "loans", **options)
    monitoring.run(whole, first="2020-09", last="2020-10", defer_refresh=True, until="measure")
    results = [monitoring.run(each, month="2020-11", defer_refresh=True) for each in (alone, whole)]
    for key in ("stability", "discrimination", "calibration", "early_warning", "migration", "behaviour"):
        assert results[0][key] == results[1][key]


@pytest.mark.slow
def test_the_cache_follows_a_correction_and_can_be_damaged_or_deleted(tmp_path):
    folder = stored(tmp_path / "loans [1]*")
    monitoring.run(folder, month=LAST)
    corrected = PANEL.assign(balance=PANEL.balance.where(PANEL.month != "2020-12", 1.0))
    fix = kit.save(corrected[corrected.month == "2020-12"], tmp_path / "fix.parquet")
    monitoring.ingest(folder, fix, replace=True)
    expected = panels.derived(corrected, LAST, 4, 2).utilisation_sd
    for disturb in (lambda path: None, lambda path: path.write_bytes(b"cut"), lambda path: path.unlink()):
        for path in (folder / "cache").iterdir():
            disturb(path)
        found = derived_file(folder).utilisation_sd
        np.testing.assert_allclose(found, expected[found.index], atol=1e-12)
    shutil.rmtree(folder / "cache")
    assert monitoring.run(folder, month=LAST)["restatement"]
    assert monitoring.verify(folder)["faults"] == []


def test_an_edited_cache_reaches_no_figure(tmp_path):
    folder = stored(tmp_path)
    monitoring.run(folder, month="2021-01")
    [path] = (folder / "cache").glob("gini-2020-12.*")
    path.write_text(json.dumps(json.loads(path.read_text()) | {"gini": 0.99}))
    trend = monitoring.run(folder, month=LAST)["discrimination"]["trend"]
    assert [point["gini"] < 0.9 for point in trend if point["month"] == "2020-12"] == [True]
    assert monitoring.verify(folder)["faults"] == []


@pytest.mark.parametrize(
    ("unit", "family"), [("account", "logit"), ("borrower", "two-stage"), ("account", "two-stage")]
)
@pytest.mark.slow
def test_a_challenger_is_built_promoted_scored_from_a_file_and_verified(tmp_path, unit, family):
    panel = panels.ragged_panel(5, loans=1500).assign(
        score=lambda rows: 650.0 + rows.payment % 7 - rows.dpd // 30
    )
    folder = stored(tmp_path, panel, unit=unit, refresh={"families": [family]}, policy={"holdout_cohorts": 2})
    refresh = monitoring.refresh(folder, month="2021-01")["refresh"]
    loans = panels.observations(panel, "2021-01", 3, 60)
    rows = panels.borrowers(loans) if unit == "borrower" else loans
    holdout = panels.pool(rows, "2020-09", "2020-10").dropna(subset="bad")
    assert (refresh["family"], refresh["holdout"]) == (family, ["2020-09", "2020-10"])
    assert (refresh["accounts"], refresh["bads"]) == (len(holdout), holdout.bad.sum())
    trained = rows[~rows.in_default & rows.month.between(*refresh["training"])].dropna(subset="bad")
    assert refresh["training_accounts"] == len(trained)
    assert refresh["shared_accounts"] == holdout.id.isin(trained.id).sum()

    monitoring.promote(folder, "v2", by="A reviewer", reason="Better.")
    result = monitoring.run(folder, month=LAST)
    monitoring.derive(folder, out=folder / "then.csv", month="2020-11", loans=True)
    monitoring.score(folder / "then.csv", model="v2", out=folder / "scored.csv", workspace=folder)
    later = panels.observations(panel, LAST, 3, 60).query("month == '2020-11'").drop(columns="score")
    later = later.merge(pd.read_csv(folder / "scored.csv")[["id", "score"]], how="left")
    expected = panels.pool(panels.borrowers(later) if unit == "borrower" else later, "2020-11", "2020-11")
    assert (result["champion"], result["discrimination"]["gini"]) == ("v2", pytest.approx(gini(expected)))
    assert monitoring.verify(folder)["faults"] == []
    if (unit, family) == ("borrower", "two-stage"):
        monitoring.derive(folder, out=folder / "borrowers.csv")
        with pytest.raises(InputError, match="--loans"):
            monitoring.score(folder / "borrowers.csv", model="v2", out=folder / "no.csv", workspace=folder)
        with pytest.raises(SettingsError, match='must stay "type"'):
            monitoring.run(kit.workspace(folder, panels.SETTINGS, unit=unit, columns={"product": "kind"}))


def test_the_backtest_judges_each_cohort_whole(tmp_path):
    result = monitoring.backtest(stored(tmp_path), first="2020-06", last=LAST)
    rows = expected_rows("account")
    cohorts = [
        panels.pool(rows, month, month).dropna(subset="score") for month in sorted(set(rows.month))[5:]
    ]
    expected = np.average([gini(each) for each in cohorts], weights=[each.bad.sum() for each in cohorts])
    assert result["frozen"]["gini"] == pytest.approx(expected)
    assert not (tmp_path / "cache").exists()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"kind": "application"}, 'needs kind = "behavioural"'),
        (
            {"kind": "application", "behaviour": None, "columns": {"opened": None}},
            "columns.opened is required",
        ),
        ({"unit": "borrower", "columns": {"borrower": None}}, "needs columns.borrower"),
        ({"behaviour": {"derive": ["utilization"]}}, 'Did you mean "utilisation"'),
        ({"behaviour": {"derive": ["utilisation"]}, "columns": {"limit": None}}, "needs columns.limit"),
        (
            {"behaviour": {"derive": ["utilisation"]}, "characteristics": {"numeric": ["Utilisation"]}},
            "Choose one",
        ),
        ({"behaviour": {"recent_months": 4}}, "must be below lookback_months"),
    ],
)
def test_settings_that_cannot_work_are_explained(tmp_path, changes, message):
    with pytest.raises(SettingsError, match=message):
        monitoring.status(kit.workspace(tmp_path, panels.SETTINGS, **changes))


def test_what_a_behavioural_workspace_refuses(tmp_path):
    folder = stored(tmp_path / "loans")
    with pytest.raises(SettingsError, match="--history cannot serve"):
        monitoring.ingest(folder, folder / "panel.parquet", history=True)
    with pytest.raises(InputError, match="No snapshot is stored for 2019-12"):
        monitoring.derive(folder, out=tmp_path / "out.csv", month="2019-12")
    with pytest.raises(InputError, match="it is derived for you"):
        stored(tmp_path / "listed", characteristics={"numeric": ["utilisation"]})
    monitoring.run(folder, month=LAST)
    with pytest.raises(SettingsError, match="lookback_months was 4"):
        monitoring.run(kit.workspace(folder, panels.SETTINGS, behaviour={"lookback_months": 6}))


@pytest.mark.slow
def test_a_model_on_derived_characteristics_ranks_real_cards(tmp_path, shared):
    panel = pd.read_parquet(shared / "data" / "cards" / "taiwan_panel.parquet")
    folder = stored(tmp_path / "whole", panel, TAIWAN)
    result = monitoring.refresh(folder, month="2005-09")
    ranking, refresh = result["discrimination"], result["refresh"]
    assert (ranking["cohorts"][0], ranking["accounts"], ranking["bads"]) == ("2005-08", 25_590, 991)
    assert (refresh["holdout"], refresh["accounts"]) == (["2005-08", "2005-08"], 25_590)
    assert min(ranking["gini"], refresh["challenger_gini"]) >= 0.35

    found = derived_file(folder, "account_id", month="2005-08")
    named = panel.rename(columns={"account_id": "id", "credit_limit": "limit", "days_past_due": "dpd"})
    expected = panels.derived(named, "2005-08", 12, 3).loc[found.index.astype(int)]
    np.testing.assert_allclose(found[expected.columns], expected, rtol=1e-9, atol=1e-12)
    earlier = stored(tmp_path / "earlier", panel[panel.month <= "2005-08"], TAIWAN)
    pd.testing.assert_frame_equal(derived_file(earlier, "account_id"), found, check_exact=True)


@pytest.mark.parametrize(
    ("seed", "holds", "said"),
    [
        (0, True, "It is recommended, and awaits approval."),
        (1, False, "The gain fades in the retest by folds. The challenger is not recommended."),
        pytest.param(0, None, "The gain could not be retested by folds.", marks=pytest.mark.slow),
    ],
)
def test_a_gain_that_comes_from_shared_defaults_is_not_recommended(tmp_path, seed, holds, said):
    # Among many traits that mean nothing, some recall by chance who defaulted, and foretell nothing.
    rng, months = np.random.default_rng(seed), Month.of(2020, 1).through(Month.of(2021, 2))
    risk, names = rng.normal(size=150), [f"trait_{number}" for number in range(20)]
    traits = [dict(zip(names, each, strict=True)) for each in rng.integers(2, size=(150, 20))]
    fails = (risk > 0.4) if holds else rng.random(150) < 0.35
    rows = [
        {"id": f"{who}-{n}", "who": str(who), "month": str(month), "score": 600 + n, **traits[who]}
        | {"risk": risk[who] + noise, "dpd": 90 * (fails[who] and month >= months[-2])}
        for who in range(150)
        for n, noise in enumerate(rng.normal(0, 0.5, 4))
        for month in months
    ]
    listed = {"numeric": ["risk"] if holds else names}
    changes = {"columns": {"borrower": "who"}, "outcome": {"window_months": 6}, "characteristics": listed}
    panel = pd.DataFrame(rows)
    folder = stored(
        tmp_path, panel, LIVES, policy={"holdout_cohorts": 1}, refresh={"families": ["logit"]}, **changes
    )
    advice = "promote" if holds else "keep"
    with open_workspace(folder) as opened:
        as_in_a_backtest, _ = MonthJob(opened, Month.parse(LAST)).challenge().run(in_full=False)
    assert as_in_a_backtest.recommendation == advice
    refresh = monitoring.refresh(folder, month=LAST)["refresh"]
    assert (refresh["recommendation"], refresh["in_folds"]["holds"]) == (advice, holds)
    assert refresh["criteria"] == {"gain": True, "significant": True, "floor": True, "folds": bool(holds)}
    pages = folder / "reports" / LAST
    assert said in (pages / "monitoring.html").read_text(encoding="utf-8")
    assert ("<b>Caution.</b>" in (pages / "comparison.html").read_text(encoding="utf-8")) == (not holds)


def test_a_cohort_whose_window_ends_in_a_missing_month_is_left_out(tmp_path):
    folder = stored(tmp_path, PANEL[PANEL.month != "2021-01"], policy={"gini_cohorts": 3})
    ranking = monitoring.run(folder, month=LAST)["discrimination"]
    assert (ranking["cohorts"], ranking["left_out"]) == (["2020-09", "2020-11"], ["2020-10"])


def test_a_distrusted_month_hides_nobody_from_a_pool(tmp_path):
    folder = stored(tmp_path, policy={"stability_cohorts": 3, "gini_cohorts": 2, "holdout_cohorts": 1})
    monitoring.refresh(folder, month="2020-11")
    monitoring.promote(folder, "v2", by="A reviewer", reason="A trial.")
    monitoring.run(folder, month="2020-12", defer_refresh=True, until="measure")
    monitoring.rollback(folder, by="A reviewer", reason="The trial is over.")
    result = monitoring.run(folder, month=LAST, defer_refresh=True, until="measure")
    assert (
        result["stability"]["accounts"] == PANEL[(PANEL.month >= "2021-01") & (PANEL.dpd < 60)].id.nunique()
    )


def test_a_development_file_of_loans_gives_the_borrowers_that_a_month_does(tmp_path):
    source = stored(tmp_path / "source", unit="borrower")
    loans = derived_file(source, month="2020-06", loans=True).reset_index()
    derive = ["utilisation", "payment_ratio", "late_payments_total"]
    development = {"from": None, "to": "2020-05", "file": "loans.csv", "target": "bad"}
    folder = stored(
        tmp_path / "loans", unit="borrower", development=development, behaviour={"derive": derive}
    )
    kit.save(loans.assign(bad=loans.score < 630), folder / "loans.csv")
    shifts = monitoring.run(folder, month="2020-06")["stability"]["characteristics"]
    # The file has no weights, so only the counts can agree.
    assert all(
        each["accounts"] == each["development_accounts"] for name in derive for each in shifts[name]["bins"]
    )
