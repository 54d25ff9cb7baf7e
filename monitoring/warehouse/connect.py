"""Opening a warehouse: one process at a time, at the current schema version."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb
import filelock

from monitoring.errors import ScorewatchError, TemporaryError
from monitoring.files import bundled
from monitoring.warehouse.database import OFFLINE, Database

WAREHOUSE_FILE = "warehouse.duckdb"


@contextmanager
def open_warehouse(folder: Path, wait_seconds: float) -> Iterator[Database]:
    path = folder / WAREHOUSE_FILE
    deadline = time.monotonic() + wait_seconds
    busy = TemporaryError(
        f"{path} is in use by another process, and still was after {wait_seconds:g} seconds. "
        "Nothing was changed. Try again, or raise warehouse.lock_wait_seconds."
    )
    # DuckDB's own lock covers neither the file's creation nor two threads of one process.
    try:
        lock = filelock.FileLock(folder / ".warehouse.lock").acquire(timeout=wait_seconds)
    except filelock.Timeout:
        raise busy from None
    with lock:
        if not path.exists():
            _create(path)
        while (connection := _try_connect(path)) is None:
            if time.monotonic() >= deadline:
                raise busy
            time.sleep(0.1)
        with connection:
            database = Database(connection)
            migrate(database)
            yield database


def migrate(database: Database) -> None:
    """Apply each migration that the warehouse lacks, in a transaction of its own."""
    migrations = sorted((bundled("sql") / "warehouse" / "migrations").glob("*.sql"))
    database.execute("create table if not exists schema_version (version integer primary key)")
    applied = len(database.select("schema_version"))
    if applied > len(migrations):
        raise ScorewatchError(
            f"The warehouse has schema version {applied}, but this Scorewatch knows only "
            f"{len(migrations)}. Nothing was changed. Upgrade Scorewatch."
        )
    for version, migration in enumerate(migrations[applied:], start=applied + 1):
        with database.transaction():
            database.execute(migration.read_text(encoding="utf-8"))
            database.insert("schema_version", version=version)


def _create(path: Path) -> None:
    """Make the empty file under another name, since one cut short by a crash could never be opened."""
    partial = path.with_name(f".{path.name}.partial")
    partial.unlink(missing_ok=True)
    duckdb.connect(partial, config=OFFLINE).close()
    partial.replace(path)


def _try_connect(path: Path) -> duckdb.DuckDBPyConnection | None:
    try:
        return duckdb.connect(path, config=OFFLINE)
    except duckdb.ConnectionException:
        # This process has it open with other options, as a notebook might.
        return None
    except duckdb.IOException as error:
        if "Could not set lock" in str(error) or "used by another process" in str(error):
            return None
        if "not a valid DuckDB" in str(error) or "Corrupt" in str(error):
            raise ScorewatchError(f"{path} is damaged. Restore it from a backup. ({error})") from None
        raise
