"""Facts from after scoring, in simulated loans: at init, in fit, in a month and in a refresh."""

import io
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score

import monitoring
from monitoring.cli.model_text import describe_fit
from monitoring.errors import SettingsError
from monitoring.intake.leaks.changes import SnapshotChanges
from monitoring.intake.leaks.rows import LeakColumn, LeakRows
from monitoring.intake.leaks.suspects import find_suspects
from monitoring.month_result import MonthResult
from monitoring.reports.pages import comparison_page, render
from monitoring.reports.verdict import verdict
from monitoring.settings import Policy, load_settings
from monitoring.simulation import loan_book
from tests import kit
from tests.raw_export import HONEST, LATER, raw_export, unnamed

MONTH = "2014-12"
SETTINGS = {
    "name": "Raw export",
    "simulated": True,
    "columns": {"account": "id", "opened": "issue_d"},
    "characteristics": {"numeric": ["fico_range_low", "dti", "x1"]},
    "outcome": {"window_months": 12, "default_date": "default_date"},
    "development": {"from": "2012-01", "to": "2012-12"},
    "policy": {"stability_cohorts": 6},
    "refresh": {"families": ["logit"], "windows": ["all"], "detect_breaks": False},
}


@pytest.fixture(scope="module")
def loans():
    """`x1` is the bureau score at the date of the export."""
    return raw_export(5000, months=36).rename(columns={"last_fico_range_high": "x1"})


def ingested(folder, loans, **changes):
    kit.workspace(folder, SETTINGS, **changes)
    monitoring.ingest(folder, kit.save(loans, folder / "loans.parquet"), history=True, month=MONTH)
    return folder


def names(suspects):
    return [each["characteristic"] for each in suspects]


def suspected(frame, **options):
    """Straight from the rules, with no heading to go by."""
    opened, ended = (pd.to_datetime(frame[name]) for name in ("issue_d", "default_date"))
    opened, ended = ((12 * each.dt.year + each.dt.month).to_numpy(float) for each in (opened, ended))
    numbers = frame.select_dtypes("number")
    rows = LeakRows(
        columns={f"v{n}": LeakColumn(numbers[name].to_numpy(float), True) for n, name in enumerate(numbers)},
        is_bad=~np.isnan(ended),
        weight=np.ones(len(frame)),
        cohort=opened,
        default_age=ended - opened,
    )
    return {numbers.columns[int(each.characteristic[1:])] for each in find_suspects(rows, **options)}


@pytest.mark.parametrize(("is_named", "since"), [(True, 0), (False, 0), (False, 64)])
def test_init_leaves_out_what_came_later_and_keeps_the_application(tmp_path, is_named, since):
    frame = raw_export(3000, since=since)
    frame, real = (frame, {}) if is_named else unnamed(frame)
    guess = monitoring.init(tmp_path / "watch", kit.save(frame, tmp_path / "loans.parquet"))
    assert {real.get(name, name) for name in guess["leaks"] | guess["left_out"]} == set(LATER)
    kept = load_settings(tmp_path / "watch").characteristics.kinds
    assert {real.get(name, name) for name in kept} == set(HONEST)


@pytest.mark.parametrize("seed", range(12))
def test_honest_characteristics_stay_however_strong_drifting_or_inflated(seed):
    rng = np.random.default_rng(seed)
    frame = raw_export(
        int(rng.choice([400, 1500, 5000])),
        seed,
        months=int(rng.choice([18, 48, 120])),
        since=int(rng.choice([0, 12, 64])),
        inflation=rng.choice([-0.1, 0, 0.6]),
        strength=rng.choice([0.5, 1, 2]),
    )
    is_recent = frame.issue_d > sorted(frame.issue_d)[-len(frame) // 6]
    frame["redenominated"] = frame.annual_inc / np.where(is_recent, 1000, 1)
    frame["newly_collected"] = np.where(is_recent, frame.dti, 0)
    assert suspected(frame) <= set(LATER)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("size", [0, 1, 30, 600])
@pytest.mark.parametrize("bad_rate", [0, 0.3, 1])
def test_empty_constant_and_extreme_columns_trouble_no_rule(size, bad_rate):
    rng = np.random.default_rng(size)
    noise, opened = rng.normal(size=size), pd.to_datetime(rng.integers(15_000, 17_000, size), unit="D")
    ended = (opened + pd.to_timedelta(rng.integers(0, 700, size), "D")).where(rng.random(size) < bad_rate)
    odd = {
        "empty": np.nan,
        "zero": 0.0,
        "huge": 1e300 * noise,
        "tiny": 1e-300 * noise,
        "sparse": noise.clip(1) - 1,
    }
    assert (
        suspected(pd.DataFrame({"issue_d": opened, "default_date": ended, "size": np.exp(noise), **odd}))
        == set()
    )


def test_a_long_loan_is_not_accused_for_defaulting_late():
    rng, size = np.random.default_rng(0), 6000
    term = rng.integers(6, 121, size)
    opened = pd.Timestamp("2005-01-01") + pd.to_timedelta(rng.integers(0, 1500, size), "D")
    ended = opened + pd.to_timedelta(90 + np.round(30 * (term - 3) * rng.random(size)), "D")
    frame = pd.DataFrame({"issue_d": opened, "default_date": ended.where(rng.random(size) < 0.15)})
    assert suspected(frame.assign(term=term, amount=np.round(term * rng.lognormal(5, 0.3, size)))) == set()


def test_a_payment_is_found_by_its_share_of_the_loan_where_dates_say_nothing():
    frame, rng = raw_export(900, since=64)[["issue_d", "default_date", "loan_amnt"]], np.random.default_rng(0)
    share = rng.uniform(0.5, 1, len(frame)) - 0.45 * frame.default_date.notna()
    assert suspected(frame.assign(repaid=share * frame.loan_amnt)) == {"repaid"}


def test_a_behavioural_score_may_read_balances_and_payments():
    frame = raw_export(3000).drop(columns=["total_rec_prncp", "out_prncp", "last_fico_range_high"])
    assert suspected(frame, is_behavioural=True) == {"recoveries"}


def test_a_column_that_changes_only_at_default_is_left_out(tmp_path):
    paths = [[0, 30, 60, 90] if number % 25 == 0 else [0] * 4 for number in range(400)]
    frame = kit.lives(*((f"A{number}", "2020-01", number % 7, path) for number, path in enumerate(paths)))
    frame = frame.rename(columns={"score": "x1"}).assign(x2=np.where(frame.dpd == 90, 25.0, 0))
    guess = monitoring.init(tmp_path / "watch", kit.save(frame, tmp_path / "loans.parquet"))
    assert guess["left_out"] == {
        "x2": "it changes during the life of 100% of accounts that defaulted and 0% of the rest"
    }


def test_fit_warns_in_its_result_its_console_and_its_report(tmp_path):
    frame = raw_export(2000, since=64).rename(columns={"last_pymnt_amnt": "Betrag"})
    frame = frame.assign(bad=frame.default_date.notna())[["bad", "installment", "fico_range_low", "Betrag"]]
    file, options = kit.save(frame, tmp_path / "loans.parquet"), {"target": "bad", "out": tmp_path / "m.json"}
    fitted = monitoring.fit(file, report=tmp_path / "m.html", **options)
    [warning] = [each for each in fitted["warnings"] if "may date from after scoring" in each]
    assert warning.startswith('"Betrag"')
    assert 'Warning: "Betrag" may date' in "\n".join(describe_fit(fitted, {}))
    assert "may date from after scoring" in (tmp_path / "m.html").read_text("utf-8")
    assert monitoring.fit(file, ignore=["Betrag"], **options)["warnings"] == []


def test_a_gini_above_the_ceiling_is_amber_and_names_its_suspects(tmp_path, loans):
    folder = ingested(tmp_path, loans)
    result = monitoring.run(folder, month="2014-11")
    found = result["leakage"]
    assert (result["status"], result["checks"]["leakage"], names(found["suspects"])) == (
        "amber",
        "amber",
        ["x1"],
    )
    assert found["now"] == result["discrimination"]["gini"] > 0.8
    page = (folder / "reports/2014-11/monitoring.html").read_text("utf-8")
    book = openpyxl.load_workbook(io.BytesIO((folder / "reports/2014-11/monitoring.xlsx").read_bytes()))
    email = render("alert.txt", MonthResult.from_document(result), attached=[], restated="")
    for text in (page.split("<nav")[0], email, str(list(book["Summary"].values))):
        assert all(
            words in text for words in ("too good to be true", "Suspect in the model: x1.", "model.force_out")
        )
    assert "x1" in str(list(book["Suspects"].values))


@pytest.mark.slow
def test_the_way_forward_leads_to_an_honest_champion(tmp_path, loans):
    folder = ingested(tmp_path, loans)
    assert monitoring.run(folder, month="2014-11")["checks"]["leakage"] == "amber"
    kit.workspace(folder, SETTINGS, model={"force_out": ["x1"]})
    assert "may flatter it" in monitoring.refresh(folder, month="2014-11")["refresh"]["reason"]
    monitoring.promote(folder, "v2", by="A reviewer", reason="x1 is recorded later.")
    assert monitoring.run(folder, month=MONTH)["checks"]["leakage"] == "green"


@pytest.mark.slow
def test_every_suspect_of_a_raw_export_is_named_and_no_honest_characteristic(tmp_path):
    frame, real = unnamed(raw_export(5000, months=36))
    numeric = [name for name in frame.select_dtypes("number") if real[name] != "last_fico_range_high"]
    result = monitoring.run(ingested(tmp_path, frame, characteristics={"numeric": numeric}), month=MONTH)
    # The newest accounts have paid nothing yet, so their scores shift. The verdict names the cause of that.
    assert result["checks"]["score"] == "red"
    assert verdict(MonthResult.from_document(result)).headline == "Red: Gini is too good to be true."
    suspects = result["leakage"]["suspects"]
    assert (
        {"total_pymnt", "total_rec_int", "total_rec_prncp"}
        <= set(map(real.get, names(suspects)))
        <= set(LATER)
    )
    assert (suspects[0]["in_model"], suspects[-1]["in_model"]) == (True, False)


def test_a_challenger_above_the_ceiling_is_not_recommended(tmp_path, loans):
    own = {"score": "fico_range_low", "higher_is": "safer"}
    result = monitoring.refresh(ingested(tmp_path, loans, champion=own), month=MONTH)
    refresh = result["refresh"]
    assert refresh["criteria"] == {"gain": True, "significant": True, "floor": True, "ceiling": False}
    assert (refresh["recommendation"] != "promote", names(refresh["suspects"])) == (True, ["x1"])
    page = (tmp_path / "reports" / MONTH / "comparison.html").read_text("utf-8")
    assert "Suspect in the model: x1." in page.split("<nav")[0]
    assert "all four criteria. Challenger v2 meets three." in page

    stored_before = json.loads(json.dumps(result))
    del stored_before["refresh"]["criteria"]["ceiling"], stored_before["refresh"]["suspects"]
    page = comparison_page(MonthResult.from_document(stored_before))
    assert "all three criteria. Challenger v2 meets all three." in page


def mild_leak(loans):
    """A last payment that is lower for defaults, but by too little to reach the ceiling."""
    paid = np.random.default_rng(0).lognormal(5 - 1.2 * loans.default_date.notna(), 1)
    return loans.assign(last_pymnt_amnt=paid), {"numeric": ["fico_range_low", "dti", "last_pymnt_amnt"]}


def test_a_champion_under_the_ceiling_has_its_suspects_named(tmp_path, loans):
    loans, listed = mild_leak(loans)
    result = monitoring.run(ingested(tmp_path, loans, characteristics=listed), month=MONTH)
    assert (result["leakage"]["status"], names(result["leakage"]["suspects"])) == (
        "green",
        ["last_pymnt_amnt"],
    )
    said = verdict(MonthResult.from_document(result))
    assert ("still works" in said.headline, "model.force_out" in said.action) == (False, True)
    for page in (f"{MONTH}/monitoring.html", "models/v1.html"):
        assert (
            "reads last_pymnt_amnt, which may date"
            in (tmp_path / "reports" / page).read_text("utf-8").split("<nav")[0]
        )


@pytest.mark.slow
def test_the_doubt_about_a_challenger_lasts_until_it_is_promoted(tmp_path, loans, caplog):
    loans, listed = mild_leak(loans)
    ingested(
        tmp_path, loans, characteristics=listed, champion={"score": "fico_range_low", "higher_is": "safer"}
    )
    doubt = "reads last_pymnt_amnt, which may date from after scoring"
    built = monitoring.refresh(tmp_path, month="2014-11")
    assert (built["refresh"]["recommendation"], built["refresh"]["criteria"]["ceiling"]) == ("promote", True)
    assert doubt in verdict(MonthResult.from_document(built)).summary
    assert doubt in (tmp_path / "reports/2014-11/comparison.html").read_text("utf-8").split("<nav")[0]
    assert doubt in verdict(MonthResult.from_document(monitoring.run(tmp_path, month=MONTH))).likely_cause
    monitoring.promote(tmp_path, "v2", by="A reviewer", reason="It ranks better.")
    assert doubt in caplog.text
    assert monitoring.verify(tmp_path)["faults"] == []


@pytest.mark.slow
def test_a_challenger_recommended_without_a_ceiling_is_doubted_once_there_is_one(tmp_path, loans, caplog):
    own = {"score": "fico_range_low", "higher_is": "safer"}
    ingested(tmp_path, loans, champion=own, policy={"gini_ceiling": 1})
    assert monitoring.refresh(tmp_path, month="2014-11")["refresh"]["recommendation"] == "promote"
    kit.workspace(tmp_path, SETTINGS, champion=own)
    said = verdict(MonthResult.from_document(monitoring.run(tmp_path, month=MONTH)))
    assert "challenger v2 is above the 80% ceiling" in said.likely_cause
    assert "Do not promote v2 unless" in said.action
    monitoring.promote(tmp_path, "v2", by="A reviewer", reason="It ranks better.")
    assert "The Gini of v2 is above the ceiling" in caplog.text


@pytest.mark.slow
def test_a_lenders_own_score_has_no_ceiling(tmp_path, loans):
    result = monitoring.run(
        ingested(tmp_path, loans, champion={"score": "x1", "higher_is": "safer"}), month=MONTH
    )
    assert result["discrimination"]["gini"] > 0.8
    assert (result["leakage"], "leakage" in result["checks"]) == (None, False)
    assert "more than an honest application score" in verdict(MonthResult.from_document(result)).likely_cause


@pytest.mark.slow
@pytest.mark.parametrize("unit", ["account", "borrower"])
def test_a_fitted_file_is_amber_before_any_cohort_matures(tmp_path, loans, unit):
    past = raw_export(2000, 1, since=64).rename(columns={"last_fico_range_high": "x1"})
    past = past.assign(bad=past.default_date.notna(), who=past.id, w=2.0)
    file = kit.save(past[["bad", "who", "w", "fico_range_low", "dti", "x1"]], tmp_path / "past.parquet")
    monitoring.fit(file, target="bad", ignore=["who", "w"], out=tmp_path / "card.json")
    changes = {
        "unit": unit,
        "columns": {"borrower": "who", "weight": "w"},
        "champion": {"model": "card.json"},
        "development": {"from": None, "to": "2014-06", "file": "past.parquet", "target": "bad"},
    }
    # In production the column holds the score at application.
    folder = ingested(tmp_path, loans.assign(x1=loans.fico_range_low, who=loans.id, w=2.0), **changes)
    result = monitoring.run(folder, month=MONTH)
    found = result["leakage"]
    assert (found["now"], found["status"], names(found["suspects"])[0]) == (None, "amber", "x1")
    assert result["status"] in ("amber", "red")
    monitoring.score(file, model=tmp_path / "card.json", out=tmp_path / "scored.parquet")
    scores = pd.read_parquet(tmp_path / "scored.parquet").score
    assert found["development"] == pytest.approx(2 * roc_auc_score(past.bad, -scores) - 1)
    assert monitoring.verify(folder)["faults"] == []


@pytest.mark.slow
def test_snapshots_show_which_input_changes_and_a_higher_ceiling_clears_the_month(tmp_path):
    book = kit.book(loan_book.Scenario(months=27, new_accounts=80, bad_rate=0.1))
    is_bad = book.groupby("loan_id").days_past_due.transform("max") >= 90
    book = book.assign(x1=np.random.default_rng(0).normal(3 * is_bad))
    changes = {"characteristics": {"numeric": [*kit.SIMULATED["characteristics"]["numeric"], "x1"]}}
    folder = kit.workspace(tmp_path, kit.SIMULATED, **changes)
    monitoring.ingest(folder, kit.save(book, tmp_path / "book.parquet"))
    [suspect] = monitoring.run(folder, month="2020-02")["leakage"]["suspects"]
    assert (suspect["characteristic"], suspect["reason"]) == (
        "x1",
        "it changes during the life of 100% of accounts",
    )
    kit.workspace(folder, kit.SIMULATED, policy={"gini_ceiling": 1}, **changes)
    assert monitoring.run(folder, month="2020-03")["checks"]["leakage"] == "green"
    assert monitoring.verify(folder)["faults"] == []


def test_the_ceiling_must_be_above_the_floor(tmp_path):
    with pytest.raises(SettingsError, match=r"gini_ceiling \(0.3\) must be above gini_floor \(0.4\)"):
        load_settings(kit.workspace(tmp_path, SETTINGS, policy={"gini_floor": 0.4, "gini_ceiling": 0.3}))
    assert Policy.model_validate(Policy(gini_floor=0.9).model_dump()).gini_floor == 0.9


@pytest.mark.parametrize(("floor", "ceiling"), [(0.79, 0.8), (0.8, 1), (0.9, 1)])
def test_a_high_floor_lifts_the_default_ceiling(floor, ceiling):
    assert Policy(gini_floor=floor).ceiling_in_force == ceiling


def by_heading(headings, changes=None):
    nothing = np.zeros(50)
    columns = dict.fromkeys(headings, LeakColumn(nothing, True))
    rows = LeakRows(
        columns=columns, is_bad=nothing > 0, weight=nothing + 1, cohort=nothing, default_age=nothing
    )
    return [each.characteristic for each in find_suspects(rows, lambda name: changes)]


def test_headings_tell_outcomes_and_payments_from_the_applicants_history():
    outcomes = ["default_12mths", "write_down_loss", "bad_2yrs", "default_flag_12_mths", "other_recoveries"]
    later = ["total_pymnt", "total_rec_int", "total_rec_late_fee", "last_pymnt_amnt", "latest_bureau_score"]
    honest = [
        *("delinq_2yrs", "chargeoff_within_12_mths", "collections_12_mths_ex_med", "bureau_score"),
        *("total_payments_monthly", "interest_payment", "rent_payments_made", "pension_amount_received"),
        "late_fees_12m",
    ]
    assert by_heading(outcomes + later + honest) == outcomes + later
    never = SnapshotChanges(repeated=50, changed=0, touched=0, bads=0, touched_bads=0)
    assert by_heading(outcomes + later, never) == outcomes


def test_a_falling_rate_is_no_running_total():
    rng = np.random.default_rng(0)
    cohort = rng.integers(24, size=4000)
    opened = pd.to_datetime({"year": 2007 + cohort // 12, "month": cohort % 12 + 1, "day": 1})
    frame = pd.DataFrame({"issue_d": opened, "default_date": pd.NaT})
    rate, paid = rng.normal(5.5 - 4.5 * cohort / 23, 0.4), (24 - cohort) * rng.lognormal(5, 0.4, 4000)
    assert suspected(frame.assign(rate=rate, paid=paid)) == {"paid"}


@pytest.mark.slow
@pytest.mark.parametrize(("strength", "is_warned"), [(0.45, False), (1.2, True)])
def test_only_a_gini_that_survives_cross_validation_is_above_the_ceiling(tmp_path, strength, is_warned):
    rng = np.random.default_rng(0)
    is_bad = rng.random(1000) < 0.3
    frame = pd.DataFrame(rng.normal(strength * is_bad, size=(9, 1000)).T).add_prefix("x").assign(bad=is_bad)
    file = kit.save(frame, tmp_path / "in.parquet")
    plain, reported = (
        monitoring.fit(file, target="bad", family="boosting", out=tmp_path / "m.json", report=report)
        for report in (None, tmp_path / "m.html")
    )
    assert plain["in_sample_gini"] > 0.8
    assert plain["warnings"] == reported["warnings"]
    assert any("ceiling" in each for each in plain["warnings"]) == is_warned
