"""The user's own expectations, from [[quality.expectations]]."""

from collections.abc import Iterator
from typing import Any

from monitoring.errors import InputError, SettingsError
from monitoring.intake.findings import GateFinding
from monitoring.intake.rules import Rule
from monitoring.intake.staging import Staged
from monitoring.intake.validator import judges_each_row, validate
from monitoring.months import Month
from monitoring.names import heading_key, suggestion
from monitoring.results import Note
from monitoring.settings.operations import Expectation
from monitoring.warehouse.sqltext import quote

_COLUMN_ARGUMENTS = ("column", "column_A", "column_B")


def own_checks(staged: Staged, expectations: list[Expectation]) -> tuple[list[Rule], list[GateFinding]]:
    """Rules for those that judge a row at a time, and the findings of those that need a whole column."""
    rules: list[Rule] = []
    findings: list[GateFinding] = []
    for expectation in expectations:
        arguments = dict(expectation.model_extra or {})
        aliases = {key: _alias(staged, arguments[key]) for key in _COLUMN_ARGUMENTS if key in arguments}
        if aliases and judges_each_row((expectation.type, arguments)):
            first = next(iter(aliases.values()))
            rest = {key: value for key, value in arguments.items() if key not in aliases}
            rules.append(
                Rule(
                    expectation.type,
                    staged.fields[first].heading,
                    expectation.type,
                    {key: quote(alias) for key, alias in aliases.items()},
                    quote(first),
                    f"fails {_in_words(expectation.type, rest)}",
                    "Correct the file, or the expectation under quality.expectations.",
                    rest,
                    expectation.action,
                )
            )
        else:
            findings += _on_whole_columns(staged, expectation, arguments, list(aliases.values()))
    return rules, findings


def _on_whole_columns(
    staged: Staged, expectation: Expectation, arguments: dict[str, Any], aliases: list[str]
) -> Iterator[GateFinding]:
    """A mean or a uniqueness cannot be judged in batches, so only the columns that it names are loaded."""
    if expectation.action == "set aside":
        raise SettingsError(
            f"{expectation.type} judges a whole column, so its action must be refuse or warn."
        )
    listed = arguments.get("column_list", [])
    names = [arguments[key] for key in _COLUMN_ARGUMENTS if key in arguments] + list(listed)
    chosen = dict(zip(names, aliases + [_alias(staged, name) for name in listed], strict=True))
    select = (
        ", ".join(f"{quote(alias)} as {quote(name)}" for name, alias in chosen.items()) or "true as present"
    )
    for month in staged.months:
        frame = staged.source.database.execute(f"select {select} from {staged.rows_in(month)}").df()
        [result] = validate(frame, [(expectation.type, arguments)], detail="BASIC")
        if result.success:
            continue
        seen = result.result.get("observed_value", f"{result.result.get('unexpected_count')} unexpected rows")
        yield failed_in_month(staged.source.name, expectation, month, str(seen)[:200])
    yield GateFinding.passing(expectation.type, expectation.action)


def failed_in_month(name: str, expectation: Expectation, month: Month, seen: str) -> GateFinding:
    """What was seen, such as a minimum, may be a row's value."""
    arguments = dict(expectation.model_extra or {})
    fails = f"{_in_words(expectation.type, arguments)} fails"
    message = Note(f"{fails}: found {seen}", fails)
    if expectation.action == "refuse":
        raise InputError(f"{name}, {month}: {message.text}.")
    column = str(arguments["column"]) if "column" in arguments else None
    return GateFinding.failing(expectation.type, expectation.action, message, column=column, month=month)


def _alias(staged: Staged, name: Any) -> str:
    for alias, field in staged.fields.items():
        if heading_key(field.heading) == heading_key(str(name)):
            return alias
    nearest = suggestion(str(name), [field.heading for field in staged.fields.values()])
    raise SettingsError(
        f'quality.expectations names "{name}", which is not a column in the settings.{nearest}'
    )


def _in_words(name: str, arguments: dict[str, Any]) -> str:
    listed = ", ".join(f"{key} = {value!r}" for key, value in arguments.items())
    return f"{name} ({listed[:200]})" if listed else name
