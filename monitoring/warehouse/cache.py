"""Work that one run leaves for the next. Any of it can be deleted, and is then done again."""

import functools
import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import duckdb

from monitoring.files import bundled, write_whole
from monitoring.version import VERSION
from monitoring.warehouse.database import Database
from monitoring.warehouse.seals import digest
from monitoring.warehouse.sqltext import literal

CACHE_FOLDER = "cache"


class Cache:
    """A file is named for all that went into it, so a stale one is never read. A `name` keeps only its latest."""

    def __init__(self, folder: Path, database: Database) -> None:
        self.folder, self.database = folder, database

    def find(self, name: str, inputs: Any) -> str | None:
        """The relation that `table` left for these inputs, if it is there and whole."""
        path = self._path(name, inputs, ".parquet")
        return _scan(path) if path.is_file() and _opens(self.database, _scan(path)) else None

    def table(self, name: str, inputs: Any, query: Callable[[], str]) -> str:
        """A relation with the rows of a query, which may read the one that it replaces."""
        if found := self.find(name, inputs):
            return found
        sql, path, partial = query(), self._path(name, inputs, ".parquet"), self.folder / ".partial"
        self.folder.mkdir(exist_ok=True)
        self.database.execute(
            f"copy (\n{sql}\n) to {literal(str(partial))} (format parquet, use_tmp_file false)"
        )
        with partial.open("rb+") as file:
            os.fsync(file.fileno())
        self.drop(name)
        partial.replace(path)
        return _scan(path)

    def figures(self, name: str, inputs: Any, work: Callable[[], Any]) -> Any:
        path = self._path(name, inputs, ".json")
        try:
            return json.loads(path.read_bytes())
        except (FileNotFoundError, ValueError):
            found = work()
        self.drop(name)
        write_whole(path, json.dumps(found))
        return found

    def _path(self, name: str, inputs: Any, suffix: str) -> Path:
        return self.folder / f"{name}.{digest([_release(), inputs])[:24]}{suffix}"

    def drop(self, name: str) -> None:
        for path in self.folder.glob(f"{name}.*"):
            path.unlink()


def _scan(path: Path) -> str:
    # DuckDB takes these characters in a path for wildcards.
    pattern = "".join(f"[{letter}]" if letter in "*?[" else letter for letter in str(path))
    return f"read_parquet({literal(pattern)}, hive_partitioning = false)"


def _opens(database: Database, relation: str) -> bool:
    try:
        database.columns(relation)
    except duckdb.Error:
        return False
    return True


@functools.cache
def _release() -> str:
    """An upgrade may correct a query, so nothing worked out before it is used."""
    return digest(
        [
            VERSION,
            duckdb.__version__,
            *(path.read_text(encoding="utf-8") for path in sorted(bundled("sql").rglob("*.sql"))),
        ]
    )
