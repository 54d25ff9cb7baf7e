"""Sources that are read without a workspace, and so never stored."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Protocol

from monitoring.intake.gate import judge_rows
from monitoring.intake.reader import Field, Headings
from monitoring.intake.rules import BrokenRule
from monitoring.results import Note

SET_ASIDE = "Set aside from"


@dataclass(frozen=True)
class AdHocFile:
    """A query for a file's usable rows, and what a reader should know of how it was read."""

    sql: str
    rows: int
    notes: list[Note]


@dataclass(frozen=True)
class UsableRows(AdHocFile):
    # A query for the same rows that has `line`, and at least these aliases.
    only: Callable[[Collection[str]], str]


class SampleReader(Protocol):
    """One source, as an engine reads it. local/ and spark/ each implement it."""

    @property
    def source(self) -> Headings: ...

    def usable_rows(
        self, fields: Mapping[str, Field], pd_alias: str | None = None, special: tuple[float, ...] = ()
    ) -> UsableRows:
        """Those that meet the gate's rules on types and ranges."""

    def count_values(self, rows: UsableRows, names: list[str]) -> dict[str, tuple[int, int]]:
        """The different values of each column of text, and all its values. One that plainly repeats is left out."""


def usable(
    name: str,
    place: str,
    fields: Mapping[str, Field],
    total: int,
    broken: list[BrokenRule],
    notes: list[Note],
    relation: Callable[[Collection[str]], str],
    left_out: str = SET_ASIDE,
) -> UsableRows:
    """What is left when the rows that broke a rule are set aside. `relation` gives every row, for some aliases."""
    findings = judge_rows(name, place, broken, total)
    failing = " or ".join(each.rule.failing for each in broken) or "false"

    def only(aliases: Collection[str]) -> str:
        return f"select * from {relation(aliases)} where ({failing}) is not true"

    said = [finding.within(f"{left_out} {name}, ") for finding in findings]
    return UsableRows(only(fields), total - sum(each.rows for each in broken), notes + said, only)
