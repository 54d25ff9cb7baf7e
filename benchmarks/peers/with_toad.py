"""toad: `monitor DEVELOPMENT CURRENT`, `fit DEVELOPMENT MODEL` or `predict MODEL CURRENT OUT`."""

import json
import pickle
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import toad


def monitor(development, current):
    before, now = pd.read_parquet(development), pd.read_parquet(current)
    numeric = list(before.drop(columns="bad").select_dtypes("number"))
    combiner = toad.transform.Combiner()
    combiner.fit(before[numeric], y=before["bad"], method="quantile", n_bins=10, empty_separate=True)
    psi = toad.metrics.PSI(*(combiner.transform(each.drop(columns="bad")) for each in (now, before)))
    print(json.dumps({"psi": psi.to_dict(), "auc": toad.metrics.AUC(now["score"], now["bad"])}))


def fit(development, model):
    rows = pd.read_parquet(development).drop(columns="score")
    combiner, coder = toad.transform.Combiner(), toad.transform.WOETransformer()
    # Its chi-square merging starts from every distinct value, so trees are its supervised method for large data.
    combiner.fit(rows, y="bad", method="dt", min_samples=0.05, empty_separate=True)
    coded = coder.fit_transform(combiner.transform(rows), rows["bad"], exclude=["bad"])
    card = toad.ScoreCard(combiner=combiner, transer=coder)
    card.fit(coded.drop(columns="bad"), coded["bad"])
    Path(model).write_bytes(pickle.dumps(card))


def predict(model, current, out):
    np.save(out, -pickle.loads(Path(model).read_bytes()).predict(pd.read_parquet(current)))


if __name__ == "__main__":
    {"monitor": monitor, "fit": fit, "predict": predict}[sys.argv[1]](*sys.argv[2:])
