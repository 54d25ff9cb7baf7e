"""Expectations as SQL, since Great Expectations would need the rows on one machine."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import datetime, time
from typing import Any, NoReturn

from monitoring.engines.engine import Engine
from monitoring.errors import SettingsError
from monitoring.intake.own_checks import MONTH_AS_WRITTEN, OwnCheck, Planner
from monitoring.intake.reader import Field, Headings, Kind, numbers_infinite
from monitoring.intake.reader.cells import too_long
from monitoring.intake.rules import BrokenRule, Rule
from monitoring.results import Note
from monitoring.settings.operations import Expectation
from monitoring.warehouse.sqltext import literal, quote

Arguments = Mapping[str, Any]

_LIMITS = {"min_value", "max_value", "strict_min", "strict_max"}
_PAIRS = ("both_values_are_missing", "either_value_is_missing")


def plan(source: Headings, fields: Mapping[str, Field], expectation: Expectation) -> OwnCheck:
    """Only on the columns that are registered, as they are registered."""

    def refuse(heading: str) -> NoReturn:
        raise unsupported(
            expectation.type, f'on "{heading}", which the settings do not name as such a column'
        )

    if (expectation.model_extra or {}).get("row_condition"):
        raise unsupported(expectation.type, "with a row_condition")
    check = Planner(source, fields, refuse).plan(expectation)
    for field in check.extra.values():
        refuse(field.heading)
    if any(MONTH_AS_WRITTEN in sql for sql in check.columns.values()):
        raise unsupported(expectation.type, "on the month column")
    return check


def count_faults(
    engine: Engine, rows: str, rules: list[Rule], *, by_month: bool
) -> tuple[list[BrokenRule], dict[str | None, int]]:
    """The rules that were broken, and how many rows each month loses."""
    rules = list(map(_for_spark, rules))
    counted = engine.rows("intake/spark/faults", rows=rows, rules=rules, by_month=by_month)
    for heading in (row["too_long"] for row in counted if row["too_long"]):
        raise too_long(f'Column "{heading}"')
    broken = []
    for position, rule in enumerate(rules):
        if accounts := sum(row[f"accounts_{position}"] for row in counted):
            examples = [row[f"shown_{position}"] for row in counted if rule.shown != quote("account")]
            # Rows have no order here, so there is no line to name. No account is named in its place.
            broken.append(BrokenRule(rule, accounts, None, min(filter(None, examples), default=None)))
    return broken, {row["month"]: row["set_aside"] for row in counted}


def infinite_notes(columns: Mapping[str, str], counted: list[dict[str, Any]]) -> list[Note]:
    rows = {heading: sum(row[column] for row in counted) for heading, column in columns.items()}
    return [Note.plain(numbers_infinite.note(heading, count)) for heading, count in rows.items() if count]


def _for_spark(rule: Rule) -> Rule:
    if rule.by_month:
        raise unsupported(rule.expectation)
    plain = " Under Spark, text must be a plain number (1234.5) or date (2024-03-31)."
    return replace(
        rule,
        failing=rule.failing or failing(rule.expectation, rule.columns, rule.arguments, rule.kind),
        remedy=rule.remedy + (plain if rule.check == "types" else ""),
    )


def outside(value: str, given: Arguments, written: Callable[[Any], str] = literal) -> str:
    signs = {
        "min_value": "<=" if given.get("strict_min") else "<",
        "max_value": ">=" if given.get("strict_max") else ">",
    }
    tests = [
        f"{value} {sign} {written(given[key])}" for key, sign in signs.items() if given.get(key) is not None
    ]
    return " or ".join(tests) or "false"


def failing(expectation: str, columns: Mapping[str, str], given: Arguments, kind: Kind) -> str:
    """The SQL that is true of a row that fails. As in Great Expectations, a missing value passes most."""
    column, other = (f"({columns.get(key) or columns.get('column')})" for key in ("column_A", "column_B"))

    def written(value: Any) -> str:
        if kind is Kind.NUMBER and isinstance(value, int | float) and not isinstance(value, bool):
            return literal(value)
        if kind in (Kind.TEXT, Kind.IDENTIFIER) and isinstance(value, str):
            return literal(value)
        if kind is Kind.DATE and isinstance(value, str):
            return literal(value)
        if kind is Kind.DATE and isinstance(value, datetime) and value.time() == time():
            return f"date '{value.date()}'"
        raise unsupported(expectation, f"with {value!r}, on a column that holds {kind.value}")

    def takes(*keys: str) -> None:
        for key in sorted(set(given) - set(keys)):
            raise unsupported(expectation, f"with {key}")

    match expectation.removeprefix("expect_column_"):
        case "values_to_be_null" | "values_to_not_be_null":
            takes()
            return f"{column} is {'null' if '_not_' in expectation else 'not null'}"
        case "values_to_be_between":
            takes(*_LIMITS)
            return outside(column, given, written)
        case "values_to_be_in_set" | "values_to_not_be_in_set":
            takes("value_set")
            listed = ", ".join(map(written, given["value_set"]))
            is_in = f"{column} in ({listed})" if listed else "false"
            return is_in if "_not_" in expectation else f"{column} is not null and not ({is_in})"
        case "value_lengths_to_be_between" if kind in (Kind.TEXT, Kind.IDENTIFIER):
            takes(*_LIMITS)
            return outside(f"length({column})", given)
        case "value_lengths_to_equal" if kind in (Kind.TEXT, Kind.IDENTIFIER):
            takes("value")
            return f"length({column}) <> {literal(given['value'])}"
        case "values_to_match_regex" | "values_to_not_match_regex":
            takes("regex")
            # (?U) gives Java's \d and \w the meaning that Python's have.
            matches = f"regexp_matches({column}, '(?U)' || {written(given['regex'])})"
            return matches if "_not_" in expectation else f"not {matches}"
        case "pair_values_a_to_be_greater_than_b" if given.get("ignore_row_if", _PAIRS[0]) in _PAIRS:
            takes("or_equal", "ignore_row_if")
            fails = f"{column} {'<' if given.get('or_equal') else '<='} {other}"
            is_half = f"({column} is null) <> ({other} is null)"
            return fails if given.get("ignore_row_if") == _PAIRS[1] else f"{fails} or {is_half}"
    raise unsupported(expectation)


def on_whole_column(
    expectation: str, columns: Mapping[str, str], given: Arguments, kind: Kind | None
) -> tuple[str, str, bool]:
    """The aggregate that is observed, the SQL that is true of a month that fails, and whether it counts rows."""
    if aggregate := _observed(expectation, columns.get("column"), given, kind):
        return aggregate, f"{aggregate} is null or {outside(aggregate, given)}", False
    if not (kind and "mostly" in given):
        raise unsupported(expectation)
    rest = {key: value for key, value in given.items() if key != "mostly"}
    count = f"count(case when {failing(expectation, columns, rest, kind)} then 1 end)"
    if "column" not in columns:
        raise unsupported(expectation, "with mostly")
    judged = "count(*)" if expectation.endswith("_null") else f"count({columns['column']})"
    fails = f"{judged} > 0 and ({judged} - {count}) / {judged} < {literal(given['mostly'])}"
    return count, fails, True


def _observed(expectation: str, column: str | None, given: Arguments, kind: Kind | None) -> str | None:
    """The aggregate that an expectation on a whole column holds between limits. None for any other."""
    of_any = {
        "expect_table_row_count_to_be_between": "count(*)",
        "expect_column_unique_value_count_to_be_between": f"count(distinct {column})",
    }
    of_numbers = {
        f"expect_column_{name}_to_be_between": f"{function}({column})"
        for name, function in (("mean", "avg"), ("sum", "fsum"), ("min", "min"), ("max", "max"))
    }
    aggregate = (of_any | (of_numbers if kind is Kind.NUMBER else {})).get(expectation)
    for key in sorted(set(given) - _LIMITS) if aggregate else ():
        raise unsupported(expectation, f"with {key}")
    return aggregate


def unsupported(expectation: str, how: str = "") -> SettingsError:
    return SettingsError(
        f"The Spark engine cannot check {expectation}{f' {how}' if how else ''}, and will not pass over it. "
        "Take it out of [[quality.expectations]], or use one that docs/spark.md lists."
    )
