"""Files that are read without a workspace, and so never stored."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace

from monitoring.errors import InputError
from monitoring.intake.gate import refuse_if_broken
from monitoring.intake.reader import Field, Kind, Source
from monitoring.intake.rules import Rule, broken_rule, value_rules
from monitoring.results import Note


@dataclass(frozen=True)
class AdHocFile:
    """A query for a file's usable rows, and what a reader should know of how it was read."""

    sql: str
    rows: int
    notes: list[Note]


@dataclass(frozen=True)
class Usable(AdHocFile):
    # A query for the same rows that has at least these aliases.
    only: Callable[[Collection[str]], str]


def usable_rows(
    source: Source,
    fields: Mapping[str, Field],
    table: str,
    pd_alias: str | None = None,
    special: tuple[float, ...] = (),
    *,
    in_place: bool = False,
) -> Usable:
    """The gate's rules on types and ranges, applied in SQL: Great Expectations takes seconds to load.

    `in_place` leaves a Parquet file where it is, so the query lasts only as long as the source is open.
    """
    database, typed = source.database, source.typed(fields)
    in_place = in_place and source.known.rows is not None
    total = source.known.rows if in_place else database.keep(table, typed.sql)
    if not total:
        raise InputError(f"{source.name} has headings but no rows.")
    doubtful = {
        alias: unread
        for alias, unread in typed.unread.items()
        if fields[alias].kind is not Kind.NUMBER
        or source.columns[fields[alias].heading][0] not in source.known.finite
    }
    rules = value_rules(fields, replace(typed, unread=doubtful), pd_alias, special)

    def relation(tests: list[Rule], aliases: Collection[str] = ()) -> str:
        tested = {rule.heading for rule in tests}
        needed = {*aliases, *(alias for alias, field in fields.items() if field.heading in tested)}
        return f"({typed.only(needed)})" if in_place else table

    broken = database.rows("intake/first_faults", rules=rules, table=relation(rules)) if rules else []
    findings = [
        broken_rule(rules[row["rule"]], source.place, row["line"], row["shown"], row["accounts"], total)
        for row in broken
    ]
    refuse_if_broken(source.name, findings, ["Correct the file."] * len(findings), total)
    failed = [rules[row["rule"]] for row in broken]
    failing = " or ".join(rule.failing for rule in failed) or "false"

    def only(aliases: Collection[str]) -> str:
        return f"select * from {relation(failed, aliases)} where ({failing}) is not true"

    return Usable(
        only(fields),
        total - sum(row["accounts"] for row in broken),
        [Note(f"{source.name}: {note.text}", f"{source.name}: {note.redacted}") for note in typed.notes]
        + [finding.within(f"Set aside from {source.name}, ") for finding in findings],
        only,
    )
