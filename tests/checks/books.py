"""Simulated loans whose faults are put in by hand. The PD column is right unless a test says otherwise."""

import numpy as np
import pandas as pd

import monitoring
from monitoring.months import Month
from tests import kit

FIRST = Month.of(2020, 1)
MONTH = "2020-10"
SETTINGS = {
    "simulated": True,
    "columns": {"account": "id", "opened": "opened"},
    "characteristics": {"numeric": ["x"]},
    "outcome": {"window_months": 6, "default_date": "defaulted"},
    "development": {"from": "2020-01", "to": "2020-01"},
    "champion": {"pd": "pd"},
    "policy": {"gini_cohorts": 1},
}
# At MONTH: the development cohort, the mature one, the one that is three months old, and the newest.
DEVELOPMENT, JUDGED, EARLY, NEWEST = 0, 3, 6, 9


def cohort(number, size, seed=0, slope=1.0, odds=1.0, level=-2.5, **columns):
    """`slope` and `odds` are the truth, against the 1 and 1 that the PD takes them to be."""
    random, month = np.random.default_rng([seed, number, size]), FIRST + number
    x = random.standard_normal(size).round(3)
    truth = 1 / (1 + np.exp(-(level + slope * x + (1 - slope**2) * 0.4)) / odds)
    is_bad = (random.random(size) < truth) & (number < NEWEST)
    rows = {"opened": f"{month}-15", "x": x, "pd": 1 / (1 + np.exp(-level - x))}
    return pd.DataFrame(rows | {"defaulted": np.where(is_bad, f"{month + 2}-15", None)} | columns)


def run(folder, cohorts, **changes):
    kit.workspace(folder, SETTINGS, **changes)
    loans = pd.concat(cohorts, ignore_index=True).reset_index(names="id")
    monitoring.ingest(folder, kit.save(loans, folder / "loans.parquet"), history=True, month=MONTH)
    return monitoring.run(folder, month=MONTH, defer_refresh=True)


def compared(folder, then, now, **options):
    files = [
        kit.save(
            each.assign(bad=each.defaulted.notna() * 1).drop(columns=["opened", "defaulted"]), folder / name
        )
        for each, name in ((then, "then.parquet"), (now, "now.parquet"))
    ]
    return monitoring.compare(*files, target="bad", **options or {"pd": "pd"})


def false_greens(part, policy):
    """Every figure in a result that is green outside its limit, by the limits as the docs state them."""
    if isinstance(part, list):
        return [found for each in part for found in false_greens(each, policy)]
    if not isinstance(part, dict):
        return []
    gini, then, tolerance = part.get("gini"), part.get("development_gini"), policy["calibration_tolerance"]
    is_outside = part.get("status") == "green" and (
        (part.get("psi") or 0) > policy["psi_amber"]
        or abs((1 if part.get("actual_over_expected") is None else part["actual_over_expected"]) - 1)
        > tolerance + 1e-9
        or (isinstance(gini, float) and then is not None and gini < 0.8 * then)
        or (isinstance(gini, float) and "accounts" in part and gini < policy["gini_floor"])
        or any((part.get(key) or 0) > part["ceiling"] for key in ("now", "development") if "ceiling" in part)
        or (
            "development_bad_rate" in part
            and part["bad_rate"] > (1 + tolerance) * part["development_bad_rate"]
        )
    )
    if "actual_over_expected" in (gaps := part.get("gaps") or {}):
        ranks, pds = gaps["gini"], gaps["actual_over_expected"] or {}
        if ranks["status"] == "green":
            is_outside |= ranks["own"] < min(0.8 * ranks["others"], ranks["others"] - policy["min_gain"])
        if pds.get("status") == "green":
            is_outside |= max(pds["own"], pds["others"]) > (1 + tolerance) * min(pds["own"], pds["others"])
        part = part | {"gaps": None}
    return [part] * is_outside + false_greens(list(part.values()), policy)
