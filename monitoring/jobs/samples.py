"""A file outside the warehouse as a sample to fit to."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from monitoring.errors import InputError
from monitoring.intake.reader import Kind, open_source
from monitoring.intake.roles import MONTH, FileSample, Roles, choose_characteristics, read_sample
from monitoring.measure.sample import Sample
from monitoring.measure.training import training_rows
from monitoring.models.training import TrainingSet
from monitoring.settings import InputFormat
from monitoring.settings.modelling import ModelOptions
from monitoring.settings.schema import Characteristics
from monitoring.warehouse.database import Database


def file_training(
    database: Database,
    path: Path,
    roles: Roles,
    formats: InputFormat,
    kinds: dict[str, bool] | None = None,
    *,
    by_month: bool = False,
) -> tuple[Sample, Characteristics, list[str]]:
    """Every column without a role is a characteristic, unless `kinds` lists them; the file may then lack some.

    `by_month` makes cohorts of the file's month column, if it has one that is not ignored.
    """
    with open_source(database, path, formats) as source:
        if by_month and not roles.within and source.find(MONTH) not in map(source.find, roles.ignore):
            roles = replace(roles, within=source.find(MONTH))
        if kinds is None:
            chosen, notes = choose_characteristics(roles, source)
        else:
            present = {name: numeric for name, numeric in kinds.items() if source.find(name)}
            chosen, notes = (
                {name: Kind.NUMBER if numeric else Kind.TEXT for name, numeric in present.items()},
                [],
            )
        read = read_sample(source, roles, chosen, "training_file" if kinds is None else "prior_file")
    if (
        roles.within
        and (months := database.execute(f"select max(cohort) from ({read.sql})").fetchall()[0][0]) > 1
    ):
        notes.append(f'A borrower counts once for each of the {months:,} values of "{roles.within}".')
    return Sample(database, read.sql), characteristics_of(read, roles.special), notes + read.notes


def characteristics_of(read: FileSample, special: Sequence[float]) -> Characteristics:
    return Characteristics.model_construct(
        numeric=read.numeric,
        categorical=[name for name in read.characteristics if name not in read.numeric],
        special={name: list(special) for name in read.numeric},
    )


def outside_prior(
    database: Database, folder: Path, options: ModelOptions, listed: Characteristics, formats: InputFormat
) -> TrainingSet | None:
    """The accounts of `model.prior_file`, if there is one."""
    if not options.prior_file:
        return None
    roles = Roles(target=options.prior_target)
    sample, present, _ = file_training(database, folder / options.prior_file, roles, formats, listed.modelled)
    if not present.kinds:
        raise InputError(f"{options.prior_file} has none of the characteristics, so it cannot give a prior.")
    return training_rows(sample, present.model_copy(update={"special": listed.special})).training
