"""Parquet files, which are read in place."""

import itertools
import uuid
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import duckdb

from monitoring.errors import InputError
from monitoring.intake.folders import Partition
from monitoring.intake.limits import LONGEST_VALUE, MAX_UNPACKED_BYTES
from monitoring.intake.reader.cells import check_lengths, too_long
from monitoring.intake.reader.headings import check_width
from monitoring.intake.reader.table import ParquetStatistics
from monitoring.results import Note
from monitoring.warehouse.database import Database
from monitoring.warehouse.sqltext import literal

# Text is tallied in a file of this many rows, if no more than a tenth of so many first rows differ.
TALLIED_FROM = 20_000

# A file's columns, each with its physical type.
Schema = list[tuple[str, str | None]]


@dataclass(frozen=True)
class ParquetTable:
    # It has `line`, c0, c1 and so on.
    relation: str
    headings: list[str]
    types: list[str]
    statistics: ParquetStatistics
    notes: list[Note]


def describe_parquet(
    database: Database, parts: Mapping[Path, Partition], name: str, called: Mapping[Path, str]
) -> ParquetTable:
    """One file, or the parts of one table with their rows numbered through. `called` names each part."""
    files = _listed(parts)
    schemas = _schemas(database, parts)
    own, notes = _all_headings(schemas, name)
    is_alike = all(schema == schemas[0] for schema in schemas)
    keys = [key for key in next(iter(parts.values())) if key.lower() not in map(str.lower, own)]
    headings = own + keys
    check_width(len(headings), name)
    if max(map(len, headings), default=0) > LONGEST_VALUE:
        raise too_long(f"{name}, among its headings")
    query = f"select sum(total_uncompressed_size) from parquet_metadata({files})"
    if (database.fetch(query)[0][0] or 0) > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{name} unpacks to more than the limit of {MAX_UNPACKED_BYTES / 2**30:g} GB. "
            "Export fewer columns, or one month a file."
        )
    # A part at a time, since only then does DuckDB measure a repeated value without copying it.
    for path, schema in zip(parts, schemas, strict=True):
        listed = [heading for heading, _ in schema]
        _check_lengths(database, _relation(database, {path: {}}, listed, [], name), listed, called[path])
    stored = _relation(database, parts, own, keys, name)
    types = _types(database, stored)
    instants = {heading for schema in schemas for heading, kind in schema if kind == "INT96"}
    columns = [_plain(database, stored, at, kind, headings[at] in instants) for at, kind in enumerate(types)]
    relation = (
        f"(select line, {', '.join(f'{sql} as c{at}' for at, sql in enumerate(columns))} from {stored})"
    )
    types = _types(database, relation)
    [(rows,)] = database.fetch(f"select count(*) from {relation}")
    texts = [f"c{at}" for at, kind in enumerate(types) if kind == "VARCHAR"]
    tallies = _tallies(database, relation, texts) if texts and rows >= TALLIED_FROM else {}
    finite = _finite(database, files, types[: len(own)]) if is_alike else frozenset()
    return ParquetTable(relation, headings, types, ParquetStatistics(rows, finite, tallies), notes)


def _all_headings(schemas: list[Schema], name: str) -> tuple[list[str], list[Note]]:
    listed = [[heading for heading, _ in schema] for schema in schemas]
    if all(each == listed[0] for each in listed):
        return listed[0], []
    keys = [{heading.lower() for heading in each} for each in listed]
    everywhere = set.intersection(*keys)
    if 2 * len(everywhere) < max(map(len, listed)) or list(map(len, keys)) != list(map(len, listed)):
        raise InputError(
            f"{name}: its Parquet files have different columns, so they are not the parts of one table. "
            "Name one file, or move the others out."
        )
    found: dict[str, str] = {}
    for heading in itertools.chain(*listed):
        found.setdefault(heading.lower(), heading)
    patchy = ", ".join(f'"{heading}"' for key, heading in found.items() if key not in everywhere)
    return list(found.values()), [Note.plain(f"Some parts lack {patchy}, read there as missing.")] * bool(
        patchy
    )


def _relation(
    database: Database, parts: Mapping[Path, Partition], own: list[str], keys: list[str], name: str
) -> str:
    def by_part(values: Iterable[str]) -> str:
        return f"[{', '.join(values)}][cast(file_index as bigint) + 1]"

    columns = ", ".join(f"c{at}" for at in range(len(own)))
    line, partitions = "file_row_number + 1", ""
    if {"file_row_number", "file_index"} & set(map(str.lower, own)):
        if keys:
            raise InputError(
                f"{name} is partitioned, so no column may be called file_index or file_row_number."
            )
        line = "row_number() over ()"
    elif len(parts) > 1:
        sizes = dict(
            database.fetch(f"select file_name, num_rows from parquet_file_metadata({_listed(parts)})")
        )
        line += (
            f" + {by_part(map(str, itertools.accumulate((sizes[str(path)] for path in parts), initial=0)))}"
        )
    for at, key in enumerate(keys, start=len(own)):
        values = ("null" if (text := each[key]) is None else literal(text) for each in parts.values())
        partitions += f", cast({by_part(values)} as varchar) as c{at}"
    return f"(select {line} as line, {columns}{partitions} from {_scan(parts)} as file({columns}))"


def _types(database: Database, relation: str) -> list[str]:
    return [str(kind) for _, kind, *_ in database.execute(f"from {relation} limit 0").description[1:]]


def _check_lengths(database: Database, relation: str, headings: list[str], name: str) -> None:
    """Before any value is copied: one that is stored once may stand in every row."""
    types = _types(database, relation)
    sizes = {"VARCHAR": "strlen", "JSON": "strlen", "BLOB": "octet_length"}
    probes = [f"max({sizes[kind]}(c{at}))" if kind in sizes else "null" for at, kind in enumerate(types)]
    if set(types) & set(sizes):
        [longest] = database.fetch(f"select {', '.join(probes)} from {relation}")
        # No character takes more than four bytes.
        for at in (at for at, size in enumerate(longest) if (size or 0) > 4 * LONGEST_VALUE):
            is_long = f"{sizes[types[at]]}(c{at}) > {4 * LONGEST_VALUE}"
            # With min(line), DuckDB would copy the value for each row.
            query = f"select line from {relation} where {is_long} limit 1"
            raise too_long(f'{name}, row {database.fetch(query)[0][0]:,}, column "{headings[at]}"')
        texts = [f"{_as_text(f'c{at}')} as c{at}" for at, kind in enumerate(types) if kind == "BLOB"]
        decoded = f"(select * replace ({', '.join(texts)}) from {relation})" if texts else relation
        check_lengths(database, decoded, headings, list(longest), f"{name}, row")


def _as_text(column: str) -> str:
    return f"coalesce(try(decode({column})), cast({column} as varchar))"


def _plain(database: Database, relation: str, at: int, kind: str, is_int96: bool) -> str:
    """SQL for a column that old writers, such as Hive and Impala, store without saying what it holds."""
    column = f"c{at}"
    if is_int96 and kind == "TIMESTAMP":
        return f"timezone('UTC', {column})"
    if kind == "BLOB":
        # Hashes and packed numbers are not text, though a few of them may pass for it.
        is_text = f"try(not regexp_matches(decode({column}), '[\\x01-\\x08\\x0e-\\x1f]'))"
        first = f"(select {column} from {relation} where {column} is not null limit {TALLIED_FROM})"
        [(share,)] = database.fetch(f"select avg(coalesce({is_text}, false)::int) from {first}")
        return _as_text(column) if share is None or share > 0.5 else column
    return column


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
def parquet_faults(database: Database, parts: Mapping[Path, str]) -> Iterator[None]:
    """Damage shows only when a query meets it. A failure is a file's if the file alone fails too.

    `parts` gives each file's name.
    """
    try:
        yield
    except (duckdb.OutOfMemoryException, duckdb.InterruptException):
        raise
    except (duckdb.Error, UnicodeDecodeError):
        for path, name in parts.items():
            try:
                with database.connection.cursor() as probe:
                    probe.execute(f"select max(hash(columns(*))) from {_scan([path])}").fetchall()
            except (duckdb.Error, UnicodeDecodeError) as error:
                reason = str(error).splitlines()[0].replace(str(path), name)[:200]
                raise InputError(
                    f"{name} is a Parquet file that is cut off or damaged ({reason}). Copy or export it again."
                ) from None
        raise


def _listed(parts: Iterable[Path]) -> str:
    return f"[{', '.join(literal(str(path)) for path in parts)}]"


def _scan(parts: Collection[Path]) -> str:
    # A file's statistics leave NaN out, and DuckDB would otherwise drop every test for it as always false.
    options = f"hive_partitioning = false, can_have_nan = true, union_by_name = {len(parts) > 1}"
    return f"read_parquet({_listed(parts)}, {options})"


def _schemas(database: Database, parts: Collection[Path]) -> list[Schema]:
    """From the files themselves, since a scan renames columns whose names clash."""
    schemas: dict[str, Schema] = {}
    nested = 0
    for file, heading, kind, children in database.fetch(
        f"select file_name, name, type, num_children from parquet_schema({_listed(parts)})"
    ):
        if file not in schemas:
            schemas[file] = []
            continue
        if nested:
            nested -= 1
        else:
            schemas[file].append((heading, kind))
        nested += children or 0
    return [schemas[str(path)] for path in parts]
