"""A file on its way in: typed and checked in a temporary table, and then stored whole."""

from dataclasses import dataclass
from pathlib import Path

from monitoring.errors import InputError
from monitoring.intake.dating import check_months
from monitoring.intake.gate import Finding, check_rows
from monitoring.intake.layout import development_layout, match_columns, snapshot_layout
from monitoring.intake.reader import Field, Kind, Source, Typed, open_source
from monitoring.intake.rules import Rule, date_rules, value_rules
from monitoring.months import Month
from monitoring.results import Figures
from monitoring.settings import Settings
from monitoring.warehouse.database import Database, now, render
from monitoring.warehouse.snapshots import loads
from monitoring.warehouse.sqltext import quote, stored_name


@dataclass(frozen=True)
class Staged:
    """Describes the temporary table `staged`."""

    source: Source
    fields: dict[str, Field]
    typed: Typed
    rows: int
    # Rows in each month; empty for a development file.
    months: dict[Month, int]


def stage_snapshot(
    database: Database, settings: Settings, path: Path, declared: Month | None, is_history: bool
) -> Staged:
    with open_source(database, path, settings.input, declared) as source:
        fields = match_columns(source, snapshot_layout(settings))
        typed = source.typed(fields)
        if "month" in fields:
            select = "* replace (cast(date_trunc('month', month) as date) as month)"
        else:
            check_months(path.name, declared, [], is_history)
            select = f"*, date '{declared}-01' as month"
        rows = _stage(database, source, f"select {select} from (\n{typed.sql}\n)")
    months = {Month.parse(row["month"]): row["accounts"] for row in database.rows("intake/months")}
    if months:
        check_months(path.name, declared, list(months), is_history)
    return Staged(source, fields, typed, rows, months)


def stage_development(database: Database, settings: Settings, path: Path) -> Staged:
    with open_source(database, path, settings.input) as source:
        fields = match_columns(source, development_layout(settings))
        typed = source.typed(fields)
        return Staged(source, fields, typed, _stage(database, source, typed.sql), {})


def _stage(database: Database, source: Source, sql: str) -> int:
    rows = database.execute(f"create or replace temp table staged as {sql}").fetchall()[0][0]
    if not rows:
        raise InputError(f"{source.name} has headings but no rows.")
    return rows


def pass_gate(database: Database, settings: Settings, staged: Staged) -> tuple[list[Rule], list[Finding]]:
    champion = settings.champion
    pd_alias = stored_name(champion.pd, True) if champion.pd else None
    rules = value_rules(staged.fields, staged.typed, pd_alias, tuple(champion.special))
    if "account" in staged.fields:
        rules += [*date_rules(staged.fields), _unique_rule(database, staged)]
    return rules, [Finding("columns", "refuse"), *check_rows(database, staged.source, rules, staged.rows)]


def _unique_rule(database: Database, staged: Staged) -> Rule:
    """Sets aside a row that is an exact copy. Two rows that differ refuse the file: neither can be trusted."""
    content = f"row({', '.join(map(quote, staged.fields))})"
    database.execute(f"create or replace temp table repeats as {render('intake/repeats', content=content)}")
    clashes = (
        "select account, first_line, line, count(*) over () from repeats where differs order by line limit 1"
    )
    for account, first, second, count in database.execute(clashes).fetchall():
        others = f" ({count:,} rows clash like this)" if count > 1 else ""
        raise InputError(
            f'{staged.source.name}: account "{account}" appears twice with different values, on '
            f"{staged.source.place}s {first:,} and {second:,}{others}.\nA snapshot has one row an account. "
            "Remove one, or name the month column under columns.month if the file holds several months."
        )
    copy = {"column": "case when line in (select line from repeats) then 1e0 end"}
    heading = staged.fields["account"].heading
    fault = "appears twice, in rows that are the same"
    return Rule("unique", heading, "expect_column_values_to_be_null", copy, "account", fault)


def store(
    database: Database, staged: Staged, rules: list[Rule], findings: list[Finding], load: Figures
) -> tuple[int, Figures]:
    """Store the staged rows as a new load. The caller's transaction must also say which months it stands for."""
    load_id = max(loads(database), default=0) + 1
    for alias, field in staged.fields.items():
        if alias.startswith(("num_", "cat_")):
            kind = "double" if field.kind is Kind.NUMBER else "varchar"
            database.execute(f"alter table snapshot_rows add column if not exists {quote(alias)} {kind}")
    content = {
        field.heading: f"coalesce(cast({quote(alias)} as varchar), {staged.typed.unread.get(alias, 'null')})"
        for alias, field in staged.fields.items()
    }
    parts = {"load_id": load_id, "is_snapshot": bool(staged.months)}
    aside = [(position, rule) for position, rule in enumerate(rules) if rule.action == "set aside"]
    if aside:
        database.execute(
            f"insert into set_aside {render('intake/set_aside', rules=aside, content=content, **parts)}"
        )
    usable = render("intake/usable", aliases=list(staged.fields), **parts)
    stored = database.execute(f"insert into snapshot_rows by name {usable}").fetchall()[0][0]
    summary = {
        "rows": stored,
        "set_aside": staged.rows - stored,
        "assumed": staged.typed.notes,
        "checks": [finding.figures for finding in findings],
    }
    database.insert("loads", load_id=load_id, stored_at=now(), summary=summary, **load)
    return load_id, summary
