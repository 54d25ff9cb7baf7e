"""The only ways in which a name or a value becomes SQL text."""

import math


def quote(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(value: str | float) -> str:
    """For generated expressions, such as a scorecard's, which cannot take bound values."""
    if isinstance(value, str):
        return "'" + value.replace("'", "''") + "'"
    if not math.isfinite(value):
        raise ValueError(f"{value} has no SQL literal")
    # An exponent makes it a double; a bare 0.1 would be a decimal, and could round differently.
    text = repr(float(value))
    return text if "e" in text else f"{text}e0"


def stored_name(name: str, numeric: bool) -> str:
    """The warehouse's name for a lender's column, kept apart from its own columns by a prefix."""
    return ("num_" if numeric else "cat_") + name


def stored_column(name: str, numeric: bool) -> str:
    return quote(stored_name(name, numeric))
