"""Small simulated books with two scores, measured through DuckDB."""

import duckdb
import numpy as np
import pandas as pd

from monitoring.challenger.strategy.measure import measure_strategy
from monitoring.models.external import ScoreColumn
from monitoring.portfolio.samples.sample import Sample
from monitoring.results import to_document
from monitoring.settings import Settings
from monitoring.warehouse.database import Database
from monitoring.warehouse.sqltext import stored_column
from tests.kit import ECONOMICS


def book(seed, size=3000):
    """Higher is safer for `old` and riskier for `new`, which is the better score. Both have many ties."""
    random = np.random.default_rng(seed)
    risk = random.normal(size=size)
    return pd.DataFrame(
        {
            "old": (600 - 20 * (risk + random.normal(0, 1.5, size))).round(),
            "new": (risk + random.normal(0, 0.3, size)).round(1),
            "is_bad": random.random(size) < 1 / (1 + np.exp(2.5 - 1.2 * risk)),
            "weight": random.choice([1.0, 2.5], size),
        }
    )


def measured(earlier, later, economics=ECONOMICS, swapped=False):
    settings = Settings.model_validate(
        {
            "name": "Loans",
            "columns": {"account": "id", "opened": "opened", "month": "month", "weight": "weight"},
            "outcome": {"window_months": 12, "days_past_due": "days"},
            "development": {"from": "2020-01", "to": "2020-12"},
            "champion": {"score": "old", "higher_is": "safer"},
            "economics": economics,
        }
    )
    models = [ScoreColumn(column="old", higher_is="safer"), ScoreColumn(column="new", higher_is="riskier")]
    columns = ", ".join(f'"{name}" as {stored_column(name, True)}' for name in ("old", "new"))
    with duckdb.connect() as connection:
        samples = []
        for name, frame in (("earlier", earlier), ("later", later)):
            connection.register(name, frame)
            samples.append(Sample(Database(connection), f"select {columns}, is_bad, weight from {name}"))
        return to_document(measure_strategy(*samples, *(models[::-1] if swapped else models), settings, 6))
