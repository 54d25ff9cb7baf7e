"""What measuring asks of whatever holds the accounts: the warehouse itself, or Spark."""

from pathlib import Path
from typing import Any, Protocol

from monitoring.warehouse.database import Row


class Engine(Protocol):
    """All SQL is in DuckDB's dialect. `snapshot_rows` and `set_aside` are tables with the warehouse's columns."""

    # True for the warehouse's own DuckDB, whose queries can also read the warehouse's other tables.
    is_local: bool

    def rows(self, query: str, /, **parts: Any) -> list[Row]:
        """The rows of sql/<query>.sql."""

    def arrays(self, query: str, /, **parts: Any) -> dict[str, Any]:
        """Its columns as NumPy arrays, masked where they have nulls."""

    def frame(self, query: str, /, **parts: Any) -> Any:
        """The same as a pandas frame."""

    def fetch(self, sql: str) -> list[tuple[Any, ...]]: ...

    def keep(self, table: str, sql: str) -> int:
        """Work a query out into a temporary table. Returns its number of rows."""

    def register(self, table: str, rows: Any) -> None:
        """Make an Arrow table visible to queries."""

    def columns(self, relation: str) -> list[str]: ...

    def write(self, sql: str, out: Path, form: str) -> int:
        """Write a query's rows as "csv" or "parquet". Returns their number."""
