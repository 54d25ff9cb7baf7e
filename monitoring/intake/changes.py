"""The gate's checks against the month before: what a broken export looks like when every row is valid."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

from monitoring.errors import InputError
from monitoring.intake.findings import GateFinding
from monitoring.intake.staging import Staged
from monitoring.intake.store import AccountStore
from monitoring.intake.validator import validate
from monitoring.months import Month
from monitoring.results import Note
from monitoring.settings.operations import Quality
from monitoring.warehouse.snapshots import MonthProfile, Snapshot, profile_of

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


def check_changes(
    store: AccountStore, staged: Staged, stored: list[Snapshot], quality: Quality
) -> list[GateFinding]:
    """`stored` is the snapshots that will stay. A history holds closed accounts, so no month is compared with it."""
    kept = {each.month: each for each in stored if not each.is_history and each.month not in staged.months}
    order = sorted([*kept, *staged.months])
    steps = [(month, previous) for previous, month in itertools.pairwise(order) if month in staged.months]
    if not steps:
        return []
    returned = _returned(store, [step for step in steps if step[1] > order[0]], list(kept.values()))
    changes = []
    for month, previous in steps:
        now = staged.months[month]
        then = profile_of(store.database, kept[previous]) if previous in kept else staged.months[previous]
        repeats = now["rows"] == then["rows"] and staged.same_rows(month, kept.get(previous, previous))
        back = returned.get(str(month), 0)
        counts = f"{now['rows']:,} rows, against {then['rows']:,} in {previous}"
        changes += [
            _Change("row_count", month, abs(now["rows"] / then["rows"] - 1), counts),
            _Change("repeat", month, repeats, f"every row is the same as in {previous}"),
            _Change(
                "returned",
                month,
                back,
                f"accounts that were absent from {previous} have come back ({back:,})",
            ),
            *_column_changes(staged, month, previous, now, then),
        ]
    return _judge(staged.name, changes, quality)


def _returned(store: AccountStore, steps: list[tuple[Month, Month]], kept: list[Snapshot]) -> dict[str, int]:
    if not steps:
        return {}
    earlier = [each for each in kept if each.month < steps[-1][0]]
    store.require(earlier)
    rows = store.engine.rows("intake/returned", steps=steps, stored=earlier)
    return {row["month"]: row["accounts"] for row in rows}


def _column_changes(
    staged: Staged, month: Month, previous: Month, now: MonthProfile, then: MonthProfile
) -> Iterator[_Change]:
    for alias, new in now["columns"].items():
        if (old := then["columns"].get(alias)) is None:
            continue
        heading = staged.fields[alias].heading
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


def _judge(name: str, changes: list[_Change], quality: Quality) -> list[GateFinding]:
    import pandas as pd

    limits = {
        "row_count": quality.row_change,
        "missing_share": quality.missing_change,
        "rescaled": quality.scale_change,
    }
    checks = list(dict.fromkeys(change.check for change in changes))
    frame = pd.DataFrame([{change.check: float(change.size)} for change in changes])
    expectations = [
        ("expect_column_values_to_be_between", {"column": check, "max_value": limits.get(check, 0)})
        for check in checks
    ]
    findings = []
    for check, result in zip(checks, validate(frame, expectations), strict=True):
        action = "refuse" if check in quality.refuse else "warn"
        failed = [changes[position] for position in result.result["unexpected_index_list"]]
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
