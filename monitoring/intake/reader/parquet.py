"""Parquet files, which are read in place."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

from monitoring.errors import InputError
from monitoring.intake.limits import MOST_UNPACKED_BYTES
from monitoring.intake.reader.cells import check_lengths
from monitoring.intake.reader.headings import check_width
from monitoring.warehouse.database import Database
from monitoring.warehouse.sqltext import literal


def describe_parquet(database: Database, path: Path, name: str) -> tuple[str, list[str], list[str]]:
    """A relation with `line`, c0, c1 and so on, and the heading and type of each of those columns."""
    file = literal(str(path))
    headings = _headings(database, file)
    check_width(len(headings), name)
    query = f"select sum(total_uncompressed_size) from parquet_metadata({file})"
    if (database.execute(query).fetchall()[0][0] or 0) > MOST_UNPACKED_BYTES:
        raise InputError(
            f"{name} unpacks to more than the limit of {MOST_UNPACKED_BYTES / 2**30:g} GB. "
            "Export fewer columns, or one month a file."
        )
    columns = ", ".join(f"c{at}" for at in range(len(headings)))
    relation = f"(select file_row_number + 1 as line, {columns} from {_scan(path)} as file({columns}))"
    if "file_row_number" in map(str.lower, headings):
        relation = f"(select row_number() over () as line, {columns} from {_scan(path)} as file({columns}))"
    types = [str(kind) for _, kind, *_ in database.execute(f"from {relation} limit 0").description[1:]]
    sizes = [f"max(strlen(c{at}))" if kind == "VARCHAR" else "0" for at, kind in enumerate(types)]
    longest = database.execute(f"select count(*), {', '.join(sizes)} from {relation}").fetchall()[0][1:]
    check_lengths(database, relation, headings, list(longest), f"{name}, row")
    return relation, headings, types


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
    return f"read_parquet({literal(str(path))}, hive_partitioning = false)"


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
