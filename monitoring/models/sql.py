"""Pieces of a model's SQL. It is also exported for people to read, so it is written in capitals and laid out."""

from collections.abc import Callable, Iterable

# Gives the SQL for a column, from its name and whether it is a number.
ColumnSql = Callable[[str, bool], str]

NULL = "CAST(NULL AS DOUBLE PRECISION)"


def new_line(depth: int) -> str:
    return "\n" + "  " * depth


def case(whens: Iterable[tuple[str, str]], otherwise: str, depth: int) -> str:
    """A line for each condition with its result. `depth` is the indent of the line on which it starts."""
    lines = [f"WHEN {condition} THEN {result}" for condition, result in whens]
    if not lines:
        return otherwise
    inside = "".join(new_line(depth + 1) + line for line in [*lines, f"ELSE {otherwise}"])
    return f"CASE{inside}{new_line(depth)}END"


def lookup(key: str, rows: Iterable[tuple[str, str]], depth: int) -> str:
    """The result beside `key` among `rows` of constants, or null. A database makes a join of it."""
    listed = ",".join(f"{new_line(depth + 1)}({each}, {result})" for each, result in rows)
    return (
        f"(SELECT listed_result FROM (VALUES{listed}{new_line(depth)}) "
        f"AS listed (listed_key, listed_result) WHERE listed_key = {key})"
    )
