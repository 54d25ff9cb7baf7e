"""A workspace's accounts on Spark: `snapshot_rows` and `set_aside`, as views of the registered sources."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from monitoring.engines.spark.engine import SparkEngine
from monitoring.errors import InputError, SourceError
from monitoring.intake.spark.address import Address
from monitoring.intake.spark.reading import SourceReading
from monitoring.months import Month, in_words
from monitoring.warehouse.database import Database, render
from monitoring.warehouse.snapshots import Load, Snapshot, loads

_TYPES = {"TEXT": "varchar", "IDENTIFIER": "varchar", "NUMBER": "double", "DATE": "date"}


class SparkAccounts(SparkEngine):
    """No query reads a snapshot until its source has been found to be as it was registered."""

    def __init__(self, spark: Any, options: Mapping[str, Any], folder: Path, database: Database) -> None:
        super().__init__(spark, options)
        self.folder, self.database = folder, database
        self._waiting: set[tuple[int, str]] = set()
        # For each reading of a source, the load that each month's rows belong to.
        self._shown: dict[str, tuple[SourceReading, dict[str, int]]] = {}
        self._fingerprints: dict[str, dict[str, str]] = {}
        self._sent: dict[int, dict[str, str]] = {}
        self._trusts_listings = True

    def require(self, snapshots: Sequence[Snapshot]) -> None:
        """Queries are about to read these."""
        self._waiting |= {(each.load_id, str(each.month)) for each in snapshots}

    def send(self, load_id: int) -> None:
        """A development file is stored in the warehouse under either engine, and Spark gets a copy."""
        if load_id not in self._sent:
            rows = self.database.connection.sql(f"from snapshot_rows where load_id = {load_id}")
            self.register(f"load_{load_id}", rows.to_arrow_table())
            self._sent[load_id] = dict(zip(rows.columns, map(str, rows.types), strict=True))
            self._define()

    def changed_sources(self, snapshots: Sequence[Snapshot]) -> Iterator[str]:
        """From now on rows are counted again even where no file seems to have been touched."""
        self._trusts_listings, stored = False, loads(self.database)
        for load_id in sorted({each.load_id for each in snapshots}):
            try:
                self.check(
                    stored[load_id], [str(each.month) for each in snapshots if each.load_id == load_id]
                )
            except SourceError as error:
                yield str(error).partition("\n")[0]

    def registered(self, snapshot: Snapshot) -> str:
        """The fingerprint that its rows had then."""
        load = loads(self.database)[snapshot.load_id]
        return str(load.summary["source"]["fingerprints"][str(snapshot.month)])

    def check(self, load: Load, months: Sequence[str]) -> None:
        """Refuses a source whose rows for these months are not as they were registered."""
        reading, source = SourceReading.of(load), load.summary["source"]
        address, when = Address(reading.address, self.folder), in_words(sorted(map(Month.parse, months)))
        remedy = "Put the registered rows back, or ingest the source as it now is with --replace."
        try:
            if reading.key not in self._fingerprints:
                reading.open(self, self.folder)
                self._fingerprints[reading.key] = {}
            if (
                self._trusts_listings
                and source["listing"]
                and source["listing"] == address.listing(self.session)
            ):
                return
            found = self._fingerprints[reading.key]
            if uncounted := [month for month in months if month not in found]:
                counted = self._counted(
                    reading, None if len(uncounted) > 1 or address.is_table else uncounted
                )
                found |= dict.fromkeys(uncounted, "") | counted
        except InputError as error:
            raise SourceError(
                f"The source of {when} cannot be read as it was registered. {error}\n{remedy}"
            ) from None
        if changed := [
            Month.parse(month) for month in months if found[month] != source["fingerprints"][month]
        ]:
            raise SourceError(
                f"The rows for {in_words(sorted(changed))} in {address.name} have changed since they were "
                f"registered (load {load.load_id}).\n{remedy}"
            )

    def _counted(self, reading: SourceReading, months: list[str] | None) -> dict[str, str]:
        waiting, self._waiting = self._waiting, set()
        try:
            rows = self.rows("intake/spark/fingerprints", rows=reading.rows, months=months)
        finally:
            self._waiting = waiting
        return {row["month"]: reading.fingerprint(row) for row in rows}

    def _planned(self, sql: str, leave_order: bool) -> tuple[Any, str]:
        if self._waiting:
            self._admit()
        return super()._planned(sql, leave_order)

    def _admit(self) -> None:
        waiting, self._waiting = self._waiting, set()
        waiting -= {
            (load_id, month) for _, months in self._shown.values() for month, load_id in months.items()
        }
        if not waiting:
            return
        stored, admitted = loads(self.database), []
        for load_id in sorted({load_id for load_id, _ in waiting}):
            months = [month for own, month in waiting if own == load_id]
            self.check(stored[load_id], months)
            admitted.append((SourceReading.of(stored[load_id]), dict.fromkeys(months, load_id)))
        for reading, owners in admitted:
            self._shown.setdefault(reading.key, (reading, {}))[1].update(owners)
        self._define()

    def _define(self) -> None:
        stored = self.database.connection.sql("from snapshot_rows")
        columns = dict(zip(stored.columns, map(str, stored.types), strict=True))
        known = {name.lower() for name in columns}
        registered = [load for load in loads(self.database).values() if load.is_registered]
        for load in registered:
            for alias, _, kind in SourceReading.of(load).columns:
                if alias.lower() not in known:
                    columns[alias] = _TYPES[kind]
                    known.add(alias.lower())
        sources = list(self._shown.values())
        for table in ("snapshot_rows", "set_aside"):
            sql = render(f"intake/spark/{table}", columns=columns, sources=sources, sent=self._sent)
            self.show(table, super()._planned(sql, leave_order=False)[0])
