"""Parquet files, which are read in place."""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

from monitoring.errors import InputError
from monitoring.intake.limits import MAX_UNPACKED_BYTES
from monitoring.intake.reader.cells import check_lengths
from monitoring.intake.reader.headings import check_width
from monitoring.intake.reader.table import ParquetStatistics
from monitoring.warehouse.database import Database
from monitoring.warehouse.sqltext import literal

# Text is tallied in a file of this many rows, if no more than a tenth of so many first rows differ.
TALLIED_FROM = 20_000


def describe_parquet(
    database: Database, path: Path, name: str
) -> tuple[str, list[str], list[str], ParquetStatistics]:
    """A relation with `line`, c0, c1 and so on, the heading and type of each, and what else is known."""
    file = literal(str(path))
    headings = _headings(database, file)
    check_width(len(headings), name)
    query = f"select sum(total_uncompressed_size) from parquet_metadata({file})"
    if (database.execute(query).fetchall()[0][0] or 0) > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{name} unpacks to more than the limit of {MAX_UNPACKED_BYTES / 2**30:g} GB. "
            "Export fewer columns, or one month a file."
        )
    columns = ", ".join(f"c{at}" for at in range(len(headings)))
    relation = f"(select file_row_number + 1 as line, {columns} from {_scan(path)} as file({columns}))"
    if "file_row_number" in map(str.lower, headings):
        relation = f"(select row_number() over () as line, {columns} from {_scan(path)} as file({columns}))"
    types = [str(kind) for _, kind, *_ in database.execute(f"from {relation} limit 0").description[1:]]
    [(rows,)] = database.fetch(f"select count(*) from {relation}")
    texts = [f"c{at}" for at, kind in enumerate(types) if kind == "VARCHAR"]
    tallies = _tallies(database, relation, texts) if texts and rows >= TALLIED_FROM else {}
    longest = {
        name: database.fetch(f"select max(strlen({name})) from {tallies[name]}")[0][0] for name in tallies
    }
    if rest := [name for name in texts if name not in tallies]:
        sizes = ", ".join(f"max(strlen({name}))" for name in rest)
        longest.update(zip(rest, database.fetch(f"select {sizes} from {relation}")[0], strict=True))
    check_lengths(
        database, relation, headings, [longest.get(f"c{at}") for at in range(len(types))], f"{name}, row"
    )
    return relation, headings, types, ParquetStatistics(rows, _finite(database, file, types), tallies)


def _tallies(database: Database, relation: str, texts: list[str]) -> dict[str, str]:
    sizes = ", ".join(f"approx_count_distinct({name})" for name in texts)
    [distinct] = database.fetch(f"select {sizes} from (select * from {relation} limit {TALLIED_FROM})")
    tallies = {}
    for name, size in zip(texts, distinct, strict=True):
        if size <= TALLIED_FROM / 10:
            tallies[name] = f"tally_{uuid.uuid4().hex}"
            database.keep(tallies[name], f"select {name}, count(*) as rows from {relation} group by 1")
    return tallies


def _finite(database: Database, file: str, types: list[str]) -> frozenset[str]:
    """The floats whose least and greatest values, as the file records them for every row group, are finite."""
    ends = " and ".join(f"isfinite(try_cast(stats_{end}_value as double))" for end in ("min", "max"))
    query = f"select bool_and(({ends}) is true) from parquet_metadata({file}) group by column_id order by column_id"
    proofs = database.fetch(query)
    if len(proofs) != len(types):
        # A column of records has several entries, and the rest no longer line up.
        return frozenset()
    return frozenset(
        f"c{at}" for at, kind in enumerate(types) if kind in ("FLOAT", "DOUBLE") and proofs[at][0]
    )


@contextmanager
def parquet_faults(database: Database, path: Path, name: str) -> Iterator[None]:
    """Damage shows only when a query meets it. A failure is this file's if the file alone fails too."""
    try:
        yield
    except (duckdb.OutOfMemoryException, duckdb.InterruptException):
        raise
    except (duckdb.Error, UnicodeDecodeError):
        try:
            with database.connection.cursor() as probe:
                probe.execute(f"select max(hash(columns(*))) from {_scan(path)}").fetchall()
        except (duckdb.Error, UnicodeDecodeError) as error:
            reason = str(error).splitlines()[0].replace(str(path), name)[:200]
            raise InputError(
                f"{name} is a Parquet file that is cut off or damaged ({reason}). Copy or export it again."
            ) from None
        raise


def _scan(path: Path) -> str:
    # A file's statistics leave NaN out, and DuckDB would otherwise drop every test for it as always false.
    return f"read_parquet({literal(str(path))}, hive_partitioning = false, can_have_nan = true)"


def _headings(database: Database, file: str) -> list[str]:
    """From the schema, since a scan renames columns whose names clash."""
    headings, nested = [], 0
    _, *nodes = database.execute(f"select name, num_children from parquet_schema({file})").fetchall()
    for heading, children in nodes:
        if nested:
            nested -= 1
        else:
            headings.append(heading)
        nested += children or 0
    return headings
