"""What init returns."""

import re
from collections.abc import Iterator, Mapping
from typing import Literal, TypedDict

from monitoring.intake.column_roles import Role
from monitoring.results import Document

MAX_EMPTY_NAMED = 3


class InitReport(TypedDict):
    settings_file: str
    file: str
    rows: int
    shape: Literal["snapshot", "months", "history"]
    months: list[str]
    # As they are written to the settings file. They may have blanks, so they are not yet valid settings.
    settings: Document
    development_bads: int | None
    # Headings, each with the reason.
    left_out: dict[str, str]
    leaks: dict[str, str]
    assumed: list[str]
    check: list[str]
    must_edit: list[str]
    # Commands.
    next: list[str]


def by_reason(reasons: Mapping[str, str]) -> Iterator[str]:
    """A line for each reason, since a wide export repeats them. Many empty columns are only counted."""
    names: dict[str, list[str]] = {}
    for name, reason in reasons.items():
        names.setdefault(reason, []).append(f'"{name}"')
    empty = names.pop(Role.EMPTY.value) if len(names.get(Role.EMPTY.value, ())) > MAX_EMPTY_NAMED else []
    for reason, listed in names.items():
        yield f"{', '.join(listed)}: {re.sub('^it ', 'each ', reason) if listed[1:] else reason}."
    if empty:
        yield f"{len(empty):,} columns are empty, such as {', '.join(empty[:MAX_EMPTY_NAMED])}."
