"""Rules run over a staged file by Great Expectations, in batches of bounded size."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from monitoring.intake.rules import Rule
from monitoring.intake.validator import Expectation, validate
from monitoring.months import Month
from monitoring.progress import progress
from monitoring.warehouse.database import Database

BATCH_CELLS = 4_000_000
BE_NULL = "expect_column_values_to_be_null"

# An expectation, the SQL for each of its column arguments, and its other arguments.
RowCheck = tuple[str, dict[str, str], dict[str, Any]]
# Row numbers in `staged`, in order.
Rows = NDArray[np.int64]


def find_faults(database: Database, name: str, rules: list[Rule], total: int, months: list[Month]) -> None:
    """Leave in the table `faults` each line of `staged` that breaks a rule, with the rule's position."""
    database.execute("create or replace temp table faults (line bigint, rule integer)")
    # Great Expectations spends longer on setting an expectation up than on its rows. So the rules that want a
    # blank are tried as one, and separately only on the rows that fail it.
    blanks = {i: rule for i, rule in enumerate(rules) if rule.expectation == BE_NULL and not rule.arguments}
    size = _batch_rows(len(rules) - len(blanks) + 1)
    others = {i: rule for i, rule in enumerate(rules) if i not in blanks and not rule.by_month}
    whole = {i: _by_month(database, rule, months) for i, rule in enumerate(rules) if rule.by_month}
    for start in progress(range(0, total if rules else 0, size), f"Checking {name}"):
        failures = _failures(database, blanks, others, start, start + size)
        for i, pieces in whole.items():
            failures[i] = [rows[(start <= rows) & (rows < start + size)] for rows in pieces]
        _record(database, rules, [failures[i] for i in range(len(rules))])


def judge_month(
    database: Database, month: Month, expectation: Expectation, columns: dict[str, str], detail: str
) -> tuple[Rows, Any]:
    """The month's rows, and the result on them. `columns` gives the SQL for each that the arguments name."""
    frame = database.frame("intake/local/month", columns=columns, month=str(month))
    name, arguments = expectation
    if "type" in name and re.search("(?i)int", str(arguments.get("type_") or arguments.get("type_list"))):
        # Every number is read as a float, whole or not.
        values = frame[arguments["column"]].dropna()
        if values.dtype.kind == "f" and ((values % 1 == 0) & (values.abs() < 2**53)).all():
            frame = frame.loc[values.index].astype({arguments["column"]: "int64"})
    return frame["staged_row"].to_numpy(), validate(frame, [expectation], detail)[0]


def _by_month(database: Database, rule: Rule, months: list[Month]) -> list[Rows]:
    expectation = (rule.expectation, rule.arguments)
    return [_named(*judge_month(database, month, expectation, rule.by_month, "COMPLETE")) for month in months]


def _named(rows: Rows, result: Any) -> Rows:
    return np.sort(rows[np.array(result.result.get("unexpected_index_list") or [], dtype=np.intp)])


def _batch_rows(checks: int) -> int:
    return max(BATCH_CELLS // (checks + 1), 1)


def _failures(
    database: Database, blanks: dict[int, Rule], others: dict[int, Rule], start: int, end: int
) -> dict[int, list[Rows]]:
    """For each rule, the rows of a batch that break it, in pieces."""
    filled = " or ".join(f"({rule.columns['column']}) is not null" for rule in blanks.values()) or "false"
    any_filled: RowCheck = (BE_NULL, {"column": f"case when {filled} then 1e0 end"}, {})
    *found, suspects = _unexpected(database, [*map(_check, others.values()), any_filled], start, end)
    failures: dict[int, list[Rows]] = {i: [] for i in blanks}
    failures |= {i: [rows] for i, rows in zip(others, found, strict=True)}
    size, checks = _batch_rows(len(blanks)), [*map(_check, blanks.values())]
    for first in range(0, len(suspects), size):
        piece = suspects[first : first + size]
        for i, rows in zip(
            blanks, _unexpected(database, checks, piece[0], piece[-1] + 1, filled), strict=True
        ):
            failures[i].append(rows)
    return failures


def _check(rule: Rule) -> RowCheck:
    return rule.expectation, rule.columns, rule.arguments


def _unexpected(
    database: Database, checks: list[RowCheck], start: int, end: int, only: str = "true"
) -> list[Rows]:
    names: dict[str, str] = {}
    expectations: list[Expectation] = []
    for expectation, columns, arguments in checks:
        named = {key: names.setdefault(sql, f"c{len(names)}") for key, sql in columns.items()}
        expectations.append((expectation, arguments | named))
    frame = database.frame("intake/local/batch", columns=names, start=start, end=end, only=only)
    rows = frame["staged_row"].to_numpy()
    return [_named(rows, result) for result in validate(frame, expectations)]


def _record(database: Database, rules: list[Rule], failures: list[list[Rows]]) -> None:
    import pyarrow as pa

    # A row that is set aside is counted once, under the first rule that it breaks.
    taken = np.empty(0, dtype=np.int64)
    for position, (rule, pieces) in enumerate(zip(rules, failures, strict=True)):
        failed = np.concatenate([taken[:0], *pieces])
        if rule.action == "set aside" and len(failed):
            failed = failed[~np.isin(failed, taken)]
            taken = np.append(taken, failed)
        if len(failed):
            database.register("failed", pa.table({"staged_row": failed}))
            lines = "select line, ? from staged where rowid in (select staged_row from failed)"
            database.execute(f"insert into faults {lines}", [position])
            database.connection.unregister("failed")
