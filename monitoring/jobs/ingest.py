"""Check snapshots and store them."""

import logging
from pathlib import Path

from monitoring.errors import InputError, SettingsError
from monitoring.files import sha256
from monitoring.intake.dating import declared_month, month_in_name
from monitoring.intake.layout import development_layout, snapshot_layout
from monitoring.intake.staging import pass_gate, stage_development, stage_snapshot, store
from monitoring.jobs.workspace import PathLike, Workspace, open_workspace
from monitoring.months import Month, in_words
from monitoring.progress import progress
from monitoring.results import Figures
from monitoring.warehouse.snapshots import current_snapshots, loads

log = logging.getLogger(__name__)


def ingest(
    workspace: PathLike, *files: PathLike, month: str | None = None, history: bool = False
) -> list[Figures]:
    """Check and store snapshots, each whole or not at all. Returns what became of each file."""
    given = Month.parse(month) if month else None
    with open_workspace(workspace) as opened:
        if history and not opened.settings.outcome.default_date:
            raise SettingsError(
                "--history needs outcome.default_date: one extract cannot show when arrears began."
            )
        return [ingest_file(opened, Path(file), given, history) for file in progress(files, "Ingesting")]


def ingest_inbox(workspace: Workspace) -> None:
    inbox = workspace.folder / "inbox"
    files = [path for path in inbox.glob("*") if path.is_file() and not path.name.startswith(".")]
    for path in progress(
        sorted(files, key=lambda path: (month_in_name(path) or Month(0), path.name)), "Ingesting"
    ):
        ingest_file(workspace, path, None, is_history=False)


def ingest_file(workspace: Workspace, path: Path, given: Month | None, is_history: bool) -> Figures:
    try:
        return _ingest(workspace, path, given, is_history)
    except InputError as error:
        raise InputError(f"{error}\nNothing from {path.name} was stored.") from None


def _ingest(workspace: Workspace, path: Path, given: Month | None, is_history: bool) -> Figures:
    database, settings = workspace.database, workspace.settings
    digest, declared = sha256(path), declared_month(path, given)
    stored = current_snapshots(database)
    for load_id, load in loads(database).items():
        months = [each.month for each in stored if each.load_id == load_id]
        if load["sha256"] == digest and months and (declared is None or months == [declared]):
            return {"file": path.name, "months": list(map(str, months)), "stored": False} | load["summary"]
    staged = stage_snapshot(database, settings, path, declared, is_history)
    rules, findings = pass_gate(database, settings, staged)
    taken = [
        each.month
        for each in stored
        for month in staged.months
        if each.covers(month) or (is_history and each.month < month)
    ]
    if taken:
        raise InputError(f"{path.name}: a different file is already stored for {in_words(taken)}.")
    reading = {alias: wanted.name for alias, wanted in snapshot_layout(settings).items()}
    load = {
        "kind": "history" if is_history else "snapshot",
        "name": path.name,
        "sha256": digest,
        "reading": reading,
    }
    with database.transaction():
        load_id, summary = store(database, staged, rules, findings, load)
        for month, rows in staged.months.items():
            aside = len(database.select("set_aside", "line", load_id=load_id, month=str(month)))
            database.insert(
                "snapshots",
                load_id=load_id,
                month=str(month),
                is_history=is_history,
                accounts=rows - aside,
                set_aside=aside,
            )
    log.info("%s: stored %s rows for %s.", path.name, f"{summary['rows']:,}", in_words(list(staged.months)))
    return {"file": path.name, "months": list(map(str, staged.months)), "stored": True} | summary


def development_load(workspace: Workspace, path: Path) -> int:
    """The stored copy of a development file."""
    database, settings = workspace.database, workspace.settings
    reading = {alias: wanted.name for alias, wanted in development_layout(settings).items()}
    load = {"kind": "development", "name": path.name, "sha256": sha256(path), "reading": reading}
    for load_id, stored in loads(database).items():
        if all(stored[key] == value for key, value in load.items()):
            return load_id
    staged = stage_development(database, settings, path)
    rules, findings = pass_gate(database, settings, staged)
    with database.transaction():
        return store(database, staged, rules, findings, load)[0]
