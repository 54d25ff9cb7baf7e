"""Which of the columns without a role describe an account when it is scored."""

from dataclasses import dataclass, field

from monitoring.intake.column_roles import NOT_DESCRIPTIVE, Role, is_protected
from monitoring.intake.guess.columns import ScannedColumn, ScannedFile, month_sql
from monitoring.intake.guess.roles import GuessedRoles
from monitoring.intake.leaks.by_heading import names_an_outcome
from monitoring.intake.leaks.changes import SnapshotChanges, count_changes
from monitoring.intake.leaks.outcome import IMPLAUSIBLE_FOR_A_SCORE, gives_the_outcome_away
from monitoring.intake.leaks.rows import MAX_ROWS, LeakColumn, LeakRows, as_floats
from monitoring.intake.leaks.suspects import find_suspects
from monitoring.intake.reader import Kind


@dataclass
class GuessedCharacteristics:
    numeric: list[str] = field(default_factory=list)
    categorical: list[str] = field(default_factory=list)
    protected: list[str] = field(default_factory=list)
    special: dict[str, list[float]] = field(default_factory=dict)
    # Headings, each with the reason.
    left_out: dict[str, str] = field(default_factory=dict)
    leaks: dict[str, str] = field(default_factory=dict)

    def leave_out(self, heading: str, reason: str) -> None:
        for names in (self.numeric, self.categorical, self.protected):
            names[:] = [name for name in names if name != heading]
        self.special.pop(heading, None)
        self.left_out[heading] = reason


def guess_characteristics(
    cells: ScannedFile, roles: GuessedRoles, is_behavioural: bool = False
) -> GuessedCharacteristics:
    found = GuessedCharacteristics(left_out=dict(cells.unusable))
    free = {column.heading: column for column in roles.free(cells.columns)}
    judged = {name: cells.judge(column, "accounts") for name, column in free.items()}
    for name, column in free.items():
        if not column.filled:
            found.left_out[name] = Role.EMPTY.value
        elif column.kind is not Kind.DATE and is_protected(name, column.different):
            found.protected.append(name)
        elif column.kind is not Kind.DATE and (leak := names_an_outcome(name)):
            found.leaks[name] = leak
        elif reason := _not_descriptive(column, judged[name].role) or (
            is_behavioural and _follows_the_month(cells, roles, column)
        ):
            found.left_out[name] = reason
    settled = {*found.protected, *found.leaks, *found.left_out}
    rows = _drawn(cells, roles, [column for name, column in free.items() if name not in settled])
    for each in find_suspects(rows, lambda name: _changes(cells, roles, free[name]), is_behavioural):
        (found.left_out if each.sign == "moves" else found.leaks)[each.characteristic] = each.reason
    for name, column in free.items():
        if name in found.leaks or name in found.left_out:
            continue
        # Only characteristics get a PSI, so a protected column is listed as one too.
        if name in found.protected or not judged[name].is_number:
            found.categorical.append(name)
        else:
            found.numeric.append(name)
            if codes := special_codes(cells, column):
                found.special[name] = codes
    rows = _drawn(
        cells, roles, [roles.columns[role] for role in ("weight", "score", "pd") if role in roles.columns]
    )
    for name, values in rows.columns.items():
        if leak := gives_the_outcome_away(values, rows, IMPLAUSIBLE_FOR_A_SCORE):
            found.leaks[name] = leak
    return found


def special_codes(cells: ScannedFile, column: ScannedColumn) -> list[float]:
    """A few negatives in a column of amounts, and runs of nines that stand clear of the other values."""
    row = cells.database.rows("intake/guess/special", column=column.sql)[0]
    negatives = row["negatives"] or []
    is_coded = len(negatives) <= 3 and column.different > 4 * len(negatives)
    codes = [value for value in negatives if value.is_integer()] if is_coded else []
    return sorted({int(code) for code in codes + (row["nines"] or [])})


def _not_descriptive(column: ScannedColumn, role: Role) -> str | None:
    if role in NOT_DESCRIPTIVE or role is Role.CONSTANT:
        return role.value
    # A count of accounts "120 pd" is of those past due.
    is_pd = column.suggests("pd") and not (column.is_whole and column.suggests("past"))
    if is_pd or (column.suggests("score") and not column.suggests("bureau")):
        return "it looks like a model's output"
    return None


def _follows_the_month(cells: ScannedFile, roles: GuessedRoles, column: ScannedColumn) -> str | None:
    month = month_sql(roles.columns["month"])
    is_shared = cells.one(f"count(distinct ({month}, {column.sql})) = count(distinct {month})")
    return "it is the same for every account in a month" if is_shared else None


def _drawn(cells: ScannedFile, roles: GuessedRoles, columns: list[ScannedColumn]) -> LeakRows:
    # One snapshot's statuses do not say when each default came.
    month = roles.columns.get("month")
    is_timed = "default_date" in roles.columns or bool(month and month.different > 1)
    found = cells.database.arrays(
        "intake/guess/drawn", columns=[each.sql for each in columns], most=MAX_ROWS // 2, is_timed=is_timed
    )
    return LeakRows(
        columns={each.heading: LeakColumn.of(found[each.sql], each.kind is Kind.NUMBER) for each in columns},
        is_bad=found["is_bad"],
        **{name: as_floats(found[name]) for name in ("weight", "cohort", "default_age")},
    )


def _changes(cells: ScannedFile, roles: GuessedRoles, column: ScannedColumn) -> SnapshotChanges | None:
    account = roles.columns.get("account")
    if not account or account.different == account.filled:
        return None
    bads = f"(select {account.sql} as account from accounts where is_bad)"
    return count_changes(cells.database, "cells", account.sql, column.sql, bads)
