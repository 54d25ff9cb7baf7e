"""Simulated applicants for the tests of fit, score and export."""

import numpy as np
import pandas as pd

import monitoring
from tests import kit


def applicants(rows=1500):
    random = np.random.default_rng(3)
    frame = pd.DataFrame(
        {
            "id": [f"{n:06}" for n in range(rows)],
            "age": random.integers(20, 70, rows).astype(float),
            "home": random.choice(["own", "rent", "O'Neil when @ end"], rows),
            "sector": random.choice(["23", "44", "n.e.c."], rows),
            "phone": random.choice(["yes", "no"], rows),
            "noise": random.normal(size=rows).round(3),
        }
    )
    safer = frame.age / 20 + (frame.home == "own") + (frame.sector == "23") + (frame.phone == "yes")
    frame["bad"] = (random.random(rows) < 1 / (1 + np.exp(safer - 2))).astype(int)
    frame.loc[::25, "age"] = np.nan
    return frame


def workspace_with(folder, champion, month="2020-04"):
    """A workspace run for one month. Returns its loans."""
    loans = applicants()
    loans["opened"] = np.where(loans.index < 1000, "2020-01-10", "2020-02-10")
    loans["defaulted"] = np.where(loans.bad, "2020-03-05", None)
    loans["risk"] = 100 - loans.age.fillna(45)
    loans["chance"] = loans.risk / 400
    base = kit.TINY | {
        "simulated": True,
        "champion": champion,
        "outcome": {"window_months": 2, "default_date": "defaulted"},
        "characteristics": {"numeric": ["age", "noise"], "categorical": ["home", "sector", "phone"]},
    }
    kit.workspace(folder, base)
    monitoring.ingest(folder, kit.save(loans, folder / "loans.csv"), history=True, month="2020-04")
    monitoring.run(folder, month=month)
    return loans
