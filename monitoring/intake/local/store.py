"""Accounts in the warehouse, copied from files."""

import functools
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from monitoring.files import require_file, sha256
from monitoring.intake.arrival import stamp
from monitoring.intake.local.staged import StagedFile, stage_snapshot
from monitoring.months import Month
from monitoring.settings import Settings
from monitoring.warehouse.cache import Cache
from monitoring.warehouse.database import Database
from monitoring.warehouse.snapshots import Load, Snapshot


@dataclass(frozen=True)
class LocalFile:
    database: Database
    path: Path

    @property
    def name(self) -> str:
        return self.path.name

    def sha256(self, length: int | None = None) -> str:
        return self._sha256 if length is None else sha256(self.path, length)

    @functools.cached_property
    def _sha256(self) -> str:
        return sha256(self.path)

    def stage(self, settings: Settings, declared: Month | None, is_history: bool) -> StagedFile:
        return stage_snapshot(self.database, settings, self.path, declared, is_history)

    def has_moved(self, load: Load) -> bool:
        return False

    def has_rows_of(self, load: Load, months: list[Month]) -> bool:
        return load.sha256 == self._sha256

    def repeated_options(self, load: Load) -> tuple[Month | None, bool]:
        """A file that has changed is a new one, whatever its name."""
        return None, load.kind == "history" and (load.size, load.modified) == stamp(self.path)


@dataclass(frozen=True)
class LocalStore:
    """Every stored row is at hand, and the audit trail's seals show any change to one."""

    database: Database
    is_in_place = False

    @property
    def engine(self) -> Database:
        return self.database

    def locate(self, given: str | os.PathLike[str]) -> LocalFile:
        path = Path(given)
        return LocalFile(self.database, path if path.is_dir() else require_file(path))

    def require(self, snapshots: Sequence[Snapshot]) -> None:
        pass

    def require_development(self, load_id: int) -> None:
        pass

    def changed_sources(self, snapshots: Sequence[Snapshot]) -> Iterable[str]:
        return ()

    def cache(self, folder: Path) -> Cache:
        return Cache(folder, self.database)
