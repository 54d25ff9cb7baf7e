"""Files that are read without a workspace, and so never stored."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from monitoring.errors import InputError
from monitoring.intake.gate import Finding, refuse_if_broken
from monitoring.intake.reader import Field, Kind, Source
from monitoring.intake.rules import describe, value_rules


@dataclass(frozen=True)
class Loose:
    """A query for a file's usable rows, and what a reader should know of how it was read."""

    sql: str
    rows: int
    notes: list[str]


def usable_rows(
    source: Source,
    fields: Mapping[str, Field],
    table: str,
    pd_alias: str | None = None,
    special: tuple[float, ...] = (),
    *,
    in_place: bool = False,
) -> Loose:
    """The gate's rules on types and ranges, applied in SQL: Great Expectations takes seconds to load.

    `in_place` leaves a Parquet file where it is, so the query lasts only as long as the source is open.
    """
    database, typed = source.database, source.typed(fields)
    if in_place and source.known.rows is not None:
        table, total = f"({typed.sql})", source.known.rows
    else:
        total = database.keep(table, typed.sql)
    if not total:
        raise InputError(f"{source.name} has headings but no rows.")
    doubtful = {
        alias: unread
        for alias, unread in typed.unread.items()
        if fields[alias].kind is not Kind.NUMBER
        or source.columns[fields[alias].heading][0] not in source.known.finite
    }
    rules = value_rules(fields, replace(typed, unread=doubtful), pd_alias, special)
    broken = database.rows("intake/first_faults", rules=rules, table=table) if rules else []
    findings = [
        Finding(
            rules[row["rule"]].check,
            "set aside",
            describe(rules[row["rule"]], source.place, row["line"], row["shown"], row["accounts"], total),
            row["accounts"],
        )
        for row in broken
    ]
    refuse_if_broken(source.name, findings, ["Correct the file."] * len(findings), total)
    failing = " or ".join(rules[row["rule"]].failing for row in broken) or "false"
    return Loose(
        f"select * from {table} where ({failing}) is not true",
        total - sum(row["accounts"] for row in broken),
        [f"{source.name}: {note}" for note in typed.notes]
        + [f"Set aside from {source.name}, {finding.detail}." for finding in findings],
    )
