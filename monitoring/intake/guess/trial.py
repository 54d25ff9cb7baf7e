"""Guesses tried against the gate's rules, so that ingest does not refuse what init proposed."""

from collections.abc import Mapping
from dataclasses import replace

from monitoring.errors import InputError
from monitoring.intake.gate import judge_rows, require_spread_weights
from monitoring.intake.guess.characteristics import GuessedCharacteristics
from monitoring.intake.guess.columns import ScannedColumn, ScannedFile, month_sql
from monitoring.intake.guess.roles import NEARLY_ALL, GuessedRoles
from monitoring.intake.guess.timeline import FileTimeline
from monitoring.intake.reader import Field
from monitoring.intake.rules import BrokenRule, date_rules, describe, value_rules

# Without one of these the settings would mean something else, so the user must decide.
ESSENTIAL = ("account", "opened", "month", "default_date", "days_past_due", "status", "weight", "score", "pd")


def settle_account(cells: ScannedFile, roles: GuessedRoles, timeline: FileTimeline) -> str | None:
    """A history does without an identifier that the gate would refuse. Otherwise this gives the refusal."""
    account, month = roles.columns.get("account"), roles.columns.get("month")
    if not account:
        return None
    key = account.sql + (f", {month_sql(month)}" if month else "")
    clashes = 0
    if account.different < account.filled:
        content = ", ".join(column.sql for column in cells.columns)
        clashes = cells.one(
            f"count(distinct hash({content})) filter ({account.sql} is not null) "
            f"- count(distinct row({key})) filter ({account.sql} is not null)"
        )
    if clashes:
        fault = f'{clashes:,} rows repeat an earlier "{account.heading}" with different values'
    elif account.filled < cells.min_usable:
        fault = f'"{account.heading}" is blank in {cells.rows - account.filled:,} rows'
    else:
        return None
    if timeline.shape != "history" or clashes > (1 - NEARLY_ALL) * cells.rows:
        return (
            f"columns.account: {fault}, which ingest refuses. Name a column that identifies an account, or "
            "columns.month if the file holds several months, or correct the file."
        )
    del roles.columns["account"]
    roles.doubts[:] = [each for each in roles.doubts if not each.startswith(f'"{account.heading}" was taken')]
    roles.doubts.append(
        f"{fault}, which ingest would refuse. So it is not used, and each row counts as a loan of its own."
    )
    return None


def try_gate(
    cells: ScannedFile, roles: GuessedRoles, found: GuessedCharacteristics, timeline: FileTimeline
) -> str | None:
    """Columns that spoil too many rows are given up, worst first. This gives the refusal if that is not enough."""
    listed = [column for column in cells.columns if column.heading in (*found.numeric, *found.categorical)]
    columns = roles.columns | {column.sql: column for column in listed if column.unread}
    while True:
        broken = _broken_rules(cells, columns, timeline)
        try:
            judge_rows(cells.name, cells.place, broken, cells.rows)
        except InputError as refusal:
            worst = max(broken, key=lambda each: each.rows)
            alias = next(alias for alias, column in columns.items() if column.heading == worst.rule.heading)
            if alias in ESSENTIAL:
                return _as_it_stands(refusal)
            del columns[alias]
            roles.columns.pop(alias, None)
            found.leave_out(worst.rule.heading, "too many of its values cannot be read")
            fault = describe(worst.rule, cells.place, worst.line, worst.shown, worst.rows, cells.rows)
            roles.doubts.append(
                f"Left out, as ingest would refuse it: {fault.text}. To use it, list a word that means missing "
                "under input.missing, or list the column under categorical."
            )
        else:
            return _weights_refusal(cells, roles)


def _weights_refusal(cells: ScannedFile, roles: GuessedRoles) -> str | None:
    try:
        if weight := roles.columns.get("weight"):
            rows = f"select {weight.sql} as weight from cells"
            require_spread_weights(cells.database.fetch, rows, cells.name, weight.heading)
    except InputError as refusal:
        return _as_it_stands(refusal)
    return None


def _as_it_stands(refusal: InputError) -> str:
    return f"Ingest would refuse the file as it stands. {' '.join(str(refusal).splitlines())}"


def _broken_rules(
    cells: ScannedFile, columns: Mapping[str, ScannedColumn], timeline: FileTimeline
) -> list[BrokenRule]:
    fields = {alias: Field(column.heading, column.kind) for alias, column in columns.items()}
    unread = {alias: column.unread_sql for alias, column in columns.items() if column.unread_sql}
    select = ["line", *unread.values(), *(f'{column.sql} as "{alias}"' for alias, column in columns.items())]
    if "month" not in columns:
        select.append(f"date '{timeline.months[0] if timeline.months else '9999-12'}-01' as month")
    rules = value_rules(fields, unread, "pd" if "pd" in columns else None) + [
        replace(rule, failing=rule.failing or "{column_A} < {column_B}".format(**rule.columns))
        for rule in date_rules(fields)
        if rule.action != "warn"
    ]
    table = f"(select {', '.join(select)} from cells)"
    found = cells.database.rows("intake/local/first_faults", rules=rules, table=table) if rules else []
    return [BrokenRule(rules[row["rule"]], row["accounts"], row["line"], row["shown"]) for row in found]
