from dataclasses import replace

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.metrics import roc_auc_score

from monitoring.errors import SettingsError
from monitoring.simulation.credit_bureau import PRODUCTS, Bureau, snapshots

BUREAU = Bureau(months=25, borrowers=12_000)


def panel(bureau):
    return pd.concat([table.to_pandas().assign(t=month - bureau.first) for month, table in snapshots(bureau)])


@pytest.fixture(scope="module")
def loans():
    return panel(BUREAU)


@settings(max_examples=15)
@given(st.integers(0, 1000), st.integers(1, 40), st.booleans())
def test_a_longer_run_extends_a_shorter_one(seed, borrowers, alike):
    short = Bureau(months=2, borrowers=borrowers, seed=seed, alike=alike)
    months = list(snapshots(short))
    assert [month for month, _ in months] == short.first.through(short.last)
    assert months == list(snapshots(replace(short, months=4)))[:2]


def test_a_loan_keeps_its_borrower_and_type_and_never_comes_back(loans):
    lives = loans.groupby("loan_id")
    assert (lives[["borrower_id", "product", "opened_on"]].nunique() == 1).all(axis=None)
    assert (lives.t.max() - lives.t.min() + 1 == lives.size()).all()
    late_comers = loans.drop_duplicates("loan_id").query("t > 0")
    assert (late_comers.opened_on.astype(str).str[:7] == late_comers.month).all()
    assert loans.balance.between(0, loans.credit_limit).all()


def test_the_book_is_mature_from_the_first_month(loans):
    sizes = loans.groupby("t").size()
    assert sizes.max() / sizes.min() < 1.03
    in_default = (loans.days_past_due >= 90).groupby(loans.t).mean()
    assert in_default[:6].mean() == pytest.approx(in_default[-6:].mean(), rel=0.2)
    first = loans[loans.t == 0]
    assert set(first["product"]) == set(PRODUCTS)
    assert (first.groupby("borrower_id").size() > 1).mean() > 0.3


def test_arrears_roll_a_month_at_a_time_and_some_defaults_cure(loans):
    before = loans.groupby("loan_id").days_past_due.shift().to_numpy()
    now = loans.days_past_due.to_numpy()
    assert ((now == 0) | (now == before + 30) | pd.isna(before)).all()
    assert 0.02 < (now[before >= 90] == 0).mean() < 0.3
    assert (loans.payment[now > 0] == 0).all()


def test_different_behaviour_foretells_each_types_defaults_unless_they_are_alike(loans):
    def aucs(book):
        bad = book.loan_id[book.t.between(1, 12) & (book.days_past_due >= 90)]
        start = book[(book.t == 0) & (book.days_past_due == 0)]
        return {
            name: roc_auc_score(own.loan_id.isin(bad), own.debt_to_income)
            for name, own in start.groupby("product")
        }

    different, alike = aucs(loans), aucs(panel(replace(BUREAU, months=13, alike=True)))
    assert different["mortgage"] > 0.7 > 0.56 > different["card"]
    assert min(alike.values()) > 0.63


@pytest.mark.parametrize("fault", [{"months": 0}, {"borrowers": 0}, {"seed": -1}, {"trouble": 1}])
def test_an_impossible_bureau_is_refused(fault):
    with pytest.raises(SettingsError, match=f"bureau's {next(iter(fault))} is"):
        Bureau(**fault)
