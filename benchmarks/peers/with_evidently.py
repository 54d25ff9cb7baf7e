"""Evidently, with its report: `DEVELOPMENT CURRENT REPORT`."""

import json
import sys

import numpy as np
import pandas as pd
from evidently import BinaryClassification, DataDefinition, Dataset, Report
from evidently.metrics import RocAuc, ValueDrift


def monitor(development, current, report):
    frames = [pd.read_parquet(path) for path in (current, development)]
    names = list(frames[0].columns.drop("bad"))
    numeric = list(frames[0][names].select_dtypes("number"))
    for frame in frames:
        # Its AUC takes a probability. Any that ranks as the score does will serve.
        frame["pd"] = 1 / (1 + np.exp((frame["score"] - 500) / 40))
    definition = DataDefinition(
        numerical_columns=[*numeric, "pd"],
        categorical_columns=[*(name for name in names if name not in numeric), "bad"],
        classification=[BinaryClassification(target="bad", prediction_probas="pd")],
    )
    metrics = [*(ValueDrift(column=name, method="psi") for name in names), RocAuc()]
    result = Report(metrics).run(
        *(Dataset.from_pandas(frame, data_definition=definition) for frame in frames)
    )
    result.save_html(report)
    *psi, auc = (float(each["value"]) for each in result.dict()["metrics"])
    print(json.dumps({"psi": dict(zip(names, psi, strict=True)), "auc": auc}))


if __name__ == "__main__":
    monitor(*sys.argv[1:])
