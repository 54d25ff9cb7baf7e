"""Columns that look like the outcome in disguise.

Each test asks for more than honest predictors reach, even after allowing for chance.
"""

import math

from monitoring.intake.guess.columns import ScannedColumn
from monitoring.intake.reader import Kind
from monitoring.warehouse.database import Database

# Whole scorecards, bureau scores included, seldom pass 80%.
IMPLAUSIBLE_GINI = 0.85
MIN_OF_EACH = 10
ROUND_UNITS = (1, 5, 10, 12, 100, 1000)
ROUNDNESS_GAP = 0.5


def leak_by_name(column: ScannedColumn) -> str | None:
    if column.suggests("outcome", "status", "days_past_due") and not column.suggests("past", "pd"):
        return "its name suggests something known only after opening"
    return None


def leak_by_contents(database: Database, column: ScannedColumn) -> str | None:
    """Tested against whether each account in `accounts` ever defaulted."""
    goods, bads, *_ = _split(database, "true")
    if min(goods, bads) < MIN_OF_EACH:
        return None
    return _presence(database, column) or _ranking(database, column) or _roundness(database, column)


def _split(database: Database, test: str, among: str = "true") -> tuple[int, int, int, int]:
    """Goods and bads, and then those of each that pass the test."""
    return database.execute(
        f"select count(*) filter (not is_bad), count(*) filter (is_bad), count(*) filter (not is_bad and {test}), "
        f"count(*) filter (is_bad and {test}) from accounts where {among}"
    ).fetchall()[0]


def _presence(database: Database, column: ScannedColumn) -> str | None:
    tests = {"filled": f"{column.sql} is not null", "empty": f"{column.sql} is null"}
    if column.kind is Kind.NUMBER:
        tests["other than zero"] = f"{column.sql} <> 0"
    for state, test in tests.items():
        goods, bads, good, bad = _split(database, test)
        if bad >= max(MIN_OF_EACH, 0.1 * bads) and good <= 0.02 * bad and good / goods < 0.05 * bad / bads:
            return f"it is {state} for {bad:,} accounts that defaulted and {good:,} that did not"
        # Absence among bads is evidence only where many would have been expected.
        if good >= 0.5 * goods and bads * good / goods >= 30 and bad <= 0.005 * bads:
            return f"it is {state} for {good:,} accounts that did not default and {bad:,} that did"
    return None


def _ranking(database: Database, column: ScannedColumn) -> str | None:
    is_number = column.kind is Kind.NUMBER
    # Value by value as well as in bands, since a code can hide among amounts.
    for banded in (True, False) if is_number and column.different > 20 else (False,):
        row = database.rows("intake/guess/ranking", column=column.sql, banded=banded)[0]
        auc, fewer = row["auc"], row["fewer"]
        if auc and 2 * (auc - 2 * math.sqrt(max(auc * (1 - auc), 0) / fewer)) - 1 > IMPLAUSIBLE_GINI:
            return f"on its own it ranks defaults implausibly well (Gini {2 * auc - 1:.0%})"
    return None


def _roundness(database: Database, column: ScannedColumn) -> str | None:
    """A value that is rewritten at default, such as a term cut short, stops being a round number."""
    if column.kind is not Kind.NUMBER or column.different <= 20:
        return None
    # Zero and the commonest value are left out: either can be an honest signal, and happen to be round.
    among = f"{column.sql} > 0 and {column.sql} <> (select mode({column.sql}) from accounts)"
    for unit in ROUND_UNITS:
        goods, bads, good, bad = _split(database, f"{column.sql} % {unit} = 0", among)
        if min(goods, bads) < MIN_OF_EACH:
            return None
        error = math.sqrt(0.25 / goods + 0.25 / bads)
        if abs(good / goods - bad / bads) > max(ROUNDNESS_GAP, 4 * error):
            goods, bads, good, bad = _split(
                database, f"{column.sql} % {unit} = 0", f"{column.sql} is not null"
            )
            return (
                f"it is {f'a multiple of {unit}' if unit > 1 else 'a whole number'} for {bad / bads:.0%} of "
                f"accounts that defaulted and {good / goods:.0%} of the rest, as if rewritten after opening"
            )
    return None
