"""A DuckDB connection that runs the queries in sql/."""

import functools
import json
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import duckdb
import jinja2

from monitoring.files import bundled
from monitoring.names import category_key
from monitoring.template_cache import TemplateCache
from monitoring.warehouse import sqltext
from monitoring.warehouse.sqltext import literal, quote

Row = dict[str, Any]

# Nothing is ever fetched: the wheel holds every extension that Scorewatch needs.
OFFLINE: dict[str, Any] = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}


@functools.cache
def _templates() -> jinja2.Environment:
    loader = jinja2.FileSystemLoader(bundled("sql"))
    environment = jinja2.Environment(
        loader=loader,
        undefined=jinja2.StrictUndefined,
        auto_reload=False,
        bytecode_cache=TemplateCache(__file__, sqltext.__file__),
    )
    environment.filters |= {
        "quote": quote,
        "literal": literal,
        "category": lambda text: literal(category_key(text)),
    }
    return environment


def render(query: str, /, **parts: Any) -> str:
    """The text of sql/<query>.sql. `parts` are numbers, or SQL that has been through `quote` or `literal`."""
    return _templates().get_template(f"{query}.sql").render(parts)


def subquery(query: str, /, **parts: Any) -> str:
    return f"(\n{render(query, **parts)}\n)"


def now() -> datetime:
    """The time for a record of when something was done. No figure depends on it."""
    return datetime.now(UTC).replace(tzinfo=None, microsecond=0)


class Database:
    is_local = True

    def __init__(self, connection: duckdb.DuckDBPyConnection) -> None:
        self.connection = connection
        self._in_transaction = False
        connection.execute("set enable_progress_bar = false")

    def execute(self, sql: str, values: Any = None) -> duckdb.DuckDBPyConnection:
        return self.connection.execute(sql, values)

    def rows(self, query: str, /, **parts: Any) -> list[Row]:
        return self._as_rows(self.execute(render(query, **parts)))

    def arrays(self, query: str, /, **parts: Any) -> dict[str, Any]:
        """A query's columns as NumPy arrays."""
        # A relation fills its arrays in about half the time that a cursor takes.
        return self.connection.sql(render(query, **parts)).fetchnumpy()

    def frame(self, query: str, /, **parts: Any) -> Any:
        return self.execute(render(query, **parts)).df()

    def fetch(self, sql: str) -> list[tuple[Any, ...]]:
        return self.execute(sql).fetchall()

    def register(self, table: str, rows: Any) -> None:
        self.connection.register(table, rows)

    def keep(self, table: str, sql: str) -> int:
        """Work a query out into a temporary table. Returns its number of rows."""
        return self.execute(f"create or replace temp table {table} as {sql}").fetchall()[0][0]

    def append(self, table: str, sql: str) -> int:
        return self.execute(f"insert into {table} by name {sql}").fetchall()[0][0]

    def columns(self, relation: str) -> list[str]:
        return [name for name, *_ in self.execute(f"select * from {relation} limit 0").description]

    def write(self, sql: str, out: Path, form: str) -> int:
        """As one file, whole or not at all."""
        out.parent.mkdir(parents=True, exist_ok=True)
        partial = out.absolute().with_name(f".{out.name}.{os.getpid()}.partial")
        try:
            # Opened here first, so that a folder that cannot be written to is told plainly.
            partial.touch()
            copy = f"copy ({sql}) to {literal(str(partial))} (format {form}, use_tmp_file false)"
            rows: int = self.execute(copy).fetchall()[0][0]
            with partial.open("rb+") as file:
                os.fsync(file.fileno())
            partial.replace(out)
        finally:
            partial.unlink(missing_ok=True)
        return rows

    def copy_to(self, path: Path) -> None:
        """A consistent copy of the whole database, in a new file."""
        [(name,)] = self.execute("select current_database()").fetchall()
        self.execute(f"attach {literal(str(path))} as scorewatch_copy")
        try:
            self.execute(f"copy from database {quote(name)} to scorewatch_copy")
        finally:
            self.execute("detach scorewatch_copy")

    def limit(self, memory_mb: int, threads: int | None) -> None:
        """Past its memory limit DuckDB spills to disk."""
        self.execute(f"set memory_limit = '{memory_mb}MB'")
        if threads:
            self.execute(f"set threads = {threads}")

    def select(self, table: str, columns: str = "*", /, **equal: Any) -> list[Row]:
        """The rows of a small table whose columns have these values, with JSON decoded."""
        sql = f"select {columns} from {quote(table)} where {_all_equal(equal)} order by rowid"
        return self._as_rows(self.execute(sql, list(equal.values())))

    def insert(self, table: str, /, **row: Any) -> None:
        names, marks = ", ".join(map(quote, row)), ", ".join("?" * len(row))
        self.execute(f"insert into {quote(table)} ({names}) values ({marks})", _encoded(row))

    def update(self, table: str, changes: Row, /, **equal: Any) -> None:
        assignments = ", ".join(f"{quote(name)} = ?" for name in changes)
        sql = f"update {quote(table)} set {assignments} where {_all_equal(equal)}"
        self.execute(sql, [*_encoded(changes), *equal.values()])

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Commit whole or not at all. One inside another is part of the outer one."""
        if self._in_transaction:
            yield
            return
        self.connection.begin()
        self._in_transaction = True
        try:
            yield
            self.connection.commit()
        except BaseException:
            # A failed commit has already rolled back; the first error is the one to report.
            with suppress(duckdb.Error):
                self.connection.rollback()
            raise
        finally:
            self._in_transaction = False

    @staticmethod
    def _as_rows(cursor: duckdb.DuckDBPyConnection) -> list[Row]:
        columns = [(name, str(kind) == "JSON") for name, kind, *_ in cursor.description]
        return [
            {
                name: json.loads(value) if is_json and value is not None else value
                for (name, is_json), value in zip(columns, row, strict=True)
            }
            for row in cursor.fetchall()
        ]


@contextmanager
def scratch_database(memory_mb: int | None = None, threads: int | None = None) -> Iterator[Database]:
    """A database that lasts for one command that has no workspace."""
    with (
        tempfile.TemporaryDirectory(prefix="scorewatch-") as spill,
        duckdb.connect(config=OFFLINE | {"temp_directory": str(Path(spill))}) as connection,
    ):
        database = Database(connection)
        if memory_mb:
            database.limit(memory_mb, threads)
        # The system already caches files. A Parquet file's footer is worth keeping, as every query reads it.
        database.execute("set enable_external_file_cache = false; set parquet_metadata_cache = true")
        yield database


def _all_equal(equal: Row) -> str:
    return " and ".join(f"{quote(name)} is not distinct from ?" for name in equal) or "true"


def _encoded(row: Row) -> list[Any]:
    return [json.dumps(v, allow_nan=False) if isinstance(v, dict | list) else v for v in row.values()]
