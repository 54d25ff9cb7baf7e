"""Opening a warehouse: one process at a time, at the current schema version."""

import re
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
_REPORTS = ("reports/index.html", "reports/[12]???-??/result.json")


@contextmanager
def open_warehouse(folder: Path, wait_seconds: float) -> Iterator[Database]:
    path = folder / WAREHOUSE_FILE
    if not path.exists() and any(any(folder.glob(pattern)) for pattern in _REPORTS):
        raise ScorewatchError(
            f"{path} is missing, though its reports are there. Nothing was changed. Restore the workspace from a "
            "backup. To start again without its results, models and decisions, move reports/ away."
        )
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
    with lock, _damage_told(path):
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
    scripts = [each.read_text(encoding="utf-8") for each in migrations]
    made = {name for script in scripts[:applied] for name in re.findall(r"^create table (\w+)", script, re.M)}
    if lost := made - {name for (name,) in database.fetch("select table_name from duckdb_tables()")}:
        raise _DamageError(f"it has no table {min(lost)}")
    for version, script in enumerate(scripts[applied:], start=applied + 1):
        with database.transaction():
            try:
                database.execute(script)
            except (duckdb.CatalogException, duckdb.BinderException) as error:
                raise _DamageError(f"its tables are not those of schema version {version - 1}") from error
            database.insert("schema_version", version=version)


class _DamageError(Exception):
    pass


@contextmanager
def _damage_told(path: Path) -> Iterator[None]:
    """DuckDB checks a block only when it reads it, so damage can show in any query. A retry would not help."""
    try:
        yield
    except (_DamageError, duckdb.Error) as error:
        if isinstance(error, duckdb.Error) and not _is_damage(error, path):
            raise
        cause = str(error).partition("\n")[0]
        raise ScorewatchError(
            f"{path} is damaged ({cause}). Restore the workspace from a backup, and check it with scorewatch verify."
        ) from None


def _is_damage(error: duckdb.Error, path: Path) -> bool:
    text = str(error)
    is_short = "Could not read enough bytes" in text and path.name in text
    signs = ("Corrupt database", "Corrupt WAL", "not a valid DuckDB")
    return is_short or isinstance(error, duckdb.SerializationException) or any(sign in text for sign in signs)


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
        raise
