"""Names and free text among the labels of a characteristic's bins, which no report may quote."""

import re
from collections import Counter
from collections.abc import Iterable

from monitoring.intake.column_roles import private_values, value_key

NOT_SHOWN = "not shown"
# As a points table writes them: parted by |, and in single quotes where they could be taken for its syntax.
_PART = re.compile(r"'(?:[^']|'')*'(?=\||$)|[^|]+")
_INTERVAL = re.compile(r"[\[(][^,]+,[^,]+[\])]")
_SYNTAX = ("missing", "other", "no row")


def parts_of(label: str) -> list[str]:
    return _PART.findall(label)


def key_of(part: str) -> str:
    is_quoted = len(part) > 1 and part[0] == part[-1] == "'"
    return value_key(part[1:-1].replace("''", "'") if is_quoted else part)


def private_keys(name: str, bins: Iterable[tuple[str, int]]) -> set[str]:
    """From each bin's label and accounts. The categories in one bin are taken to share its accounts equally."""
    values = Counter[str]()
    for label, accounts in bins:
        if _INTERVAL.fullmatch(label):
            return set()
        keys = [key_of(part) for part in parts_of(label) if part not in _SYNTAX]
        for key in keys:
            values[key] += max(accounts // len(keys), 1)
    return private_values(name, values) if values else set()
