"""Training sets from small tables and from the public loan data."""

import numpy as np
import pandas as pd
from sklearn.metrics import roc_auc_score

from monitoring.models.training import TrainingSet

SBA = "amount guaranteed_share employees state sector business franchise area revolving low_doc".split()  # noqa: SIM905
CARDS = [
    *("age", "income", "years_employed", "children", "owns_car", "owns_home"),
    *("income_type", "education", "family_status", "housing", "occupation"),
]


def training_set(columns, is_bad, weight=None, special=None):
    rows = pd.DataFrame(columns).reset_index(drop=True)
    rows = rows.astype({name: float if rows[name].dtype.kind in "iuf" else "category" for name in rows})
    weight = np.ones(len(rows)) if weight is None else np.asarray(weight, dtype=float)
    return TrainingSet(rows, np.asarray(is_bad, dtype=bool), weight, special or {})


def gini(model, test):
    return 2 * roc_auc_score(test.is_bad, -model.scores(test.rows), sample_weight=test.weight) - 1


def five_fold_gini(fit, path):
    table = pd.read_csv(path) if path.suffix == ".csv" else pd.read_parquet(path)
    everyone = training_set(table.drop(columns="bad"), table["bad"])
    folds = [np.arange(len(table)) % 5 == k for k in range(5)]
    return np.mean([gini(fit(everyone.take(~fold)).model, everyone.take(fold)) for fold in folds])


def _months(dates):
    dates = pd.to_datetime(dates)
    return dates.dt.year * 12 + dates.dt.month


def _between(months, first, last):
    return months.between(*_months(pd.Series([first, last])))


def sba_loans(shared, first, last):
    loans = pd.read_parquet(shared / "data/sba/loans.parquet")
    opened = _months(loans["disbursed_on"])
    age = _months(loans["charged_off_on"]) - opened
    chosen = _between(opened, first, last) & ~(age < 0)
    return training_set(loans.loc[chosen, SBA], age[chosen] <= 24, loans.loc[chosen, "weight"])


def card_accounts(shared, first, last):
    panel = pd.read_parquet(shared / "data/cards/panel.parquet")
    late = panel[panel["days_past_due"] >= 60]
    bad = late.loc[_months(late["month"]) - _months(late["opened"]) <= 12, "account_id"]
    accounts = panel.drop_duplicates("account_id")
    accounts = accounts[_between(_months(accounts["opened"]), first, last)]
    return training_set(accounts[CARDS], accounts["account_id"].isin(bad))
