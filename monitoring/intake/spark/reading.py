"""How a snapshot's source is read. It is stored with the load, so that later settings cannot change the rows."""

from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from monitoring.engines.spark.engine import SparkEngine
from monitoring.intake.reader import Field, Kind
from monitoring.intake.spark.address import Address
from monitoring.intake.spark.source import SparkSource
from monitoring.results import Document
from monitoring.settings import InputFormat
from monitoring.warehouse.database import subquery
from monitoring.warehouse.seals import digest
from monitoring.warehouse.snapshots import Load


@dataclass(frozen=True)
class SourceReading:
    address: str
    # The alias, heading and kind of each column that is read.
    columns: list[list[str]]
    # The [input] settings that were not left at their defaults.
    formats: Document
    # Where no column gives it.
    month: str | None
    # The SQL that is true of a row to be set aside.
    unusable: str = "false"
    has_copies: bool = False
    # The aliases in which infinity is missing. Earlier releases set its row aside.
    may_be_infinite: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, load: Load) -> "SourceReading":
        return cls(**load.summary["source"]["reading"])

    @property
    def fields(self) -> dict[str, Field]:
        return {
            alias: Field(heading, Kind[kind], alias not in self.may_be_infinite)
            for alias, heading, kind in self.columns
        }

    @property
    def aliases(self) -> list[str]:
        return [alias for alias in self.fields if alias != "month"]

    @property
    def key(self) -> str:
        return digest(asdict(self))[:24]

    def open(self, engine: SparkEngine, folder: Path) -> None:
        formats = InputFormat.model_validate(self.formats)
        self.show(engine, SparkSource.reopen(engine, Address(self.address, folder), formats))

    def show(self, engine: SparkEngine, source: SparkSource) -> None:
        engine.show(self._table, source.read(self.fields))

    @property
    def rows(self) -> str:
        """After `open` or `show`: a relation with every row, usable or not."""
        return subquery(
            "intake/spark/staged", source=self._table, month=self.month, has_copies=self.has_copies
        )

    def fingerprint(self, counted: dict[str, Any]) -> str:
        """Of a month's rows in any order, from the columns that macros.sql counts."""
        return digest([sorted(self.aliases), *(counted[key] for key in ("accounts", "high", "low"))])

    @property
    def _table(self) -> str:
        return f"source_{digest([self.address, self.columns, self.formats, self.may_be_infinite])[:24]}"
