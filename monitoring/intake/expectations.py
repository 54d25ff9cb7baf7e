"""The user's own expectations, from [[quality.expectations]]."""

import re
from collections.abc import Iterator
from dataclasses import replace

from monitoring.errors import InputError, SettingsError
from monitoring.intake.findings import GateFinding
from monitoring.intake.own_checks import COLUMN_ARGUMENTS, OwnCheck
from monitoring.intake.rules import Rule, type_rule
from monitoring.intake.staging import FailedMonth, Staged
from monitoring.intake.validator import looks_across_rows, names_failing_rows, validate
from monitoring.results import Note
from monitoring.settings.operations import Expectation

# What these observe is no row's value, as a minimum or a median may be.
_AGGREGATES = re.compile(r"_(mean|stdev|sum|count|proportion)_")
_REMEDY = "Correct the file, or the expectation under quality.expectations."


def own_checks(staged: Staged) -> tuple[list[Rule], list[GateFinding]]:
    """Rules for those that judge a row at a time, and the findings of those that need a whole column."""
    rules: list[Rule] = []
    findings: list[GateFinding] = []
    for check in staged.own_checks:
        action = check.expectation.action
        # A value that cannot be read would count as missing, which passes most expectations.
        rules += [
            replace(type_rule(field, staged.unread[alias]), check=check.type, action=action)
            for alias, field in check.extra.items()
            if alias in staged.unread
        ]
        findings += _unused_condition(staged, check)
        is_by_row = names_failing_rows((check.type, check.arguments))
        if is_by_row and (action == "set aside" or not looks_across_rows(check.type)):
            rules.append(_rule(check))
        else:
            findings += _on_whole_columns(staged, check)
    return rules, findings


def _unused_condition(staged: Staged, check: OwnCheck) -> Iterator[GateFinding]:
    """A condition that selects no row passes anything, as when a value in it is misspelt."""
    if "row_condition" not in check.arguments or not staged.engine.is_local:
        return
    selects = replace(
        check,
        expectation=Expectation(type="expect_table_row_count_to_be_between"),
        arguments={"min_value": 1, "row_condition": check.arguments["row_condition"]},
    )
    named = _in_words(check, ["row_condition"])
    try:
        months = list(staged.failed_months(selects))
    except SettingsError as error:
        # The count is not the user's expectation, so it must not take the blame.
        raise SettingsError(str(error).replace(selects.type, named)) from None
    for failed in months:
        said = Note.plain(f"{named} selects no row, so it checks nothing")
        yield GateFinding.failure("row_condition", "warn", said, month=failed.month)


def _rule(check: OwnCheck) -> Rule:
    written = check.expectation.model_extra or {}
    fits_batches = len(check.named) == len(check.columns) and not looks_across_rows(check.type)
    fits_batches = fits_batches and "row_condition" not in check.arguments
    return Rule(
        check.type,
        check.judged[0].heading,
        check.type,
        check.named if fits_batches else {},
        next(iter(check.columns.values())),
        f"fails {_in_words(check, [key for key in written if key not in COLUMN_ARGUMENTS])}",
        _REMEDY,
        check.rest if fits_batches else check.arguments,
        check.expectation.action,
        kind=check.judged[0].kind,
        by_month={} if fits_batches else check.columns,
    )


def _on_whole_columns(staged: Staged, check: OwnCheck) -> Iterator[GateFinding]:
    action, written = check.expectation.action, check.expectation.model_extra or {}
    if action == "set aside":
        raise SettingsError(f"{check.type} judges a whole column, so its action must be refuse or warn.")
    fails = f"{_in_words(check, list(written))} fails"
    for month, seen, rows in (
        _on_headings(staged, check) if check.is_of_headings else staged.failed_months(check)
    ):
        text = f"{fails}: found {seen[:200]}"
        message = Note(text, text if _AGGREGATES.search(check.type) else fails)
        if action == "refuse":
            raise InputError(f"{staged.name}{f', {month}' if month else ''}: {message.text}.\n{_REMEDY}")
        yield GateFinding.failure(
            check.type, action, message, rows=rows, column=written.get("column"), month=month
        )
    yield GateFinding.success(check.type, action)


def _on_headings(staged: Staged, check: OwnCheck) -> Iterator[FailedMonth]:
    """These need no rows, so they are judged alike under any engine."""
    import pandas as pd

    [found] = validate(pd.DataFrame(columns=staged.headings), [(check.type, check.arguments)], detail="BASIC")
    if not found.success:
        mismatched = found.result.get("details", {}).get("mismatched")
        yield FailedMonth(None, str(mismatched or found.result.get("observed_value", staged.headings)))


def _in_words(check: OwnCheck, keys: list[str]) -> str:
    """With its arguments as the settings give them."""
    written = check.expectation.model_dump(mode="json")
    listed = ", ".join(f"{key} = {written[key]!r}" for key in keys)
    return f"{check.type} ({listed[:200]})" if listed else check.type
