"""The two samples of `compare`, read in place by Spark."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from monitoring.engines.spark.address import Address
from monitoring.engines.spark.engine import SparkEngine
from monitoring.engines.spark.source import SparkSource
from monitoring.intake.roles import FileSample, Roles, choose_characteristics
from monitoring.portfolio.samples.sample import Sample
from monitoring.results import Note
from monitoring.settings import InputFormat
from monitoring.workspace.workspace import PathLike


@dataclass(frozen=True)
class Side:
    """One of the two that are compared, whichever engine reads it."""

    name: str
    read: FileSample
    sample: Sample
    has_target: bool
    # A file's is worked out while the figures are.
    digest: Callable[[], str]


@contextmanager
def spark_sides(
    spark: Any, sources: Sequence[PathLike], roles: Roles, formats: InputFormat
) -> Iterator[tuple[Side, Side, list[Note]]]:
    """The development sample, the current one, and a note on each column that was left out."""
    # It brings the quality gate with it, which comparing two files does not wait for.
    from monitoring.engines.spark.pair import read_sample

    with SparkEngine(spark) as engine:
        old, new = (SparkSource.open(engine, Address.of(each, Path.cwd()), formats) for each in sources)
        kinds, notes = choose_characteristics(roles, old, new)

        def side(source: SparkSource, table: str) -> Side:
            read, digest = read_sample(engine, source, roles, kinds, table, needs_target=source is old)
            has_target = bool(roles.target and source.find(roles.target))
            return Side(
                source.name, read, Sample(engine, read.sql, size=read.rows), has_target, lambda: digest
            )

        yield side(old, "development"), side(new, "current_sample"), notes
