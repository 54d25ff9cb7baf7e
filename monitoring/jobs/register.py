"""Ingest under Spark: check a source and record where it is. No row is copied."""

from dataclasses import asdict
from dataclasses import replace as amended
from pathlib import Path
from typing import Any, cast

from monitoring.engines.spark.accounts import SparkAccounts
from monitoring.engines.spark.address import Address, in_inbox
from monitoring.engines.spark.faults import SourceError
from monitoring.engines.spark.gate import Passed, Surveyed, pass_gate, survey
from monitoring.engines.spark.reading import Reading, is_registered
from monitoring.errors import InputError
from monitoring.intake.admission import Admitted
from monitoring.intake.arrival import still_arriving
from monitoring.intake.changes import check_changes
from monitoring.intake.corrections import displaced, months_to_store
from monitoring.intake.dating import declared_month
from monitoring.intake.findings import LoadSummary, stored_summary
from monitoring.intake.layout import lacking, reading, snapshot_layout
from monitoring.months import Month
from monitoring.progress import progress
from monitoring.results import Figures
from monitoring.warehouse.database import Database, Row, now
from monitoring.warehouse.seals import digest
from monitoring.warehouse.snapshots import (
    Snapshot,
    add_snapshots,
    audit_load,
    current_snapshots,
    loads,
    rows_of,
)
from monitoring.workspace.receipt import receipt
from monitoring.workspace.workspace import PathLike, Workspace


def register(
    workspace: Workspace, file: PathLike, given: Month | None, history: bool, replace: bool
) -> Figures:
    address = Address.of(file, workspace.folder)
    if address.path and address.path.exists() and address.path.parent == workspace.folder / "inbox":
        address.wait_until_whole()
    return _Source(workspace, address, given, history).admit(replace)


def register_inbox(workspace: Workspace) -> None:
    """A source that has been registered is passed over, even if it was corrected since."""
    for address in progress(in_inbox(workspace.folder), "Ingesting"):
        earlier = [load for load in _registered(workspace.database) if load["name"] == address.name]
        untouched = [load for load in earlier if (load["size"], load["modified"]) == address.stamp()]
        in_use = {each.load_id for each in current_snapshots(workspace.database)}
        if untouched and not (
            untouched[-1]["load_id"] in in_use and lacking(workspace.settings, untouched[-1])
        ):
            continue
        address.wait_until_whole()
        given = Reading.of(earlier[-1]).month if earlier else None
        is_history = bool(earlier) and earlier[-1]["kind"] == "history"
        _Source(workspace, address, Month.parse(given) if given else None, is_history).admit(
            False, from_inbox=True
        )


def _registered(database: Database) -> list[Row]:
    return [load for load in loads(database).values() if is_registered(load)]


class _Source:
    """One source, and what is already registered of it."""

    def __init__(self, workspace: Workspace, address: Address, given: Month | None, is_history: bool) -> None:
        self.workspace, self.database, self.settings = workspace, workspace.database, workspace.settings
        self.engine = cast(SparkAccounts, workspace.engine)
        self.address, self.is_history = address, is_history
        self.declared = declared_month(Path(address.name), given)
        self.kind = "history" if is_history else "snapshot"
        self.reading = reading(snapshot_layout(self.settings), self.settings)
        self.loads = {load["load_id"]: load for load in _registered(self.database)}
        self.stored = current_snapshots(self.database)

    def admit(self, replace: bool, from_inbox: bool = False) -> Figures:
        address, stamp = self.address, self.address.stamp()
        try:
            listing = address.listing(self.engine.session)
            staged = survey(self.engine, self.settings, address, self.declared, self.is_history)
            if load_id := self._already_registered(staged, replace, from_inbox):
                return receipt(self.workspace, load_id, is_new=False)
            passed, months = self._checked(staged, replace)
            if address.listing(self.engine.session) != listing:
                raise still_arriving(Path(address.name))
        except InputError as error:
            if address.stamp() != stamp:
                raise still_arriving(Path(address.name)) from None
            raise InputError(f"{error}\nNothing from {address.name} was registered.") from None
        return receipt(self.workspace, self._record(passed, months, listing), is_new=True)

    def _already_registered(self, staged: Surveyed, replace: bool, from_inbox: bool) -> int | None:
        """The load that makes registering these rows again pointless."""
        same = [
            load
            for load in self.loads.values()
            if (load["sha256"], load["kind"], load["reading"]) == (_whole(staged), self.kind, self.reading)
        ]
        for load in reversed(same):
            in_use = [str(each.month) for each in self.stored if each.load_id == load["load_id"]]
            is_whole = set(in_use) == set(load["summary"]["source"]["fingerprints"])
            # With --replace, the same rows in another place are a source that has moved.
            is_here = Reading.of(load).address == self.address.text
            if from_inbox or (in_use and (not replace or (is_whole and is_here))):
                return int(load["load_id"])
        return None

    def _checked(self, staged: Surveyed, replace: bool) -> tuple[Passed, list[Month]]:
        registered = {}
        for each in self.stored:
            load = self.loads[each.load_id]
            has_moved = (
                replace and each.month in staged.months and Reading.of(load).address != self.address.text
            )
            if not has_moved:
                registered[rows_of(each)] = load["summary"]["source"]["fingerprints"][str(each.month)]
        passed = pass_gate(self.engine, amended(staged, registered=registered), self.settings)
        months = months_to_store(
            cast(Admitted, passed), self.stored, self.is_history, replace, self._read_otherwise(), None
        )
        if self.is_history:
            return passed, months
        kept = [each for each in self.stored if each.month < months[-1] and each.month not in staged.months]
        accounts = _Accounts(self.database, self.engine, [each for each in kept if not each.is_history])
        changes = check_changes(cast(Database, accounts), passed.staged, self.stored, self.settings.quality)
        return amended(passed, findings=passed.findings + changes), months

    def _read_otherwise(self) -> set[int]:
        """Loads of these very rows under other settings, whose place a new reading takes."""
        found = set()
        for load_id, load in self.loads.items():
            months = [str(each.month) for each in self.stored if each.load_id == load_id]
            is_here = (Reading.of(load).address, load["kind"]) == (self.address.text, self.kind)
            if months and is_here and load["reading"] != self.reading:
                try:
                    self.engine.check(load, months)
                except SourceError:
                    continue
                found.add(load_id)
        return found

    def _record(self, passed: Passed, months: list[Month], listing: str | None) -> int:
        staged, database = passed.staged, self.database
        aside = {month: passed.set_aside.get(str(month), 0) for month in months}
        source = {
            "reading": asdict(staged.reading),
            "listing": listing,
            "fingerprints": {str(month): staged.fingerprints[month] for month in months},
        }
        summary = stored_summary(
            LoadSummary(
                rows=sum(staged.months[month]["rows"] - aside[month] for month in months),
                set_aside=sum(aside.values()) + passed.set_aside.get(None, 0),
                assumed=staged.typed.notes,
                checks=passed.findings,
            )
        ) | {"source": source}
        load = {
            "kind": self.kind,
            "name": self.address.name,
            "sha256": _whole(staged),
            "reading": self.reading,
        }
        size, modified = self.address.stamp()
        with database.transaction():
            load_id = max(loads(database), default=0) + 1
            database.insert(
                "loads",
                load_id=load_id,
                size=size,
                modified=modified,
                stored_at=now(),
                summary=summary,
                **load,
            )
            replaced = displaced(self.stored, months, self.is_history)
            add_snapshots(database, load_id, {m: staged.months[m] for m in months}, self.is_history, replaced)
            for month, count in aside.items():
                counts = {"accounts": staged.months[month]["rows"] - count, "set_aside": count}
                database.update("snapshots", counts, load_id=load_id, month=str(month))
            audit_load(database, load_id, replaced)
        return load_id


class _Accounts:
    """The checks against the month before ask one database for both records and accounts."""

    def __init__(self, database: Database, engine: SparkAccounts, earlier: list[Snapshot]) -> None:
        self.select, self._engine, self._earlier = database.select, engine, earlier

    def rows(self, query: str, /, **parts: Any) -> list[Row]:
        self._engine.require(self._earlier)
        return self._engine.rows(query, **parts | {"stored": self._earlier})


def _whole(staged: Surveyed) -> str:
    """Stands where a file's SHA-256 would: the same for the same rows, however they are split into parts."""
    return digest({str(month): each for month, each in staged.fingerprints.items()})
