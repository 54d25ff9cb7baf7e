"""All that differs between engines in taking in accounts. local/ and spark/ each implement it."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Protocol

from monitoring.engines.engine import Engine
from monitoring.intake.staging import Staged
from monitoring.months import Month
from monitoring.settings import Settings
from monitoring.warehouse.cache import Cache
from monitoring.warehouse.database import Database
from monitoring.warehouse.snapshots import Load, Snapshot


class Extract(Protocol):
    """A file, a folder of parts or a table that is given to ingest."""

    @property
    def name(self) -> str: ...

    @property
    def path(self) -> Path | None:
        """Where it is, if that is on this machine."""

    def sha256(self, length: int | None = None) -> str | None:
        """Of its bytes, or of the first `length`. None where it is known only by its rows."""

    def stage(self, settings: Settings, declared: Month | None, is_history: bool) -> Staged: ...

    def has_moved(self, load: Load) -> bool:
        """Whether the load's rows are read from another place than this."""

    def has_rows_of(self, load: Load, months: list[Month]) -> bool:
        """Whether the load was read from these very rows, under whatever settings."""

    def repeated_options(self, load: Load) -> tuple[Month | None, bool]:
        """In the inbox, the --month and --history that carry over from a load of the same name."""


class AccountStore(Protocol):
    """Where a workspace's accounts are. Its records are in the warehouse under any engine."""

    @property
    def database(self) -> Database: ...

    @property
    def engine(self) -> Engine: ...

    @property
    def is_in_place(self) -> bool:
        """Whether sources are registered where they are, rather than copied."""

    def locate(self, given: str | os.PathLike[str]) -> Extract: ...

    def require(self, snapshots: Sequence[Snapshot]) -> None:
        """Queries are about to read these."""

    def require_development(self, load_id: int) -> None:
        """The same for a development file, which is always stored in the warehouse."""

    def changed_sources(self, snapshots: Sequence[Snapshot]) -> Iterable[str]:
        """What has become of any rows that are kept outside the warehouse, and are no longer as they were."""

    def cache(self, folder: Path) -> Cache: ...
