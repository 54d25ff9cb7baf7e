"""The user's own expectations, from [[quality.expectations]]."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from monitoring.errors import InputError, SettingsError
from monitoring.intake.findings import GateFinding
from monitoring.intake.rules import Rule
from monitoring.intake.staging import Staged
from monitoring.intake.validator import judges_each_row
from monitoring.names import heading_key, suggestion
from monitoring.results import Note
from monitoring.settings.operations import Expectation
from monitoring.warehouse.sqltext import quote

_COLUMN_ARGUMENTS = ("column", "column_A", "column_B")
# What these observe is no row's value, as a minimum or a median may be.
_AGGREGATES = re.compile(r"_(mean|stdev|sum|count|proportion)_")


def own_checks(staged: Staged, expectations: list[Expectation]) -> tuple[list[Rule], list[GateFinding]]:
    """Rules for those that judge a row at a time, and the findings of those that need a whole column."""
    rules: list[Rule] = []
    findings: list[GateFinding] = []
    for expectation in expectations:
        names, rest = split_arguments(expectation)
        aliases = {key: _alias(staged, name) for key, name in names.items()}
        if judges_each_row((expectation.type, names | rest)) and aliases:
            first = next(iter(aliases.values()))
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
                    kind=staged.fields[first].kind,
                )
            )
        else:
            findings += _on_whole_columns(staged, expectation)
    return rules, findings


def split_arguments(expectation: Expectation) -> tuple[dict[str, Any], dict[str, Any]]:
    """Those that name a column, and the rest."""
    arguments = expectation.model_extra or {}
    names = {key: arguments[key] for key in _COLUMN_ARGUMENTS if key in arguments}
    return names, {key: value for key, value in arguments.items() if key not in names}


def _on_whole_columns(staged: Staged, expectation: Expectation) -> Iterator[GateFinding]:
    check, action = expectation.type, expectation.action
    if action == "set aside":
        raise SettingsError(f"{check} judges a whole column, so its action must be refuse or warn.")
    names, rest = split_arguments(expectation)
    aliases = {name: _alias(staged, name) for name in [*names.values(), *rest.get("column_list", [])]}
    fails = f"{_in_words(check, expectation.model_extra or {})} fails"
    for month, seen in staged.failed_months(expectation, aliases):
        text = f"{fails}: found {seen[:200]}"
        message = Note(text, text if _AGGREGATES.search(check) else fails)
        if action == "refuse":
            raise InputError(f"{staged.name}, {month}: {message.text}.")
        yield GateFinding.failure(check, action, message, column=names.get("column"), month=month)
    yield GateFinding.success(check, action)


def _alias(staged: Staged, name: Any) -> str:
    for alias, field in staged.fields.items():
        if heading_key(field.heading) == heading_key(str(name)):
            return alias
    nearest = suggestion(str(name), [field.heading for field in staged.fields.values()])
    raise SettingsError(
        f'quality.expectations names "{name}", which is not a column in the settings.{nearest}'
    )


def _in_words(name: str, arguments: Mapping[str, Any]) -> str:
    listed = ", ".join(f"{key} = {value!r}" for key, value in arguments.items())
    return f"{name} ({listed[:200]})" if listed else name
