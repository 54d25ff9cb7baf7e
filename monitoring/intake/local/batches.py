"""Rules run over a staged file by Great Expectations, in batches of bounded size."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from monitoring.intake.rules import Rule
from monitoring.intake.validator import Expectation, validate
from monitoring.progress import progress
from monitoring.warehouse.database import Database

BATCH_CELLS = 4_000_000
BE_NULL = "expect_column_values_to_be_null"

# An expectation, the SQL for each of its column arguments, and its other arguments.
RowCheck = tuple[str, dict[str, str], dict[str, Any]]
# Row numbers in `staged`, in order.
Rows = NDArray[np.int64]


def find_faults(database: Database, name: str, rules: list[Rule], total: int) -> None:
    """Leave in the table `faults` each line of `staged` that breaks a rule, with the rule's position."""
    database.execute("create or replace temp table faults (line bigint, rule integer)")
    # Great Expectations spends longer on setting an expectation up than on its rows. So the rules that want a
    # blank are tried as one, and separately only on the rows that fail it.
    blanks = {i: rule for i, rule in enumerate(rules) if rule.expectation == BE_NULL and not rule.arguments}
    size = _batch_rows(len(rules) - len(blanks) + 1)
    for start in progress(range(0, total if rules else 0, size), f"Checking {name}"):
        _record(database, rules, _failures(database, rules, blanks, start, start + size))


def _batch_rows(checks: int) -> int:
    return max(BATCH_CELLS // (checks + 1), 1)


def _failures(
    database: Database, rules: list[Rule], blanks: dict[int, Rule], start: int, end: int
) -> list[list[Rows]]:
    """For each rule, the rows of a batch that break it, in pieces."""
    others = {i: rule for i, rule in enumerate(rules) if i not in blanks}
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
    return [failures[i] for i in range(len(rules))]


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
    return [
        np.sort(rows[np.array(result.result.get("unexpected_index_list") or [], dtype=np.intp)])
        for result in validate(frame, expectations)
    ]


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
