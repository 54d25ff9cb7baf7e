"""OptBinning: `fit DEVELOPMENT MODEL`, `monitor DEVELOPMENT CURRENT MODEL` or `predict MODEL CURRENT OUT`."""

import json
import sys

import numpy as np
import pandas as pd
from optbinning import BinningProcess, Scorecard
from optbinning.metrics.classification import gini
from optbinning.scorecard import ScorecardMonitoring
from sklearn.linear_model import LogisticRegression


def fit(development, model):
    rows = pd.read_parquet(development).drop(columns="score")
    bad = rows.pop("bad")
    categorical = list(rows.select_dtypes(exclude="number"))
    card = Scorecard(
        BinningProcess(list(rows), categorical_variables=categorical, n_jobs=-1),
        LogisticRegression(),
        scaling_method="pdo_odds",
        scaling_method_params={"pdo": 20, "odds": 50, "scorecard_points": 600},
    )
    card.fit(rows, bad, metric_missing="empirical").save(model)


def monitor(development, current, model):
    """It monitors only a scorecard of its own, which is fitted beforehand and not timed here."""
    before, now = pd.read_parquet(development), pd.read_parquet(current)
    monitoring = ScorecardMonitoring(Scorecard.load(model), psi_method="quantile", psi_n_bins=10)
    monitoring.fit(now, now["bad"].to_numpy(), before, before["bad"].to_numpy())
    psi = monitoring.psi_variable_table(style="summary").set_index("Variable")["PSI"]
    print(json.dumps({"psi": psi.to_dict(), "auc": (gini(now["bad"], -now["score"]) + 1) / 2}))


def predict(model, current, out):
    np.save(out, Scorecard.load(model).predict_proba(pd.read_parquet(current))[:, 1])


if __name__ == "__main__":
    {"monitor": monitor, "fit": fit, "predict": predict}[sys.argv[1]](*sys.argv[2:])
