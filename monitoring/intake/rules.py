"""What a usable row is, as Great Expectations expectations."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from monitoring.intake.limits import GREATEST_WEIGHT, LEAST_WEIGHT
from monitoring.intake.reader import Field, Kind
from monitoring.intake.special import amount_sql
from monitoring.names import category_key
from monitoring.results import Note
from monitoring.warehouse.sqltext import literal, quote

# Above this share of unusable rows, the problem lies with the file rather than with a few rows.
MAX_SET_ASIDE = 0.01


@dataclass(frozen=True)
class Rule:
    """An expectation on each row. `columns` gives the SQL for each of its column arguments."""

    check: str
    heading: str
    expectation: str
    columns: dict[str, str]
    # The SQL for the value to show, and the words that follow it: '"12.O00" is not a number'.
    shown: str
    fault: str
    remedy: str = "Correct the file."
    arguments: dict[str, Any] = field(default_factory=dict)
    action: str = "set aside"
    # The same test in SQL, true of a row that fails, for where Great Expectations is not run.
    failing: str = ""
    # What the columns that it judges hold.
    kind: Kind = Kind.NUMBER
    # For one that is judged on each whole month: the SQL for each column that its `arguments` name.
    by_month: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class BrokenRule:
    """How many rows break a rule, and the line and value of one of them."""

    rule: Rule
    rows: int
    line: int | None
    shown: str | None


def value_rules(
    fields: Mapping[str, Field],
    unread_columns: Mapping[str, str],
    pd_alias: str | None = None,
    special: tuple[float, ...] = (),
) -> list[Rule]:
    """Types and ranges: these apply to any file."""
    rules = [type_rule(fields[alias], unread) for alias, unread in unread_columns.items() if alias in fields]
    rules += [
        _required(alias, fields) for alias in ("account", "month", "opened", "weight") if alias in fields
    ]
    if "weight" in fields:
        rules.append(_between(fields["weight"], "weight", "is not above zero", 0, None, strict=True))
        rules.append(_weight_rule(fields["weight"]))
    if "days_past_due" in fields:
        rules.append(_between(fields["days_past_due"], "days_past_due", "is negative", 0, None))
    if pd_alias:
        value = amount_sql(quote(pd_alias), special)
        rules.append(_between(fields[pd_alias], value, "is not a PD between 0 and 1", 0, 1))
    return rules


def type_rule(field: Field, unread: str) -> Rule:
    return Rule(
        "types",
        field.heading,
        "expect_column_values_to_be_null",
        {"column": f"case when {unread} is not null then 1e0 end"},
        unread,
        f"is not {field.kind.value}",
        "Correct the file, or list a word that means missing under input.missing.",
        failing=f"{unread} is not null",
    )


def _weight_rule(field: Field) -> Rule:
    failing = f"weight > 0 and weight not between {LEAST_WEIGHT!r} and {GREATEST_WEIGHT!r}"
    return Rule(
        "ranges",
        field.heading,
        "expect_column_values_to_be_null",
        {"column": f"case when {failing} then 1e0 end"},
        "weight",
        f"is not a weight between {LEAST_WEIGHT:g} and {GREATEST_WEIGHT:g}",
        "Correct the file, or rescale the weights.",
        failing=failing,
    )


def date_rules(fields: Mapping[str, Field]) -> list[Rule]:
    """The order of a snapshot's dates, by month."""
    months = {name: f"year({name}) * 12 + month({name})" for name in ("month", "opened", "default_date")}

    def ordered(alias: str, earlier: str, later: str, fault: str, **more: Any) -> Rule:
        return Rule(
            "dates",
            fields[alias].heading,
            "expect_column_pair_values_a_to_be_greater_than_b",
            {"column_A": months[later], "column_B": months[earlier]},
            alias,
            fault,
            arguments={"or_equal": True, "ignore_row_if": "either_value_is_missing"},
            **more,
        )

    remedy = "Check the file's month, or correct the file."
    rules = []
    if "opened" in fields:
        rules.append(ordered("opened", "opened", "month", "is after the snapshot's month", remedy=remedy))
    if {"opened", "default_date"} <= fields.keys():
        rules.append(ordered("default_date", "opened", "default_date", "is before the account was opened"))
    if "default_date" in fields:
        # Setting these aside would take future bads out of the cohort, which is itself look-ahead.
        early = "is after the snapshot's month, and counts only from when it happens"
        rules.append(ordered("default_date", "default_date", "month", early, action="warn"))
    return rules


def copy_rule(fields: Mapping[str, Field], is_copy: str) -> Rule:
    return Rule(
        "unique",
        fields["account"].heading,
        "expect_column_values_to_be_null",
        {"column": f"case when {is_copy} then 1e0 end"},
        quote("account"),
        "appears twice, in rows that are the same",
        failing=is_copy,
    )


def undated_default_rule(fields: Mapping[str, Field], bad_values: list[str]) -> Rule:
    listed = ", ".join(literal(category_key(value)) for value in bad_values)
    undated = {"column": f"case when lower(trim(status)) in ({listed}) and default_date is null then 1e0 end"}
    fault = "shows a default with no date, which a history cannot place in time"
    return Rule(
        "dates",
        fields["status"].heading,
        "expect_column_values_to_be_null",
        undated,
        "status",
        fault,
        action="warn",
    )


def _required(alias: str, fields: Mapping[str, Field]) -> Rule:
    present = {"column": f"case when {alias} is not null then 1e0 end"}
    expectation = "expect_column_values_to_not_be_null"
    heading = fields[alias].heading
    return Rule("required", heading, expectation, present, "null", "is missing", failing=f"{alias} is null")


def _between(
    field: Field, value: str, fault: str, low: float, high: float | None, strict: bool = False
) -> Rule:
    failing = f"{value} {'<=' if strict else '<'} {low}" + (f" or {value} > {high}" if high else "")
    return Rule(
        "ranges",
        field.heading,
        "expect_column_values_to_be_between",
        {"column": value},
        value,
        fault,
        arguments={"min_value": low, "max_value": high, "strict_min": strict},
        failing=failing,
    )


def describe(rule: Rule, place: str, line: int | None, shown: str | None, rows: int, total: int) -> Note:
    """Where and what: 'line 4,812, column "income": "12.O00" is not a number (312 rows like it, 6%...)'."""
    where = ("" if line is None else f"{place} {line:,}, ") + f'column "{rule.heading}"'
    like_it = f"{rows:,} rows like it" if rows > 1 else "1 row"
    share = f"{100 * rows / total:.3g}%" if rows / total >= 1e-4 else "under 0.01%"
    what = f"{rule.fault} ({like_it}, {share} of the file)"
    if shown is None:
        return Note.plain(f"{where}: the value {what}")
    value = shown[:60] + ("..." if len(shown) > 60 else "")
    return Note(f'{where}: "{value}" {what}', f"{where}: a value {what}")
