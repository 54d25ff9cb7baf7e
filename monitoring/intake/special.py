"""Special codes: numbers in a lender's column that are not amounts."""

from collections.abc import Iterable

from monitoring.warehouse.sqltext import literal


def amount_sql(value: str, special: Iterable[float]) -> str:
    """The value, or null where it is a special code."""
    codes = ", ".join(map(literal, special))
    return f"case when {value} not in ({codes}) then {value} end" if codes else value
