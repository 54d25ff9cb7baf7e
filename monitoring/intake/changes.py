"""The gate's checks against the month before: what a broken export looks like when every row is valid."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import partial

from monitoring.errors import InputError
from monitoring.intake.findings import GateFinding
from monitoring.intake.staging import Staged
from monitoring.intake.turnover import STAGED, SnapshotSeries, Turnover
from monitoring.intake.validator import validate
from monitoring.months import Month
from monitoring.results import Note
from monitoring.settings.operations import Quality
from monitoring.warehouse.snapshots import MonthProfile, Snapshot, profile_of, rows_of
from monitoring.warehouse.sqltext import quote

CHECKS = ("row_count", "repeat", "returned", "reused", "renumbered", "missing_share", "constant", "rescaled")
# In fewer values than this, a column can be constant or of another size by chance.
MIN_VALUES = 20


@dataclass(frozen=True)
class _Change:
    check: str
    month: Month
    size: float
    # It quotes no row's value.
    detail: str
    column: str | None = None


def check_changes(series: SnapshotSeries, staged: Staged, months: list[Month]) -> list[GateFinding]:
    """Of the months that are about to be stored."""

    def profile(snapshot: Snapshot) -> MonthProfile:
        is_staged = snapshot.load_id == STAGED
        return staged.months[snapshot.month] if is_staged else profile_of(series.database, snapshot)

    def same_rows(now: Snapshot, before: Snapshot) -> bool:
        return staged.same_rows(now.month, before.month if before.load_id == STAGED else before)

    headings = {alias: field.heading for alias, field in staged.fields.items()}
    changes = [
        change
        for step in series.turnover(months)
        for change in _changes(series, step, headings, profile, same_rows)
    ]
    return _judge(staged.name, changes, series.settings.quality, series.settings.quality.refuse)


def check_again(series: SnapshotSeries, snapshot: Snapshot, headings: Mapping[str, str]) -> list[GateFinding]:
    """Of a stored month, against the one that is now before it. Nothing is refused any longer."""

    def same_rows(now: Snapshot, before: Snapshot) -> bool:
        stored = {name.lower() for name in series.engine.columns("snapshot_rows")} - {"month"}
        columns = ", ".join(quote(alias) for alias in headings if alias.lower() in stored)
        first, second = (f"select {columns} from {rows_of(each)}" for each in (now, before))
        return not series.engine.fetch(f"select 1 from ({first} except {second}) limit 1")

    changes = [
        change
        for step in series.turnover([snapshot.month])
        for change in _changes(series, step, headings, partial(profile_of, series.database), same_rows)
    ]
    return _judge("", changes, series.settings.quality, refusing=())


def _changes(
    series: SnapshotSeries,
    step: Turnover,
    headings: Mapping[str, str],
    profile: Callable[[Snapshot], MonthProfile],
    same_rows: Callable[[Snapshot, Snapshot], bool],
) -> Iterator[_Change]:
    month, previous = step.now.month, step.before.month
    if "opened" in headings:
        said = f"new loans have the numbers of earlier ones, and count as accounts of their own ({step.reused:,})"
        yield _Change("reused", month, step.reused, said)
    signs = [each.detail for each in series.signs(step)]
    yield _Change("renumbered", month, len(signs), "; ".join(signs) + ", as if they were renumbered")
    # A history holds closed accounts, so its size and its columns say nothing of the next month's.
    if step.before.is_history:
        return
    now, then = profile(step.now), profile(step.before)
    counts = f"{now['rows']:,} rows, against {then['rows']:,} in {previous}"
    yield _Change("row_count", month, abs(now["rows"] / then["rows"] - 1), counts)
    repeats = now["rows"] == then["rows"] and same_rows(step.now, step.before)
    yield _Change("repeat", month, repeats, f"every row is the same as in {previous}")
    said = f"accounts that were absent from {previous} have come back ({step.returned:,})"
    yield _Change("returned", month, step.returned, said)
    yield from _column_changes(headings, month, previous, now, then)


def _column_changes(
    headings: Mapping[str, str], month: Month, previous: Month, now: MonthProfile, then: MonthProfile
) -> Iterator[_Change]:
    for alias, new in now["columns"].items():
        if (old := then["columns"].get(alias)) is None:
            continue
        heading = headings[alias]
        column = f'column "{heading}"'
        before, after = 1 - old["filled"] / then["rows"], 1 - new["filled"] / now["rows"]
        mean = (before + after) / 2
        margin = 3 * math.sqrt(mean * (1 - mean) * (1 / then["rows"] + 1 / now["rows"]))
        moved = abs(after - before) if abs(after - before) > margin else 0
        shares = f"{column} is {after:.0%} missing, against {before:.0%} in {previous}"
        yield _Change("missing_share", month, moved, shares, heading)
        if min(old["filled"], new["filled"]) < MIN_VALUES:
            continue
        flat = bool(new["constant"]) and not old["constant"]
        yield _Change("constant", month, flat, f"{column} has one value, but varied in {previous}", heading)
        if new["size"] and old["size"]:
            ratio = new["size"] / old["size"]
            times = f"{column} is typically {float(f'{ratio:.3g}'):,g} times its size in {previous}"
            yield _Change("rescaled", month, max(ratio, 1 / ratio), times, heading)


def _judge(
    name: str, changes: list[_Change], quality: Quality, refusing: Collection[str]
) -> list[GateFinding]:
    if not changes:
        return []
    import pandas as pd

    limits = {
        "row_count": quality.row_change,
        "missing_share": quality.missing_change,
        "rescaled": quality.scale_change,
    }
    # One expectation for all, since each takes far longer to set up than to run.
    frame = pd.DataFrame({"excess": [float(each.size) - limits.get(each.check, 0) for each in changes]})
    [result] = validate(frame, [("expect_column_values_to_be_between", {"column": "excess", "max_value": 0})])
    beyond, findings = [changes[position] for position in result.result["unexpected_index_list"]], []
    for check in sorted({change.check for change in changes}, key=CHECKS.index):
        action = "refuse" if check in refusing else "warn"
        failed = [each for each in beyond if each.check == check]
        if failed and action == "refuse":
            raise InputError(
                f"{name}, {failed[0].month}: {failed[0].detail}.\n"
                f'Correct the file, or take "{check}" out of quality.refuse.'
            )
        findings += [
            GateFinding.failure(check, action, Note.plain(each.detail), column=each.column, month=each.month)
            for each in failed
        ]
        # A pass is kept too, since the file's other months did not fail.
        findings.append(GateFinding.success(check, action))
    return findings
