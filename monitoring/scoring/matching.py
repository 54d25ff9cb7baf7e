"""A file's values against a model's bins."""

from collections.abc import Collection
from dataclasses import replace

from monitoring.errors import InputError
from monitoring.intake.reader import Field, Kind, Source
from monitoring.models.binning.bins import Binning, key_sql
from monitoring.models.coverage import Coverage, coverage_faults
from monitoring.models.model import Model
from monitoring.scoring.spellings import with_stored_spellings
from monitoring.warehouse.database import Database
from monitoring.warehouse.sqltext import stored_column

MAX_CATEGORIES_SEEN = 20_000


def categories_in(source: Source, name: str) -> Collection[str] | None:
    """The keys of a column's commonest values as text, or None if the file has no such column."""
    if (heading := source.find(name)) is None:
        return None
    keys = f"select {key_sql('text')} as key from ({source.typed({'text': Field(heading, Kind.TEXT)}).sql})"
    commonest = f"group by key order by count(*) desc, key limit {MAX_CATEGORIES_SEEN}"
    return {
        key for (key,) in source.database.fetch(f"select key from ({keys}) where key is not null {commonest}")
    }


def coverages_in(database: Database, model: Model, inputs: str) -> list[Coverage]:
    """Values are matched in any stored spelling, but the bins are given as the model has them."""
    return [
        replace(_coverage(database, respelt, inputs), binning=own)
        for own, respelt in zip(model.binnings, with_stored_spellings(model).binnings, strict=True)
    ]


def require_coverage(coverages: list[Coverage], model: str, file: str, doubts: list[str]) -> None:
    if faults := coverage_faults(coverages):
        advice = (
            "Nothing was written. Use the same codes and units in both, or give those values rows in the points "
            "table (`scorewatch export --format csv` writes one)."
        )
        raise InputError("\n".join([f"{model} does not fit {file}.", *faults, *doubts, advice]))


def _coverage(database: Database, binning: Binning, inputs: str) -> Coverage:
    column = stored_column(binning.name, binning.numeric)
    if binning.numeric:
        unlisted = f"count({column}) filter (where {binning.position_sql(column)} = {binning.fallback})"
        [counts] = database.fetch(f"select count({column}), {unlisted} from ({inputs})")
        return Coverage(binning, *counts)
    keys = f"select {key_sql(column)} as key from ({inputs})"
    tally = database.execute(f"select key, count(*) as n from ({keys}) where key is not null group by key")
    found = tally.fetchnumpy()
    is_unlisted = binning.positions(found["key"]) == binning.fallback
    return Coverage(binning, int(found["n"].sum()), int(found["n"][is_unlisted].sum()))
