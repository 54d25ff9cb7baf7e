"""An open workspace: its folder, settings and locked warehouse."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import duckdb

from monitoring.errors import ScorewatchError, TemporaryError
from monitoring.months import Month
from monitoring.settings import Settings, load_settings
from monitoring.warehouse.cache import CACHE_FOLDER, Cache
from monitoring.warehouse.connect import open_warehouse
from monitoring.warehouse.database import Database
from monitoring.warehouse.engine import Engine
from monitoring.warehouse.snapshots import current_snapshots, visible_at

if TYPE_CHECKING:
    from monitoring.measure.portfolio import Portfolio

PathLike = str | os.PathLike[str]

# Faults of the machine rather than of the work, which a retry may get past.
MACHINE_FAULTS = (
    OSError,
    MemoryError,
    duckdb.IOException,
    duckdb.FatalException,
    duckdb.TransactionException,
    duckdb.OutOfMemoryException,
)


@dataclass(frozen=True)
class Workspace:
    folder: Path
    settings: Settings
    database: Database
    engine: Engine
    cache: Cache

    def portfolio(self, month: Month, name: str = "now", distrusted: tuple[Month, ...] = ()) -> "Portfolio":
        """As known at the end of a month."""
        from monitoring.measure.book import Book
        from monitoring.measure.portfolio import Portfolio

        visible = tuple(visible_at(current_snapshots(self.database), month))
        return Portfolio.of(
            Book(self.database, self.engine, self.cache, self.settings, month, visible, name), distrusted
        )

    def reports(self, month: Month) -> Path:
        return self.folder / "reports" / str(month)


@contextmanager
def open_workspace(path: PathLike) -> Iterator[Workspace]:
    folder = Path(path).absolute()
    with plain_faults():
        settings = load_settings(folder)
        with open_warehouse(folder, settings.warehouse.lock_wait_seconds) as database:
            database.limit(settings.warehouse.memory_mb, settings.warehouse.threads)
            yield Workspace(folder, settings, database, database, Cache(folder / CACHE_FOLDER, database))


@contextmanager
def plain_faults() -> Iterator[None]:
    """Turn the machine's faults into plain words."""
    try:
        yield
    except MACHINE_FAULTS as error:
        lasting = (
            errno.EACCES,
            errno.EPERM,
            errno.EROFS,
            errno.ENOENT,
            errno.EISDIR,
            errno.ENOTDIR,
            errno.EEXIST,
        )
        if isinstance(error, OSError) and error.errno in lasting:
            raise ScorewatchError(f"{error.filename}: {error.strerror}.") from error
        cause = str(error).partition("\n")[0] or "out of memory"
        raise TemporaryError(
            f"The step could not be finished, and was undone ({cause}). "
            "Check the disk space and memory, then run the same command again."
        ) from error
