"""Taking sources into an open workspace: one that is named, the inbox, or a development file."""

import contextlib
import logging
import shlex
from collections.abc import Sequence
from pathlib import Path

from monitoring.files import sha256
from monitoring.intake.admission import Admission, admit_development
from monitoring.intake.arrival import inbox_sources, stamp, wait_until_whole, why_passed_over
from monitoring.intake.dating import month_in_name
from monitoring.intake.layout import lacking
from monitoring.intake.renumbering import Renumbering
from monitoring.intake.store import Extract
from monitoring.months import Month, in_words
from monitoring.progress import progress
from monitoring.warehouse.snapshots import Load, current_snapshots, months_of, snapshot_loads
from monitoring.warehouse.withdrawals import withdrawals
from monitoring.workspace.receipt import Receipt, receipt
from monitoring.workspace.workspace import Workspace

log = logging.getLogger(__name__)


def ingest_extract(
    workspace: Workspace,
    extract: Extract,
    given: Month | None,
    is_history: bool,
    replace: bool,
    tables: Sequence[Renumbering],
) -> Receipt:
    path = extract.path
    if path and path.exists() and path.parent.resolve() == workspace.inbox.resolve():
        wait_until_whole(path)
    admission = Admission(workspace.store, workspace.settings, extract, given, is_history, tables)
    load_id = admission.already_stored(replace)
    return receipt(workspace, load_id or admission.admit(replace), is_new=not load_id)


def ingest_inbox(workspace: Workspace) -> None:
    """Sources stay in the inbox. One that has been stored is passed over, even if it was corrected since."""
    for path in progress(
        inbox_sources(workspace.inbox, workspace.settings.columns.account, announce=True), "Ingesting"
    ):
        _ingest_if_new(workspace, path)


def _ingest_if_new(workspace: Workspace, path: Path) -> None:
    store, settings = workspace.store, workspace.settings
    same_name = [load for load in snapshot_loads(workspace.database) if load.name == path.name]
    untouched = [load for load in same_name if _is_untouched(path, load)]
    if not untouched:
        wait_until_whole(path)
    extract = store.locate(path)
    given, is_history = extract.repeated_options((untouched or same_name)[-1]) if same_name else (None, False)
    admission = Admission(store, settings, extract, given, is_history)
    earlier = admission.loads_of(untouched[-1].sha256 if untouched else admission.digest)
    # It is read again only if the settings now ask for more columns of it.
    if earlier and (
        extract.has_moved(earlier[-1])
        or not (admission.in_use(earlier[-1]) and lacking(settings, earlier[-1]))
    ):
        receipt(workspace, earlier[-1].load_id, is_new=False)
        if notice := withdrawal_notice(workspace, path, earlier[-1]):
            log.warning("%s", notice)
        return
    part = admission.first_part()
    if part and part.kind == "history":
        admission = Admission(store, settings, extract, given, True)
    load_id = admission.admit(
        completes=part.load_id if part else None, may_leap="leap" in settings.quality.allow
    )
    receipt(workspace, load_id, is_new=True)


def survey_inbox(workspace: Workspace) -> dict[Path, Load | None]:
    """Each source, with the load that stored it or a copy of it, if one has. No engine is started."""
    stored, found = snapshot_loads(workspace.database), {}
    # A registered source is known by its rows, so only its engine could tell a copy.
    is_in_place = bool(workspace.settings.spark.master) or any(load.is_registered for load in stored)
    for path in inbox_sources(workspace.inbox, workspace.settings.columns.account):
        with contextlib.suppress(FileNotFoundError):
            same = [load for load in stored if _is_untouched(path, load)]
            same = same or ([] if is_in_place else _copies(workspace, path, stored))
            found[path] = same[-1] if same else None
    return found


def withdrawal_notice(workspace: Workspace, path: Path, load: Load) -> str | None:
    """For a source in the inbox that is passed over as stored, though a month of it is withdrawn and still absent."""
    database = workspace.database
    own, stored = months_of(database, load.load_id), current_snapshots(database)
    withdrawn = {Month.parse(each.month) for each in withdrawals(database)}.intersection(own)
    if not (absent := [month for month in withdrawn if not any(each.covers(month) for each in stored)]):
        return None
    command = ["scorewatch", "ingest", str(path), "--replace"]
    command += ["--history"] if load.kind == "history" else []
    command += ["--month", str(own[0])] if len(own) == 1 and not month_in_name(path) else []
    return (
        f"{path.name} is passed over, since {in_words(absent)} was withdrawn. Remove it from the inbox or, "
        f"if it is right after all, use: {shlex.join(command)}"
    )


def unread_months(workspace: Workspace) -> list[str]:
    """A sentence on each folder that is passed over, though it is named for a month that nothing else gives."""
    reasons = why_passed_over(workspace.inbox, workspace.settings.columns.account)
    stored = current_snapshots(workspace.database)
    given = {month_in_name(path) for path, reason in reasons.items() if not reason}
    return [
        f"{path.name} is passed over, and {month} is not stored: {reason}."
        for path, reason in reasons.items()
        if path.is_dir() and (month := month_in_name(path)) and month not in given
        if not any(each.covers(month) for each in stored)
    ]


def _copies(workspace: Workspace, path: Path, stored: list[Load]) -> list[Load]:
    # A folder's size changes with a marker that is none of its rows.
    if path.is_file() and all(load.size != stamp(path).size for load in stored):
        return []
    digest, month = sha256(path), month_in_name(path)
    return [
        load
        for load in stored
        if load.sha256 == digest and month in (None, *months_of(workspace.database, load.load_id))
    ]


def _is_untouched(path: Path, load: Load) -> bool:
    return load.name == path.name and (load.size, load.modified) == stamp(path)


def development_load(workspace: Workspace, path: Path) -> int:
    """The stored copy of a development file."""
    load_id, is_new = admit_development(workspace.store, workspace.settings, path)
    if is_new:
        receipt(workspace, load_id, is_new=True)
    workspace.store.require_development(load_id)
    return load_id
