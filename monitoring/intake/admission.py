"""One ingest, for any engine: whether a source is new, whether it passes, and what it replaces."""

import functools
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from monitoring.errors import InputError
from monitoring.files import sha256
from monitoring.intake.arrival import Stamp, stamp, still_arriving
from monitoring.intake.changes import check_changes
from monitoring.intake.corrections import displaced, months_to_store
from monitoring.intake.dating import check_leap, check_months, declared_month
from monitoring.intake.findings import GateFinding, LoadSummary, stored_summary
from monitoring.intake.gate import pass_gate
from monitoring.intake.identity import series_with
from monitoring.intake.layout import development_layout, reading, snapshot_layout
from monitoring.intake.local.staged import stage_development
from monitoring.intake.renumbering import Renumbering, store_renumbering
from monitoring.intake.respelling import find_respellings
from monitoring.intake.staging import Staged
from monitoring.intake.store import AccountStore, Extract
from monitoring.intake.turnover import STAGED
from monitoring.months import Month
from monitoring.settings import Settings
from monitoring.warehouse.database import Database, Row, now
from monitoring.warehouse.renumberings import tables_behind
from monitoring.warehouse.seals import digest
from monitoring.warehouse.snapshots import (
    Load,
    Snapshot,
    add_snapshots,
    audit_load,
    current_snapshots,
    loads,
    months_of,
    snapshot_loads,
)


class Admission:
    """One source of snapshots, and what is already stored of it."""

    def __init__(
        self,
        store: AccountStore,
        settings: Settings,
        extract: Extract,
        given: Month | None,
        is_history: bool,
        tables: Sequence[Renumbering] = (),
    ) -> None:
        self.store, self.database, self.settings = store, store.database, settings
        self.extract, self.is_history, self.tables = extract, is_history, tables
        self.stamp = self._stamp()
        self.declared = declared_month(Path(extract.name), given)
        self.reading = reading(snapshot_layout(settings), settings)
        self.kind = "history" if is_history else "snapshot"
        self.loads, self.stored = snapshot_loads(self.database), current_snapshots(self.database)

    @functools.cached_property
    def digest(self) -> str:
        """A file's SHA-256, or else one that is the same for the same rows, however they are split into parts."""
        return self.extract.sha256() or digest(
            {str(month): each for month, each in self._staged.fingerprints.items()}
        )

    def loads_of(self, content: str) -> list[Load]:
        """Earlier loads with this digest for this month. For another month, they are another snapshot."""
        return [load for load in self.loads if load.sha256 == content and self._is_for_this_month(load)]

    def in_use(self, load: Load) -> list[Month]:
        return [each.month for each in self.stored if each.load_id == load.load_id]

    def already_stored(self, replace: bool) -> int | None:
        """The load that makes storing this source again pointless."""
        for load in self.loads_of(self.digest):
            in_use = self.in_use(load)
            if not in_use or load.kind != self.kind or self._reads_anew(load):
                continue
            is_whole = in_use == months_of(self.database, load.load_id)
            if not replace or (is_whole and not self.extract.has_moved(load)):
                return load.load_id
        return None

    def first_part(self) -> Load | None:
        """A load of this file from when only its beginning had arrived."""
        for load in self.loads:
            is_shorter = load.name == self.extract.name and load.size < self.stamp.size
            if is_shorter and self.in_use(load) and self.extract.sha256(load.size) == load.sha256:
                return load
        return None

    def admit(self, replace: bool = False, completes: int | None = None, may_leap: bool = True) -> int:
        """Check the source, and store it as a new load."""
        content, staged = self.digest, self._staged
        with self._refusing():
            findings = pass_gate(staged, self.settings, is_snapshot=True)
            months = months_to_store(
                staged,
                self.stored,
                is_history=self.is_history,
                replace=replace,
                rereading={load.load_id for load in self.loads if self._rereads(load)},
                moved={load.load_id for load in self.loads if replace and self.extract.has_moved(load)},
                completes=completes,
            )
            replaced = displaced(self.stored, months, self.is_history)
            check_leap(staged.name, months, self.stored, may_leap)
            series = series_with(
                self.store,
                self.settings,
                staged,
                months,
                self.stored,
                replaced,
                is_history=self.is_history,
                tables=self.tables,
            )
            findings += check_changes(series, staged, months)
            load = {"kind": self.kind, "sha256": content, "reading": self.reading, "completes": completes}
            new = [each for each in series.snapshots if each.load_id == STAGED]
            # A month that comes before all others is not searched for reused numbers.
            redates = any(each.redated for each in series.turnover(months)) or (
                series.snapshots[0] in new and len(series.snapshots) > len(new)
            )
            respelt = find_respellings(self.store, self.settings, staged, series.snapshots)
            return _record(
                self.database,
                staged,
                findings,
                load | self.stamp._asdict(),
                new,
                replaced,
                self.tables,
                {"redates": redates} | ({"respelt": respelt} if respelt else {}),
            )

    @functools.cached_property
    def _staged(self) -> Staged:
        with self._refusing():
            staged = self.extract.stage(self.settings, self.declared, self.is_history)
            self._require_unchanged()
            # A month column with nothing readable in it is left to the gate, which names the line.
            if staged.months:
                check_months(staged.name, self.declared, list(staged.months), self.is_history)
        return staged

    def _is_for_this_month(self, load: Load) -> bool:
        return self.declared in (None, *months_of(self.database, load.load_id))

    def _reads_anew(self, load: Load) -> bool:
        """Whether it was read under other settings, or without a table of new numbers that is now given."""
        own = tables_behind(each for each in self.stored if each.load_id == load.load_id)
        return load.reading != self.reading or any(each.table_id not in own for each in self.tables)

    def _rereads(self, load: Load) -> bool:
        """Whether it is of these very rows under other settings, so that a new reading takes its place."""
        if load.kind != self.kind or not self._reads_anew(load) or not self.in_use(load):
            return False
        return self._is_for_this_month(load) and self.extract.has_rows_of(load, self.in_use(load))

    def _stamp(self) -> Stamp:
        path = self.extract.path
        return stamp(path) if path and path.exists() else Stamp(0, 0)

    def _require_unchanged(self) -> None:
        if self._stamp() != self.stamp:
            raise still_arriving(self.extract.name) from None

    @contextmanager
    def _refusing(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            # Half a file is no fault of the file's.
            self._require_unchanged()
            kept = "registered" if self.store.is_in_place else "stored"
            raise InputError(f"{error}\nNothing from {self.extract.name} was {kept}.") from None


def admit_development(store: AccountStore, settings: Settings, path: Path) -> tuple[int, bool]:
    """The load that holds a development file, and whether it is new."""
    database, how_read = store.database, reading(development_layout(settings), settings)
    load = {"kind": "development", "sha256": sha256(path), "reading": how_read}
    for load_id, stored in loads(database).items():
        if all(getattr(stored, key) == value for key, value in load.items()):
            return load_id, False
    staged = stage_development(database, settings, path)
    findings = pass_gate(staged, settings, is_snapshot=False)
    respelt = find_respellings(store, settings, staged, current_snapshots(database))
    found = {"respelt": respelt} if respelt else {}
    return _record(database, staged, findings, load | stamp(path)._asdict(), against_others=found), True


def _record(
    database: Database,
    staged: Staged,
    findings: list[GateFinding],
    load: Row,
    new: Sequence[Snapshot] = (),
    replaced: Sequence[Snapshot] = (),
    tables: Sequence[Renumbering] = (),
    against_others: Row | None = None,
) -> int:
    """`against_others` is what the rows showed beside those already stored."""
    with database.transaction():
        load_id = max(loads(database), default=0) + 1
        kept = staged.store(load_id, [each.month for each in new])
        set_aside = sum(kept.set_aside.values())
        summary = stored_summary(
            LoadSummary(rows=kept.rows, set_aside=set_aside, assumed=staged.notes, checks=findings)
        )
        summary |= against_others or {}
        if kept.source:
            summary["source"] = kept.source
        database.insert("loads", load_id=load_id, name=staged.name, stored_at=now(), summary=summary, **load)
        for table in tables:
            store_renumbering(database, table)
        add_snapshots(
            database, load_id, {each: staged.months[each.month] for each in new}, kept.set_aside, replaced
        )
        audit_load(database, load_id, replaced, [each.name for each in tables])
    return load_id
