from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import chi2_contingency, ks_2samp
from sklearn.compose import make_column_transformer
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import KBinsDiscretizer, OneHotEncoder

from monitoring.errors import SettingsError
from monitoring.months import Month
from monitoring.simulation.loan_book import (
    CATEGORICAL,
    NUMERIC,
    PROTECTED,
    SEGMENTS,
    SPECIAL,
    Scenario,
    applications,
    history,
    snapshots,
)

CRISIS = Month.of(2021, 1)
STORY = Scenario(crisis=CRISIS)
BOOK = Scenario(months=66, new_accounts=150, crisis=CRISIS)
FIXED = ["opened_on", *NUMERIC, *CATEGORICAL, *SEGMENTS, *PROTECTED]


def cohorts(scenario, first, count):
    rows = pa.concat_tables(applications(scenario, first + n) for n in range(count)).to_pandas()
    return rows.assign(bad=rows.default_age <= 12)


def binned_logit(rows):
    """Fits scikit-learn's logit on quintiles, and returns a function that gives its Gini on other rows."""
    bins = make_column_transformer(
        (KBinsDiscretizer(5), [name for name in NUMERIC if name != "enquiries"]),
        (OneHotEncoder(max_categories=6, handle_unknown="infrequent_if_exist"), [*CATEGORICAL, "enquiries"]),
    )
    model = make_pipeline(bins, LogisticRegression(max_iter=500)).fit(rows.fillna(0), rows.bad)
    return lambda other: 2 * roc_auc_score(other.bad, model.decision_function(other.fillna(0))) - 1


@pytest.fixture(scope="module")
def champion():
    return binned_logit(cohorts(STORY, STORY.first, 24))


@pytest.fixture(scope="module")
def unseen_crisis():
    return cohorts(STORY, CRISIS + 24, 24)


@pytest.fixture(scope="module")
def panel():
    rows = pa.concat_tables(table for _, table in snapshots(BOOK)).to_pandas()
    return rows.sort_values(["loan_id", "month"], ignore_index=True)


def test_a_scorecard_works_until_the_crisis(champion, unseen_crisis):
    assert 0.40 < champion(cohorts(STORY, CRISIS - 12, 12)) < 0.50
    assert 0.05 < champion(unseen_crisis) < 0.12


def test_a_scorecard_refitted_on_crisis_cohorts_recovers(unseen_crisis):
    assert 0.40 < binned_logit(cohorts(STORY, CRISIS, 24))(unseen_crisis) < 0.50


def test_a_challenger_gains_with_each_quarter_of_crisis_cohorts(champion, unseen_crisis):
    ginis = [binned_logit(cohorts(STORY, CRISIS + n - 24, 24))(unseen_crisis) for n in (3, 6, 9, 12)]
    assert ginis == sorted(ginis)
    assert ginis[1] > champion(unseen_crisis) + 0.15


@pytest.mark.parametrize("bad_rate", [0.01, 0.05, 0.3])
def test_bad_rates_follow_the_setting_and_the_true_pd(bad_rate):
    scenario = replace(STORY, new_accounts=100_000, bad_rate=bad_rate)
    calm, crisis = cohorts(scenario, CRISIS - 1, 1), cohorts(scenario, CRISIS, 1)
    assert calm.true_pd.mean() == pytest.approx(bad_rate, rel=0.02)
    assert crisis.bad.mean() > 1.4 * calm.bad.mean()
    for rows in (calm, crisis):
        for _, grade in rows.groupby(pd.qcut(rows.true_pd, 5)):
            error = np.sqrt((grade.true_pd * (1 - grade.true_pd)).sum())
            assert abs(grade.bad.sum() - grade.true_pd.sum()) < 4 * error


@pytest.mark.parametrize("age", [3, 6])
def test_early_defaults_are_common_and_predictable(age):
    rows = cohorts(STORY, STORY.first, 24)
    early = rows.default_age <= age
    assert rows.default_age.min() == 3
    assert early.sum() > 0.1 * rows.bad.sum()
    assert roc_auc_score(early, rows.true_pd) > 0.68


@pytest.mark.parametrize("name", ["region", "gender"])
def test_region_and_gender_carry_no_risk(name, unseen_crisis):
    for rows in (cohorts(STORY, STORY.first, 24), unseen_crisis):
        assert chi2_contingency(pd.crosstab(rows[name], pd.qcut(rows.true_pd, 5))).pvalue > 0.001


def test_income_has_missing_values_and_a_special_code():
    income = applications(STORY, STORY.first)["income"]
    assert 0 < income.null_count < 100
    assert {value for value in income.drop_null().to_pylist() if value <= 0} == set(SPECIAL["income"])


def test_without_drift_the_population_stays_put():
    scenario = Scenario(new_accounts=20_000)
    before, after = cohorts(scenario, scenario.first, 1), cohorts(scenario, scenario.last, 1)
    assert not before.age.equals(after.age)
    for name in [*NUMERIC, "true_pd", "default_age"]:
        assert ks_2samp(before[name].dropna(), after[name].dropna()).pvalue > 0.001


def test_drift_is_in_standard_deviations_a_year():
    scenario = Scenario(new_accounts=20_000, drift=0.25)
    before, after = (cohorts(scenario, scenario.first + n, 1) for n in (0, 24))
    for name, expected in {"debt_to_income": 0.5, "age": -0.5, "loan_to_value": 0}.items():
        moved = (after[name].mean() - before[name].mean()) / before[name].std()
        assert moved == pytest.approx(expected, abs=0.05)


@settings(max_examples=15)
@given(st.integers(0, 2**40), st.integers(1, 20), st.integers(1, 60), st.floats(-1, 1))
def test_a_longer_run_extends_a_shorter_one(seed, months, size, drift):
    short = Scenario(months=months, new_accounts=size, seed=seed, drift=drift, crisis=Month.of(2018, 9))
    longer = replace(short, months=months + 5)
    assert list(snapshots(short)) == list(snapshots(longer))[:months]


def test_the_seed_decides_everything():
    scenario = Scenario(months=15, new_accounts=50)
    assert history(scenario) == history(replace(scenario))
    assert history(scenario) != history(replace(scenario, seed=2))


def test_a_crisis_leaves_earlier_cohorts_alone():
    assert applications(STORY, CRISIS - 1) == applications(Scenario(), CRISIS - 1)


def test_accounts_appear_every_month_from_opening_and_never_change(panel):
    months = pd.PeriodIndex(panel.month, freq="M").asi8
    opened = pd.PeriodIndex(pd.to_datetime(panel.opened_on), freq="M").asi8
    assert (months - opened == panel.groupby("loan_id").cumcount()).all()
    assert len(panel.drop_duplicates(["loan_id", *FIXED])) == BOOK.months * BOOK.new_accounts
    assert panel.loan_id.str.fullmatch("0[0-9]{12}").all()
    assert (panel.balance > 0).all()


def test_arrears_roll_forward_or_cure(panel):
    before = panel.groupby("loan_id").days_past_due.shift(fill_value=0)
    rolls = {(days, days + 30) for days in range(0, 240, 30)}
    assert set(zip(before, panel.days_past_due, strict=True)) == rolls | {(0, 0), (30, 0), (60, 0)}


def test_most_leavers_repay_some_are_written_off_and_very_few_vanish_late(panel):
    last_seen = panel.drop_duplicates("loan_id", keep="last")
    days = last_seen[last_seen.month < str(BOOK.last)].days_past_due
    assert (days == 0).mean() > 0.7
    assert (days > 90).mean() > 0.05
    assert 0 < days.isin([30, 60]).mean() < 0.01


def test_snapshots_history_and_applications_agree(panel):
    extract = history(BOOK).to_pandas().set_index("loan_id")
    last_seen = panel.drop_duplicates("loan_id", keep="last").set_index("loan_id")
    pd.testing.assert_frame_equal(extract[[*FIXED, "days_past_due"]], last_seen[[*FIXED, "days_past_due"]])
    is_open = last_seen.month == str(BOOK.last)
    assert (extract.closed_on.isna() == is_open).all()
    assert (extract.balance == last_seen.balance.where(is_open, 0)).all()

    defaulted = panel[panel.days_past_due == 90].set_index("loan_id").month.to_dict()
    assert {loan: f"{day:%Y-%m}" for loan, day in extract.defaulted_on.dropna().items()} == defaulted
    fated = cohorts(BOOK, BOOK.first, BOOK.months).dropna(subset="default_age")
    due = {
        row.loan_id: Month.of(row.opened_on.year, row.opened_on.month) + int(row.default_age)
        for row in fated.itertuples()
    }
    assert {loan: str(month) for loan, month in due.items() if month <= BOOK.last} == defaulted


@pytest.mark.parametrize(
    ("name", "value"), [("months", 0), ("new_accounts", 0), ("seed", -1), ("drift", np.nan), ("bad_rate", 5)]
)
def test_an_impossible_scenario_names_the_setting(name, value):
    with pytest.raises(SettingsError, match=f"{name} is {value}"):
        Scenario(**{name: value})
