"""Files that are read without a workspace, and so never stored."""

from collections.abc import Mapping
from dataclasses import dataclass

from monitoring.errors import InputError
from monitoring.intake.gate import Finding, refuse_if_broken
from monitoring.intake.reader import Field, Source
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
) -> Loose:
    """The gate's rules on types and ranges, applied in SQL: Great Expectations takes seconds to load."""
    database, typed = source.database, source.typed(fields)
    total = database.keep(table, typed.sql)
    if not total:
        raise InputError(f"{source.name} has headings but no rows.")
    rules = value_rules(fields, typed, pd_alias, special)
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
