"""Work that one run leaves for the next. Any of it can be deleted, and is then done again."""

import functools
import json
import shutil
import zlib
from collections.abc import Callable
from contextlib import suppress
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
    """A file is named for all that went into it and for its checksum, so a stale or damaged one is never read.

    A `name` keeps only its latest.
    """

    def __init__(self, folder: Path, database: Database) -> None:
        self.folder, self.database = folder, database
        self._checked: set[Path] = set()

    def find(self, name: str, inputs: Any) -> str | None:
        """The relation that `table` left for these inputs, if it is there and whole."""
        path = self._whole(name, inputs)
        return _scan(path) if path else None

    def table(self, name: str, inputs: Any, query: Callable[[], str]) -> str:
        """A relation with the rows of a query, which may read the one that it replaces."""
        if found := self.find(name, inputs):
            return found
        sql, partial = query(), self._ready() / ".partial"
        self.database.execute(
            f"copy (\n{sql}\n) to {literal(str(partial))} (format parquet, use_tmp_file false)"
        )
        path = self.folder / f"{_stem(name, inputs)}.{_checksum(partial)}.parquet"
        self.drop(name)
        self._checked.add(partial.replace(path))
        return _scan(path)

    def figures(self, name: str, inputs: Any, work: Callable[[], Any]) -> Any:
        if path := self._whole(name, inputs):
            return json.loads(path.read_bytes())
        found = work()
        content = json.dumps(found).encode()
        self.drop(name)
        write_whole(self._ready() / f"{_stem(name, inputs)}.{zlib.crc32(content):08x}.json", content)
        return found

    def drop(self, name: str) -> None:
        for path in self.folder.glob(f"{name}.*"):
            if path.is_dir():
                shutil.rmtree(path)
            else:
                path.unlink()

    def _whole(self, name: str, inputs: Any) -> Path | None:
        for path in self.folder.glob(f"{_stem(name, inputs)}.*"):
            with suppress(OSError):
                if path in self._checked or path.stem.endswith(f".{_checksum(path)}"):
                    self._checked.add(path)
                    return path
        return None

    def _ready(self) -> Path:
        if self.folder.is_file():
            self.folder.unlink()
        self.folder.mkdir(exist_ok=True)
        return self.folder


def _stem(name: str, inputs: Any) -> str:
    return f"{name}.{digest([_release(), inputs])[:24]}"


def _checksum(path: Path) -> str:
    total = 0
    with path.open("rb") as file:
        while block := file.read(2**20):
            total = zlib.crc32(block, total)
    return f"{total:08x}"


def _scan(path: Path) -> str:
    # DuckDB takes these characters in a path for wildcards.
    pattern = "".join(f"[{letter}]" if letter in "*?[" else letter for letter in str(path))
    return f"read_parquet({literal(pattern)}, hive_partitioning = false)"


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
