"""Check snapshots and store them."""

import logging
from dataclasses import replace as amended
from pathlib import Path
from typing import Any

from monitoring.engines.spark.accounts import SparkAccounts
from monitoring.errors import InputError, SettingsError
from monitoring.files import require_file, sha256
from monitoring.intake.admission import pass_gate, store
from monitoring.intake.arrival import inbox_files, stamp, still_arriving, wait_until_whole
from monitoring.intake.changes import check_changes
from monitoring.intake.corrections import displaced, months_to_store
from monitoring.intake.dating import declared_month
from monitoring.intake.layout import development_layout, lacking, reading, snapshot_layout
from monitoring.intake.staging import stage_development, stage_snapshot
from monitoring.months import Month
from monitoring.progress import progress
from monitoring.results import Figures
from monitoring.warehouse.database import Row
from monitoring.warehouse.snapshots import add_snapshots, audit_load, current_snapshots, loads, months_of
from monitoring.workspace.index import write_index
from monitoring.workspace.receipt import receipt
from monitoring.workspace.settings_changes import accept_settings
from monitoring.workspace.workspace import PathLike, Workspace, open_accounts

log = logging.getLogger(__name__)


def ingest(
    workspace: PathLike,
    *files: PathLike,
    month: str | None = None,
    history: bool = False,
    replace: bool = False,
    spark: Any = None,
) -> list[Figures]:
    """Check and store snapshots, each whole or not at all. Returns what became of each file.

    Under Spark a snapshot is Parquet, at a path or a URI, or "table:NAME". It is registered, not copied.
    """
    given = Month.parse(month) if month else None
    with open_accounts(workspace, spark) as opened:
        accept_settings(opened)
        if history and opened.settings.is_behavioural:
            raise SettingsError(
                "--history cannot serve a behavioural score: one extract does not show how each account stood "
                "in earlier months. Ingest monthly snapshots, which may share one file with a month column."
            )
        if history and not opened.settings.outcome.default_date:
            raise SettingsError(
                "--history needs outcome.default_date: one extract cannot show when arrears began."
            )
        if isinstance(opened.engine, SparkAccounts):
            from monitoring.jobs.register import register as take

            sources = list(files)
        else:
            take, sources = _store, [require_file(Path(file)) for file in files]
        receipts = [take(opened, each, given, history, replace) for each in progress(sources, "Ingesting")]
        write_index(opened)
        return receipts


def _store(
    workspace: Workspace, file: PathLike, given: Month | None, history: bool, replace: bool
) -> Figures:
    path = Path(file)
    if path.parent.resolve() == (workspace.folder / "inbox").resolve():
        wait_until_whole(path)
    arrival = _Arrival(workspace, path, given, history)
    load_id = arrival.already_stored(replace)
    return receipt(workspace, load_id or arrival.admit(replace), is_new=not load_id)


def ingest_inbox(workspace: Workspace) -> None:
    """Files stay in the inbox. One that has been stored is passed over, even if it was corrected since."""
    if isinstance(workspace.engine, SparkAccounts):
        from monitoring.jobs.register import register_inbox

        register_inbox(workspace)
        return
    known = {
        (load["name"], load["size"], load["modified"]): load for load in loads(workspace.database).values()
    }
    for path in progress(inbox_files(workspace.folder / "inbox"), "Ingesting"):
        load = known.get((path.name, *stamp(path)))
        if load is None:
            wait_until_whole(path)
        arrival = _Arrival(
            workspace, path, None, bool(load and load["kind"] == "history"), load["sha256"] if load else None
        )
        read_before = arrival.same_file()
        if read_before and not (
            arrival.is_in_use(read_before[-1]) and lacking(workspace.settings, read_before[-1])
        ):
            receipt(workspace, read_before[-1]["load_id"], is_new=False)
        else:
            part = arrival.first_part()
            if part and loads(workspace.database)[part]["kind"] == "history":
                arrival = _Arrival(workspace, path, None, True, arrival.digest)
            receipt(workspace, arrival.admit(completes=part), is_new=True)


class _Arrival:
    """One file, and what is already stored of it."""

    def __init__(
        self,
        workspace: Workspace,
        path: Path,
        given: Month | None,
        is_history: bool,
        digest: str | None = None,
    ) -> None:
        self.database, self.settings = workspace.database, workspace.settings
        self.path, self.is_history = path, is_history
        self.stamp, self.digest = stamp(path), digest or sha256(path)
        self.declared = declared_month(path, given)
        self.reading = reading(snapshot_layout(self.settings), self.settings)
        self.kind = "history" if is_history else "snapshot"
        self.loads = [load for load in loads(self.database).values() if load["kind"] != "development"]
        self.stored = current_snapshots(self.database)

    def same_file(self) -> list[Row]:
        """Earlier loads of these bytes for this month. For another month, they are another snapshot."""
        return [
            load
            for load in self.loads
            if load["sha256"] == self.digest
            and self.declared in (None, *months_of(self.database, load["load_id"]))
        ]

    def is_in_use(self, load: Row) -> bool:
        return any(each.load_id == load["load_id"] for each in self.stored)

    def already_stored(self, replace: bool) -> int | None:
        """The load that makes storing this file again pointless."""
        for load in self.same_file():
            in_use = [each.month for each in self.stored if each.load_id == load["load_id"]]
            is_whole = in_use == months_of(self.database, load["load_id"])
            if (
                (load["kind"], load["reading"]) == (self.kind, self.reading)
                and in_use
                and (is_whole or not replace)
            ):
                return load["load_id"]
        return None

    def first_part(self) -> int | None:
        """A load of this file from when only its beginning had arrived."""
        for load in self.loads:
            is_shorter = load["name"] == self.path.name and load["size"] < self.stamp[0]
            if is_shorter and self.is_in_use(load) and sha256(self.path, load["size"]) == load["sha256"]:
                return load["load_id"]
        return None

    def admit(self, replace: bool = False, completes: int | None = None) -> int:
        try:
            return self._admit(replace, completes)
        except InputError as error:
            if stamp(self.path) != self.stamp:
                raise still_arriving(self.path) from None
            raise InputError(f"{error}\nNothing from {self.path.name} was stored.") from None

    def _admit(self, replace: bool, completes: int | None) -> int:
        staged = stage_snapshot(self.database, self.settings, self.path, self.declared, self.is_history)
        if stamp(self.path) != self.stamp:
            raise still_arriving(self.path)
        admitted = pass_gate(staged, self.settings, is_snapshot=True)
        own = {
            load["load_id"]
            for load in self.same_file()
            if load["kind"] == self.kind and load["reading"] != self.reading
        }
        months = months_to_store(admitted, self.stored, self.is_history, replace, own, completes)
        if not self.is_history:
            changes = check_changes(self.database, staged, self.stored, self.settings.quality)
            admitted = amended(admitted, findings=admitted.findings + changes)
        load = _described(self.path, self.kind, self.digest, self.reading) | {"completes": completes}
        with self.database.transaction():
            load_id = store(admitted, months, load)
            replaced = displaced(self.stored, months, self.is_history)
            add_snapshots(
                self.database, load_id, {m: staged.months[m] for m in months}, self.is_history, replaced
            )
            audit_load(self.database, load_id, replaced)
        return load_id


def development_load(workspace: Workspace, path: Path) -> int:
    """The stored copy of a development file."""
    load_id = _development_load(workspace, path)
    if isinstance(workspace.engine, SparkAccounts):
        workspace.engine.send(load_id)
    return load_id


def _development_load(workspace: Workspace, path: Path) -> int:
    database, settings = workspace.database, workspace.settings
    load = _described(path, "development", sha256(path), reading(development_layout(settings), settings))
    for load_id, stored in loads(database).items():
        if all(stored[key] == load[key] for key in ("kind", "sha256", "reading")):
            return load_id
    admitted = pass_gate(stage_development(database, settings, path), settings, is_snapshot=False)
    with database.transaction():
        load_id = store(admitted, [], load)
        audit_load(database, load_id, [])
    receipt(workspace, load_id, is_new=True)
    return load_id


def _described(path: Path, kind: str, digest: str, how_read: Figures) -> Row:
    size, modified = stamp(path)
    return {
        "kind": kind,
        "name": path.name,
        "sha256": digest,
        "size": size,
        "modified": modified,
        "reading": how_read,
    }
