"""The two samples of `compare`, from files or in place on Spark."""

import importlib
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from monitoring.files import sha256
from monitoring.intake.ad_hoc import SampleReader
from monitoring.intake.choice import choose_characteristics
from monitoring.intake.local.sample import FileReader
from monitoring.intake.reader import open_source
from monitoring.intake.roles import FileSample, Roles, read_sample
from monitoring.portfolio.samples.files import characteristics_of, file_sample
from monitoring.portfolio.samples.sample import Sample
from monitoring.results import Note
from monitoring.settings import InputFormat
from monitoring.settings.schema import Characteristics
from monitoring.warehouse.database import scratch_database

_TABLES = ("development", "current_sample")


@dataclass(frozen=True, kw_only=True)
class ComparedSample:
    name: str
    sample: Sample
    has_target: bool
    # Called while the pair is open, and late: a file's SHA-256 is worked out while the figures are.
    digest: Callable[[], str]


@dataclass(frozen=True, kw_only=True)
class OpenedPair:
    development: ComparedSample
    current: ComparedSample
    # The columns that both have, as the development sample settles them.
    characteristics: Characteristics
    # What was left out, assumed or set aside in reading them.
    notes: list[Note]


@contextmanager
def open_pair(
    sources: Sequence[str | os.PathLike[str]],
    roles: Roles,
    formats: InputFormat,
    *,
    memory_mb: int,
    threads: int | None,
    spark: Any,
) -> Iterator[OpenedPair]:
    """`sources` are the development sample and the current one. `spark` is None, a master URL or a session."""
    if spark is not None:
        from monitoring.engines.spark.engine import SparkEngine
        from monitoring.intake.spark.address import Address
        from monitoring.intake.spark.sample import SparkReader
        from monitoring.intake.spark.source import SparkSource

        with SparkEngine(spark) as engine:
            views = [
                SparkReader(engine, SparkSource.open(engine, Address.of(each, Path.cwd()), formats), table)
                for each, table in zip(sources, _TABLES, strict=True)
            ]
            digests: list[Callable[[], str]] = [view.fingerprint for view in views]
            yield _read(views, digests, roles, lambda read: Sample(engine, read.sql, size=read.rows))
        return
    paths = [Path(each) for each in sources]
    with (
        ThreadPoolExecutor(1) as meanwhile,
        scratch_database(memory_mb, threads) as database,
        open_source(database, paths[0], formats) as old,
        open_source(database, paths[1], formats) as new,
    ):
        digests = [meanwhile.submit(sha256, path).result for path in paths]
        meanwhile.submit(importlib.import_module, "scipy.special")
        files = [FileReader(old, _TABLES[0], in_place=True), FileReader(new, _TABLES[1], in_place=True)]
        yield _read(
            files, digests, roles, lambda read: file_sample(database, read, bool(roles.weight), memory_mb)
        )


def _read(
    readers: Sequence[SampleReader],
    digests: Sequence[Callable[[], str]],
    roles: Roles,
    as_sample: Callable[[FileSample], Sample],
) -> OpenedPair:
    choice = choose_characteristics(roles, *readers)
    old, new = (read_sample(reader, roles, choice, needs_target=reader is readers[0]) for reader in readers)
    development, current = (
        ComparedSample(
            name=reader.source.name,
            sample=as_sample(read),
            has_target=bool(roles.target and reader.source.find(roles.target)),
            digest=digest,
        )
        for reader, read, digest in zip(readers, (old, new), digests, strict=True)
    )
    return OpenedPair(
        development=development,
        current=current,
        characteristics=characteristics_of(old, roles.special),
        notes=old.notes + new.notes + choice.notes,
    )
