"""Check the audit trail and what it sealed, and recompute every stored result."""

import json
import math
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from monitoring.errors import SourceError
from monitoring.measure.holdout import head_to_head
from monitoring.months import Month
from monitoring.progress import progress
from monitoring.results import Figures, rounded
from monitoring.settings import Settings
from monitoring.warehouse import audit, ledger
from monitoring.warehouse.database import Row
from monitoring.warehouse.seals import Seals, every_seal
from monitoring.warehouse.snapshots import as_they_were, current_snapshots, wrongly_current
from monitoring.workspace.champion import first_version_then
from monitoring.workspace.month import MonthJob
from monitoring.workspace.workspace import MACHINE_FAULTS, PathLike, Workspace, open_accounts


def verify(workspace: PathLike, *, spark: Any = None) -> Figures:
    """Returns `ok`, the `faults` found, each naming its place, and the trail's `head` hash. Changes nothing."""
    with (
        open_accounts(workspace, spark) as found,
        tempfile.TemporaryDirectory(prefix="scorewatch-") as scratch,
    ):
        # The workspace's cache is among the things to be checked, so nothing is taken from it.
        opened = found.caching_in(Path(scratch))
        database = opened.database
        entries = audit.trail(database)
        faults = [*audit.broken_links(entries), *_broken_seals(entries, every_seal(database))]
        faults += [
            f"The snapshot in use for {month} is not the last one ingested."
            for month in wrongly_current(database)
        ]
        faults += _edited_files(opened)
        faults += opened.store.changed_sources(current_snapshots(database))
        stored = database.select("results", "month, revision, loads")
        for row in progress(stored, "Recomputing results"):
            faults += _recompute(opened, row)
    head = entries[-1]["hash"] if entries else None
    return {"ok": not faults, "faults": faults, "results": len(stored), "entries": len(entries), "head": head}


def _broken_seals(entries: list[Row], found: Seals) -> Iterator[str]:
    sealed = {place: (seal, entry["sequence"]) for entry in entries for place, seal in entry["seals"].items()}
    for place, (seal, sequence) in sealed.items():
        if found.get(place) != seal:
            change = "Altered" if place in found else "Removed"
            yield f"{change} since audit entry {sequence}: {place}."
    yield from (f"Stored, but not in the audit trail: {place}." for place in found if place not in sealed)


def _edited_files(workspace: Workspace) -> Iterator[str]:
    for month, entry in ledger.entries(workspace.database).items():
        path = workspace.reports(month) / "result.json"
        if entry.published and path.exists():
            try:
                is_same = json.loads(path.read_bytes()) == ledger.result(
                    workspace.database, month, entry.revision
                )
            except ValueError:
                is_same = False
            if not is_same:
                yield f"reports/{month}/result.json differs from the stored result. Run that month to write it again."


def _recompute(workspace: Workspace, row: Row) -> list[str]:
    """From the snapshots, settings and models that the result was made with, whatever has changed since."""
    month, place = Month.parse(row["month"]), f"The result for {row['month']}, revision {row['revision']},"
    try:
        stored = ledger.result(workspace.database, month, row["revision"])
        then = replace(workspace, settings=Settings.model_validate(stored["provenance"]["settings"]))
        with as_they_were(workspace.database, row["loads"]):
            job = MonthJob(
                then, month, first_version_then(then, month, stored["provenance"]["baseline_as_of"])
            )
            again = job.figures(stored["trigger"]["undecided"])
            del again["warnings"]
            # A challenger that a restatement carried over is tested under the revision that built it.
            if (refresh := stored["refresh"]) and list(job.version(refresh["challenger"]).snapshots) == row[
                "loads"
            ]:
                again["refresh"] = _retest(job, refresh)
    except SourceError as error:
        return [f"{place} cannot be recomputed. {str(error).splitlines()[0]}"]
    except MACHINE_FAULTS:
        raise
    except Exception as error:
        # An edit can leave a record in any shape at all.
        return [f"{place} cannot be recomputed ({type(error).__name__}: {str(error).splitlines()[0]})."]
    return [f"{place} has {difference}." for difference in _differences(stored, rounded(again), "")][:3]


def _retest(job: MonthJob, refresh: Figures) -> Figures:
    first, last = map(Month.parse, refresh["holdout"])
    holdout = job.portfolio.sample(
        [each for each in first.through(last) if str(each) not in refresh["holdout_left_out"]]
    )
    return head_to_head(holdout, job.champion_in(job.month).model, job.version(refresh["challenger"]).model)


def _differences(stored: Any, again: Any, path: str) -> Iterator[str]:
    """Keys that only one side has are passed over: a later release adds figures."""
    if isinstance(stored, dict) and isinstance(again, dict):
        for key in (key for key in again if key in stored):
            yield from _differences(stored[key], again[key], f"{path}.{key}".lstrip("."))
    elif isinstance(stored, list) and isinstance(again, list) and len(stored) == len(again):
        for position, pair in enumerate(zip(stored, again, strict=True)):
            yield from _differences(*pair, f"{path}[{position}]")
    elif stored != again and not _close(stored, again):
        yield f"{path} = {str(stored)[:60]}, but the data give {str(again)[:60]}"


def _close(stored: Any, again: Any) -> bool:
    """Another processor or library may differ in the last digits."""
    numbers = isinstance(stored, int | float) and isinstance(again, int | float)
    return numbers and math.isclose(stored, again, rel_tol=1e-9, abs_tol=1e-9)
