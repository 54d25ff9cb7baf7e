"""Accounts that stay in their sources, which are registered."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from monitoring.engines.spark.engine import SparkCache
from monitoring.errors import SourceError
from monitoring.intake.spark.accounts import SparkAccounts
from monitoring.intake.spark.address import Address
from monitoring.intake.spark.reading import SourceReading
from monitoring.intake.spark.staged import StagedView, stage_source
from monitoring.months import Month
from monitoring.settings import Settings
from monitoring.warehouse.cache import Cache
from monitoring.warehouse.database import Database
from monitoring.warehouse.snapshots import Load, Snapshot


@dataclass(frozen=True)
class SparkExtract:
    engine: SparkAccounts
    address: Address

    @property
    def name(self) -> str:
        return self.address.name

    @property
    def path(self) -> Path | None:
        return self.address.path

    def sha256(self, length: int | None = None) -> None:
        return None

    def stage(self, settings: Settings, declared: Month | None, is_history: bool) -> StagedView:
        return stage_source(self.engine, settings, self.address, declared, is_history)

    def has_moved(self, load: Load) -> bool:
        return SourceReading.of(load).address != self.address.text

    def has_rows_of(self, load: Load, months: list[Month]) -> bool:
        if self.has_moved(load):
            return False
        try:
            self.engine.check(load, list(map(str, months)))
        except SourceError:
            return False
        return True

    def repeated_options(self, load: Load) -> tuple[Month | None, bool]:
        """Rows that were only written again cannot be known for the same without being read the same way."""
        month = SourceReading.of(load).month
        return Month.parse(month) if month else None, load.kind == "history"


@dataclass(frozen=True)
class SparkStore:
    engine: SparkAccounts
    is_in_place = True

    @property
    def database(self) -> Database:
        return self.engine.database

    def locate(self, given: str | os.PathLike[str]) -> SparkExtract:
        return SparkExtract(self.engine, Address.of(given, self.engine.folder))

    def require(self, snapshots: Sequence[Snapshot]) -> None:
        self.engine.require(snapshots)

    def require_development(self, load_id: int) -> None:
        self.engine.send(load_id)

    def changed_sources(self, snapshots: Sequence[Snapshot]) -> Iterable[str]:
        return self.engine.changed_sources(snapshots)

    def cache(self, folder: Path) -> Cache:
        return SparkCache(folder, self.database, self.engine)
