"""An open workspace: its folder, settings and locked warehouse."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from monitoring.engines.engine import Engine
from monitoring.errors import EngineError
from monitoring.intake.local.store import LocalStore
from monitoring.intake.store import AccountStore
from monitoring.months import Month
from monitoring.settings import Settings, load_settings
from monitoring.warehouse.cache import CACHE_FOLDER, Cache
from monitoring.warehouse.connect import open_warehouse
from monitoring.warehouse.database import Database
from monitoring.warehouse.snapshots import Load, current_snapshots, snapshot_loads, visible_at
from monitoring.workspace.faults import plain_faults

if TYPE_CHECKING:
    from monitoring.portfolio.portfolio import Portfolio

PathLike = str | os.PathLike[str]


@dataclass(frozen=True)
class Workspace:
    folder: Path
    settings: Settings
    database: Database
    store: AccountStore
    cache: Cache
    # The first rules took a number for one account, whatever its opening date.
    tells_loans_apart: bool = True

    @property
    def engine(self) -> Engine:
        return self.store.engine

    @property
    def inbox(self) -> Path:
        return self.folder / "inbox"

    def portfolio(self, month: Month, name: str = "now", distrusted: tuple[Month, ...] = ()) -> "Portfolio":
        """As known at the end of a month."""
        from monitoring.portfolio.book import Book
        from monitoring.portfolio.identity import Identities
        from monitoring.portfolio.portfolio import Portfolio

        visible = tuple(visible_at(current_snapshots(self.database), month))
        self.store.require(visible)
        is_dated = self.tells_loans_apart and bool(self.settings.columns.opened)
        identities = Identities(self.database, self.engine, visible, name, is_dated)
        return Portfolio.of(
            Book(self.database, self.engine, self.cache, self.settings, month, visible, name, identities),
            distrusted,
        )

    def caching_in(self, folder: Path) -> "Workspace":
        return replace(self, cache=self.store.cache(folder))

    def reports(self, month: Month) -> Path:
        return self.folder / "reports" / str(month)


@contextmanager
def open_workspace(path: PathLike) -> Iterator[Workspace]:
    folder = Path(path).absolute()
    with plain_faults():
        settings = load_settings(folder)
        with open_warehouse(folder, settings.warehouse.lock_wait_seconds) as database:
            database.limit(settings.warehouse.memory_mb, settings.warehouse.threads)
            store = LocalStore(database)
            yield Workspace(folder, settings, database, store, store.cache(folder / CACHE_FOLDER))


@contextmanager
def open_accounts(path: PathLike, spark: Any) -> Iterator[Workspace]:
    """For a command that reads accounts. `spark` is a master URL or a session, and overrides [spark]."""
    with open_workspace(path) as opened, with_engine(opened, spark, opened.folder / CACHE_FOLDER) as ready:
        yield ready


@contextmanager
def with_engine(workspace: Workspace, spark: Any, cache: Path) -> Iterator[Workspace]:
    """A workspace's snapshots are all one engine's, since neither can read the other's."""
    section, database = workspace.settings.spark, workspace.database
    chosen = section.master if spark is None else spark
    for load in snapshot_loads(database):
        if load.is_registered != (chosen is not None):
            raise EngineError(_wrong_engine(load))
    if chosen is None:
        yield replace(workspace, store=LocalStore(database)).caching_in(cache)
        return
    from monitoring.intake.spark.accounts import SparkAccounts
    from monitoring.intake.spark.store import SparkStore

    with SparkAccounts(chosen, section.options, workspace.folder, database) as engine:
        yield replace(workspace, store=SparkStore(engine)).caching_in(cache)


def _wrong_engine(load: Load) -> str:
    if load.is_registered:
        return (
            f"This is a Spark workspace: {load.name} was registered, and its rows are not in the warehouse. "
            "Set spark.master, or pass spark=. To use DuckDB, ingest the sources in a new workspace."
        )
    return (
        f"This is a DuckDB workspace: the rows of {load.name} are stored in the warehouse, where Spark cannot "
        "read them. Leave out spark.master and spark=. To use Spark, ingest the snapshots in a new workspace."
    )
