"""NannyML: `DEVELOPMENT CURRENT`. It has no PSI, so it measures drift by its default, the Jensen-Shannon distance."""

import json
import sys

import nannyml
import numpy as np
import pandas as pd


def monitor(development, current):
    before, now = pd.read_parquet(development), pd.read_parquet(current)
    names = list(before.columns.drop("bad"))
    drift = nannyml.UnivariateDriftCalculator(column_names=names, chunk_number=1)
    distances = drift.fit(before).calculate(now).filter(period="analysis").to_df()
    for frame in (before, now):
        # Its AUC takes a probability. Any that ranks as the score does will serve.
        frame["pd"] = 1 / (1 + np.exp((frame["score"] - 500) / 40))
    performance = nannyml.PerformanceCalculator(
        metrics=["roc_auc"],
        y_true="bad",
        y_pred_proba="pd",
        problem_type="classification_binary",
        chunk_number=1,
    )
    auc = performance.fit(before).calculate(now).filter(period="analysis").to_df()["roc_auc", "value"].item()
    found = {name: distances[name, "jensen_shannon", "value"].item() for name in names}
    print(json.dumps({"jensen_shannon": found, "auc": auc}))


if __name__ == "__main__":
    monitor(*sys.argv[1:])
