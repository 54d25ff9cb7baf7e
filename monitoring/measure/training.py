"""Rows for fitting: the only accounts that leave SQL."""

from dataclasses import dataclass
from typing import Any

from monitoring.measure.sample import Sample
from monitoring.models.training import TrainingSet
from monitoring.names import category_key
from monitoring.settings.schema import Characteristics
from monitoring.warehouse.database import render
from monitoring.warehouse.sqltext import stored_column, stored_name


@dataclass(frozen=True)
class TrainingRows:
    """A training set, and whose each of its rows is."""

    training: TrainingSet
    accounts: Any
    cohorts: Any


def training_rows(sample: Sample, characteristics: Characteristics) -> TrainingRows:
    import pandas as pd

    kinds = characteristics.modelled
    columns = [stored_column(name, numeric) for name, numeric in kinds.items()]
    frame = sample.database.execute(render("training_rows", sample=sample.relation, columns=columns)).df()
    rows = {}
    for name, numeric in kinds.items():
        values = frame[stored_name(name, numeric)]
        rows[name] = values.astype(float) if numeric else _one_spelling(values)
    training = TrainingSet(
        pd.DataFrame(rows, index=frame.index),
        frame["is_bad"].to_numpy(dtype=bool),
        frame["weight"].to_numpy(dtype=float),
        characteristics.special,
        frame["borrower"].to_numpy(),
    )
    return TrainingRows(training, *(frame[name].to_numpy() for name in ("account", "cohort")))


def _one_spelling(values: Any) -> Any:
    spellings: dict[str, str] = {}
    chosen = {
        name: spellings.setdefault(category_key(name), name) for name in sorted(values.dropna().unique())
    }
    return values.map(chosen).astype("category")
