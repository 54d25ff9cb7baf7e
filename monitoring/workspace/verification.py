"""The faults that `verify` looks for: broken seals, edited files, and results that the data do not give."""

import json
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from monitoring.challenger.holdout import head_to_head
from monitoring.challenger.result import HoldoutTest, Refresh
from monitoring.checks import all_checks, shadow
from monitoring.checks.assessment import assess_month, measure_month
from monitoring.checks.colours import FIRST_RULES, RULES
from monitoring.checks.first_release import FIRST_CHECKS, upgraded
from monitoring.checks.first_rules import as_first_judged
from monitoring.errors import SourceError
from monitoring.intake.private_labels import NOT_SHOWN
from monitoring.month_result import MonthProvenance, MonthResult
from monitoring.months import Month
from monitoring.results import Document, to_document
from monitoring.settings import Settings
from monitoring.warehouse import ledger
from monitoring.warehouse.database import Row
from monitoring.warehouse.registry import FIRST_VERSION
from monitoring.warehouse.seals import Seals
from monitoring.warehouse.snapshots import as_they_were
from monitoring.workspace.champion import first_version_then
from monitoring.workspace.faults import MACHINE_FAULTS
from monitoring.workspace.month import MonthJob
from monitoring.workspace.workspace import Workspace

# Pointers for a reader, which decide no colour. Their rules may improve, so they are sealed but not replayed.
HINTS = ("suspects", "dominant", "fault", "faults", "leavers")
# A label that is withheld today was shown by the first release.
WITHHELD = f"({NOT_SHOWN})"


def broken_seals(entries: list[Row], found: Seals) -> Iterator[str]:
    sealed = {place: (seal, entry["sequence"]) for entry in entries for place, seal in entry["seals"].items()}
    for place, (seal, sequence) in sealed.items():
        if found.get(place, "") != seal:
            change = "Altered" if place in found else "Removed"
            yield f"{change} since audit entry {sequence}: {place}."
    yield from (f"Stored, but not in the audit trail: {place}." for place in found if place not in sealed)


def edited_files(workspace: Workspace) -> Iterator[str]:
    # Not from `ledger.entries`, which could not read a summary that has been edited.
    stored = workspace.database.select("results", "month, revision, published")
    for row in {row["month"]: row for row in sorted(stored, key=lambda row: row["revision"])}.values():
        month = Month.parse(row["month"])
        path = workspace.reports(month) / "result.json"
        if row["published"] and path.exists():
            try:
                is_same = json.loads(path.read_bytes()) == ledger.document(
                    workspace.database, month, row["revision"]
                )
            except ValueError:
                is_same = False
            if not is_same:
                yield f"reports/{month}/result.json differs from the stored result. Run that month to write it again."


def recompute(workspace: Workspace, row: Row) -> list[str]:
    """From the snapshots, settings and models that the result was made with, whatever has changed since."""
    month, place = Month.parse(row["month"]), f"The result for {row['month']}, revision {row['revision']},"
    try:
        stored = upgraded(ledger.document(workspace.database, month, row["revision"]))
        if stored.get("rules", FIRST_RULES) > RULES:
            return [f"{place} was judged by a later release's rules. Upgrade Scorewatch to verify it."]
        with as_they_were(workspace.database, row["loads"]):
            again = _measured_again(workspace, month, MonthResult.from_document(stored), row["loads"])
    except SourceError as error:
        return [f"{place} cannot be recomputed. {str(error).splitlines()[0]}"]
    except MACHINE_FAULTS:
        raise
    except Exception as error:
        # An edit can leave a record in any shape at all.
        return [f"{place} cannot be recomputed ({type(error).__name__}: {str(error).splitlines()[0]})."]
    return [f"{place} has {difference}." for difference in _differences(stored, again, "")][:3]


def _measured_again(workspace: Workspace, month: Month, stored: MonthResult, loads: list[str]) -> Document:
    made = stored.provenance
    if not isinstance(made, MonthProvenance):
        raise KeyError("baseline_as_of")
    then = replace(
        workspace,
        settings=Settings.model_validate(made.settings),
        tells_loans_apart=stored.rules > FIRST_RULES,
    )
    job = MonthJob(then, month, first_version_then(then, month, made.baseline_as_of))
    # A check that was added since could change the colour, and its tests would change Holm's correction.
    known = {*FIRST_CHECKS, *stored.figures.by_key}
    checks = [check for check in all_checks() if check.is_recomputed and check.key in known]
    # Not from the trigger, which a restatement may have carried over from the revision before.
    in_shadow = stored.figures.of(shadow.CHECK)
    samples = job.samples(in_shadow.challenger if in_shadow else None)
    if stored.rules == FIRST_RULES:
        again = as_first_judged(measure_month(samples, checks), samples)
    else:
        assessed = assess_month(samples, checks)
        again = {"status": assessed.status, "checks": assessed.colours, **assessed.results.by_key}
    # A challenger that a restatement carried over is tested under the revision that built it.
    if stored.refresh and list(job.version(stored.refresh.challenger).snapshots) == loads:
        tested = replace(then, tells_loans_apart=job.version(stored.refresh.challenger).tells_loans_apart)
        if tested.tells_loans_apart != then.tells_loans_apart:
            job = MonthJob(tested, month, job.version(FIRST_VERSION))
        again["refresh"] = _retest(job, stored.refresh)
    return to_document(again)


def _retest(job: MonthJob, refresh: Refresh) -> HoldoutTest:
    first, last = map(Month.parse, refresh.holdout)
    holdout = job.portfolio.sample(
        [each for each in first.through(last) if str(each) not in refresh.holdout_left_out]
    )
    champion, challenger = job.champion_in(job.month), job.version(refresh.challenger)
    return head_to_head(holdout, champion.model, challenger.model, job.settings.terms)


def _differences(stored: Any, again: Any, path: str) -> Iterator[str]:
    """Keys that only one side has are passed over: a later release adds figures."""
    if isinstance(stored, dict) and isinstance(again, dict):
        for key in (key for key in again if key in stored and not _is_hint(key, path)):
            yield from _differences(stored[key], again[key], f"{path}.{key}".lstrip("."))
    elif isinstance(stored, list) and isinstance(again, list) and len(stored) == len(again):
        for position, pair in enumerate(zip(stored, again, strict=True)):
            yield from _differences(*pair, f"{path}[{position}]")
    elif stored != again and not _close(stored, again) and not str(again).endswith(WITHHELD):
        yield f"{path} = {_brief(stored)}, but the data give {_brief(again)}"


def _is_hint(key: str, path: str) -> bool:
    """A lender's column may have the name of one."""
    return key in HINTS and not path.endswith(
        ("characteristics", "information_value", "segments", "fairness")
    )


def _brief(value: object) -> str:
    return text if len(text := str(value)) <= 60 else f"{text[:59]}…"


def _close(stored: Any, again: Any) -> bool:
    """Another processor or library may differ in the last digits."""
    numbers = isinstance(stored, int | float) and isinstance(again, int | float)
    return numbers and math.isclose(stored, again, rel_tol=1e-9, abs_tol=1e-9)
