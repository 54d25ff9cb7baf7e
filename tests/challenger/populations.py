"""Simulated populations, and made-up cells of the cross-population table."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from scipy.stats import norm

import monitoring
from monitoring.challenger.populations.judge import judge_populations
from monitoring.challenger.populations.measure import measure_populations
from monitoring.challenger.populations.result import Populations
from monitoring.models.external import ScoreColumn
from monitoring.models.families import fit_family
from monitoring.models.training import Recipe
from monitoring.portfolio.samples.sample import Sample
from monitoring.portfolio.samples.training import training_rows
from monitoring.results import from_document, to_document
from monitoring.settings import Policy, Settings
from monitoring.simulation.credit_bureau import CATEGORICAL, NUMERIC, Bureau, snapshots
from monitoring.warehouse.database import scratch_database
from monitoring.warehouse.sqltext import stored_name
from tests import kit

BUREAU_SETTINGS = {
    "name": "Test bureau",
    "simulated": True,
    "kind": "behavioural",
    "columns": {"account": "loan_id", "borrower": "borrower_id", "product": "product", "month": "month"}
    | {"opened": "opened_on", "balance": "balance", "limit": "credit_limit", "payment": "payment"},
    "characteristics": {"numeric": list(NUMERIC), "categorical": list(CATEGORICAL)},
    "behaviour": {"lookback_months": 6},
    "outcome": {"window_months": 12, "days_past_due": "days_past_due"},
    "development": {"from": "2021-06", "to": "2021-07"},
    "policy": {"holdout_cohorts": 1},
    "refresh": {"families": ["logit"], "windows": ["all"], "detect_breaks": False},
}


def accounts(slopes, size, seed):
    """`size` of each type, whose log-odds of default are its slopes on x and y. `old` is a weak score."""
    rng, types = np.random.default_rng(seed), np.repeat(list(slopes), size)
    x, y, noise = rng.standard_normal((3, len(types)))
    on_x, on_y = np.repeat(list(slopes.values()), size, axis=0).T
    is_bad = rng.logistic(size=len(types)) < on_x * x + on_y * y - 2
    rows = pd.DataFrame({"type": types, "x": x, "y": y, "old": (-x - 2 * noise).round(1), "is_bad": is_bad})
    return rows.assign(account=rows.index.astype(str), borrower=rows.index.astype(str), cohort=1, weight=1.0)


def judged(training, holdout, kind="application", **characteristics):
    listed = {"numeric": ["x", "y"], "segments": ["type"]} | characteristics
    changes = {"name": "Test", "kind": kind, "characteristics": listed, "policy": {}}
    behaviour = {"behaviour": {"derive": []}} if kind == "behavioural" else {}
    settings = Settings.model_validate(kit.TINY | changes | behaviour)
    names = {name: stored_name(name, name != "type") for name in ("type", "x", "y", "old")}
    with scratch_database() as database:
        for name, rows in (("earlier", training), ("later", holdout)):
            database.connection.register(name, pa.Table.from_pandas(rows.rename(columns=names)))
        earlier, later = (Sample(database, f"select * from {name}") for name in ("earlier", "later"))
        challenger = fit_family(
            "logit", training_rows(earlier, settings.monitored).training, Recipe(brief=True)
        )
        champion = ScoreColumn(column="old", higher_is="safer")
        figures = measure_populations(earlier, later, champion, challenger.model, settings, Recipe())
    return to_document(judge_populations(figures, settings.policy))


def answers(found):
    return {each["population"]: each["answer"] for each in found["columns"]["type"]}


def on_bureau(folder, seed, alike, borrowers=6000, **changes):
    """The table from a refresh on the simulated bureau."""
    bureau = Bureau(months=22, borrowers=borrowers, seed=seed, alike=alike)
    kit.workspace(folder, BUREAU_SETTINGS, **changes)
    pq.write_table(pa.concat_tables(table for _, table in snapshots(bureau)), folder / "bureau.parquet")
    monitoring.ingest(folder, folder / "bureau.parquet")
    return monitoring.refresh(folder)["refresh"]["populations"]


def cell(loss, error=0.01):
    figures = {"accounts": 1000, "bads": 100, "auc": 0.7, "auc_low": 0.65, "auc_high": 0.75, "reason": None}
    if loss is None:
        return figures | dict.fromkeys(("loss", "loss_low", "loss_high", "p_value"))
    limits = {"loss_low": loss - 1.96 * error, "loss_high": loss + 1.96 * error}
    return figures | limits | {"loss": loss, "p_value": float(norm.sf(loss / error))}


def answered(champion, challenger, **others):
    """The answer for one population with these models' cells, and the model that it rests on."""
    cells = {"champion": champion, "challenger": challenger} | others
    models = [each | {"model": role, "fitted_on": None} for role, each in cells.items()]
    sizes = {"accounts": 1000, "bads": 100, "training_accounts": 3000, "training_bads": 300}
    card = {"population": "card", **sizes, "reason": None, "models": models}
    table = {"family": "logit", "folds": None, "columns": {"type": [card]}, "left_out": {}}
    [found] = judge_populations(from_document(Populations, table), Policy()).columns["type"]
    return found.answer, found.against
