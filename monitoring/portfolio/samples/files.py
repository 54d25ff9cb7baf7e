"""A file that is not in the warehouse, as a sample to compare or to fit to."""

import hashlib
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from monitoring.errors import InputError
from monitoring.intake.choice import choose_characteristics
from monitoring.intake.local.sample import FileReader
from monitoring.intake.reader import Kind, open_source
from monitoring.intake.roles import MONTH, Choice, FileSample, Roles, read_sample
from monitoring.intake.special import SpecialCodes
from monitoring.intake.target import bad_values
from monitoring.models.training import TrainingSet
from monitoring.portfolio.samples.in_memory import InMemorySample
from monitoring.portfolio.samples.query import ColumnPruner
from monitoring.portfolio.samples.sample import Sample
from monitoring.portfolio.samples.training import as_categories, training_rows
from monitoring.results import Note
from monitoring.settings import InputFormat
from monitoring.settings.modelling import ModelOptions
from monitoring.settings.schema import Characteristics
from monitoring.warehouse.database import Database
from monitoring.warehouse.sqltext import stored_column

BATCH_ROWS = 65_536
# A file's numbers are sorted and counted in NumPy, a few columns at a time, if that is worth it and they fit.
MIN_IN_MEMORY, ROWS_PER_MEGABYTE = 20_000, 4_000


def file_sample(database: Database, file: FileSample, is_weighted: bool, memory_mb: int) -> Sample:
    names = {stored_column(name, numeric): name for name, numeric in file.characteristics.items()}
    pruner = ColumnPruner(f"file_{hashlib.sha256(file.sql.encode()).hexdigest()[:16]}", names, file.only)
    database.execute(f"create or replace temp view {pruner.view} with (defer_binding) as {file.sql}")
    sql = f"select * from {pruner.view}"
    if MIN_IN_MEMORY <= file.rows <= ROWS_PER_MEGABYTE * memory_mb:
        return InMemorySample(database, sql, pruner=pruner, size=file.rows, is_weighted=is_weighted)
    return Sample(database, sql, pruner=pruner, size=file.rows)


def file_training(
    database: Database,
    path: Path,
    roles: Roles,
    formats: InputFormat,
    kinds: dict[str, bool] | None = None,
    *,
    by_month: bool = False,
) -> tuple[Sample, Characteristics, list[Note]]:
    """Every column without a role is a characteristic, unless `kinds` lists them; the file may then lack some.

    `by_month` makes cohorts of the file's month column, if it has one that is not ignored.
    """
    with open_source(database, path, formats) as source:
        if by_month and not roles.within and source.find(MONTH) not in map(source.find, roles.ignore):
            roles = replace(roles, within=source.find(MONTH))
        reader = FileReader(source, "training_file" if kinds is None else "prior_file")
        if kinds is None:
            choice = choose_characteristics(roles, reader)
        else:
            present = {name: numeric for name, numeric in kinds.items() if source.find(name)}
            choice = Choice(
                {name: Kind.NUMBER if numeric else Kind.TEXT for name, numeric in present.items()}
            )
            if roles.bad_values:
                choice.bad_values, _ = bad_values(roles, [reader])
        read, notes = read_sample(reader, roles, choice), choice.notes
    if (
        roles.within
        and (months := database.execute(f"select max(cohort) from ({read.sql})").fetchall()[0][0]) > 1
    ):
        notes.append(
            Note.plain(f'A borrower counts once for each of the {months:,} values of "{roles.within}".')
        )
    return (
        Sample(database, read.sql),
        characteristics_of(read, roles.special),
        read.notes + notes,
    )


def file_rows(database: Database, sample: Sample, listed: Characteristics) -> tuple[TrainingSet, int]:
    """The rows with a known outcome, in the file's order, and how many have none.

    They arrive a batch at a time, so that a large file is never in memory as a data frame as well.
    """
    import pandas as pd

    [(size, everyone)] = database.fetch(f"select count(is_bad), count(*) from {sample.relation}")
    types = {"account": int, "coalesce(borrower, account)": int, "is_bad": bool, "weight": float}
    roles = [np.empty(size, kind) for kind in types.values()]
    inputs = {
        name: np.empty(size, float if numeric else np.int32) for name, numeric in listed.modelled.items()
    }
    seen: dict[str, dict[str, int]] = {name: {} for name, numeric in listed.modelled.items() if not numeric}
    columns = ", ".join([*types, *(stored_column(*each) for each in listed.modelled.items())])
    query, start = f"select {columns} from {sample.relation} where is_bad is not null", 0
    for batch in database.connection.sql(query).to_arrow_reader(BATCH_ROWS):
        rows = slice(start, start := start + len(batch))
        for (name, array), values in zip(
            [*(("", each) for each in roles), *inputs.items()], batch.columns, strict=True
        ):
            array[rows] = (
                _codes(values, seen[name]) if name in seen else values.to_numpy(zero_copy_only=False)
            )
    typed = {
        name: as_categories(each, list(seen[name])) if name in seen else each for name, each in inputs.items()
    }
    lines, subjects, is_bad, weight = roles
    training = TrainingSet(pd.DataFrame(typed, copy=False), is_bad, weight, listed.special, subjects)
    return training if (np.diff(lines) > 0).all() else training.take(np.argsort(lines)), everyone - size


def _codes(text: Any, seen: dict[str, int]) -> Any:
    """Each value's number in `seen`, which grows. Missing is -1."""
    encoded = text.dictionary_encode(null_encoding="encode")
    numbers = [
        -1 if name is None else seen.setdefault(name, len(seen)) for name in encoded.dictionary.to_pylist()
    ]
    return np.take(numbers, encoded.indices.to_numpy())


def characteristics_of(read: FileSample, special: SpecialCodes) -> Characteristics:
    return Characteristics.model_construct(
        numeric=read.numeric,
        categorical=[name for name in read.characteristics if name not in read.numeric],
        special={name: list(special.of(name)) for name in read.numeric},
    )


def prior_from_file(
    database: Database,
    folder: Path,
    options: ModelOptions,
    listed: Characteristics,
    formats: InputFormat,
    bad: tuple[object, ...] = (),
) -> TrainingSet | None:
    """The accounts of `model.prior_file`, if there is one."""
    if not options.prior_file:
        return None
    roles = Roles(target=options.prior_target, bad_values=bad)
    sample, present, _ = file_training(database, folder / options.prior_file, roles, formats, listed.modelled)
    if not present.kinds:
        raise InputError(f"{options.prior_file} has none of the characteristics, so it cannot give a prior.")
    return training_rows(sample, present.model_copy(update={"special": listed.special})).training
