"""Sources that are read without a workspace, and so never stored."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol

from monitoring.intake.column_roles import MAX_TALLIED, Tally, tally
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

    @property
    def missing(self) -> Sequence[str]:
        """The user's own words for a missing value."""

    def usable_rows(
        self, fields: Mapping[str, Field], pd_alias: str | None = None, special: tuple[float, ...] = ()
    ) -> UsableRows:
        """Those that meet the gate's rules on types and ranges."""

    def first_values(self, headings: list[str], rows: int) -> dict[str, Sequence[object]]:
        """The cells of some first rows, not yet read as any kind."""

    def commonest(self, heading: str, most: int) -> list[tuple[object, int]]:
        """A column's different cells, each with its rows, commonest first."""

    def fetch(self, query: str) -> list[Any]:
        """The rows of a query on what `usable_rows` gave."""


def whole_tally(reader: SampleReader, heading: str) -> Tally:
    return tally(reader.commonest(heading, MAX_TALLIED), reader.missing)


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
    findings = judge_rows(name, place, [_with_remedy(each, fields) for each in broken], total)
    failing = " or ".join(each.rule.failing for each in broken) or "false"

    def only(aliases: Collection[str]) -> str:
        return f"select * from {relation(aliases)} where ({failing}) is not true"

    said = [finding.within(f"{left_out} {name}, ") for finding in findings]
    return UsableRows(only(fields), total - sum(each.rows for each in broken), notes + said, only)


def _with_remedy(broken: BrokenRule, fields: Mapping[str, Field]) -> BrokenRule:
    """The gate's own remedies name a workspace's settings."""
    rule = broken.rule
    if rule.check != "types":
        return broken
    remedy = "Correct the file, or give a word that means missing as --input missing=WORD."
    if "target" in fields and fields["target"].heading == rule.heading:
        remedy += " If the target is not a yes or a no, name each value that marks a bad with --bad-value."
    return replace(broken, rule=replace(rule, remedy=remedy))
