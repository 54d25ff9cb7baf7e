"""What init returns."""

from typing import Literal, TypedDict

from monitoring.results import Document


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
