"""A file in a temporary table of the warehouse, where Great Expectations checks it."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from monitoring.intake.layout import development_layout, match_columns
from monitoring.intake.own_checks import MONTH_AS_WRITTEN, OwnCheck, Planner
from monitoring.intake.reader import Field, Kind, Source, open_source
from monitoring.intake.rules import BrokenRule, Rule
from monitoring.intake.staging import (
    Clash,
    FailedMonth,
    Staged,
    StoredRows,
    month_profile,
    profiled_columns,
    require_rows,
    snapshot_fields,
)
from monitoring.months import Month
from monitoring.results import Note
from monitoring.settings import Settings
from monitoring.warehouse.database import Database, render, subquery
from monitoring.warehouse.snapshots import Snapshot, rows_of
from monitoring.warehouse.sqltext import literal, quote


@dataclass(kw_only=True)
class StagedFile(Staged):
    noun = "file"

    engine: Database
    # The rules that set a row aside, by the number that the table `faults` gives them.
    set_aside: dict[int, Rule] = field(default_factory=dict)

    def repeated_accounts(self) -> tuple[str, Clash | None]:
        content = f"row({', '.join(map(quote, self.aliases))})"
        if not self.engine.keep("repeats", render("intake/local/repeats", content=content)):
            return "false", None
        clashes = self.engine.fetch(
            "select account, first_line, line, count(*) over () from repeats where differs order by line limit 1"
        )
        found = (Clash(account, (first, second), count, "rows") for account, first, second, count in clashes)
        return "line in (select line from repeats)", next(found, None)

    def failed_months(self, check: OwnCheck) -> Iterator[FailedMonth]:
        """A mean or a uniqueness cannot be judged in batches, so only the columns that it names are loaded."""
        from monitoring.intake.local.batches import judge_month

        for month in self.months:
            _, found = judge_month(self.engine, month, (check.type, check.arguments), check.columns, "BASIC")
            if not found.success:
                rows = found.result.get("unexpected_count")
                yield FailedMonth(
                    month, str(found.result.get("observed_value", f"{rows} unexpected rows")), rows
                )

    def apply(self, rules: list[Rule]) -> list[BrokenRule]:
        # It brings NumPy, which a command that reads no account does not wait for.
        from monitoring.intake.local.batches import find_faults

        find_faults(self.engine, self.name, rules, self.rows, list(self.months))
        self.set_aside = {at: rule for at, rule in enumerate(rules) if rule.action == "set aside"}
        found = self.engine.rows("intake/local/faults_by_rule", rules=rules) if rules else []
        return [BrokenRule(rules[row["rule"]], row["accounts"], row["line"], row["shown"]) for row in found]

    def same_rows(self, month: Month, other: Month | Snapshot, *, usable_only: bool = False) -> bool:
        ours = self._usable([month]) if usable_only else _rows_in(month)
        theirs = _rows_in(other) if isinstance(other, Month) else rows_of(other)
        if not set(self.aliases) <= set(self.engine.columns(theirs)):
            return False
        first, second = (
            self.engine.rows("intake/local/fingerprint", rows=rows, aliases=self.aliases)
            for rows in (ours, theirs)
        )
        return first == second

    def store(self, load_id: int, months: list[Month]) -> StoredRows:
        database = self.engine
        for alias in (alias for alias in self.aliases if alias not in database.columns("snapshot_rows")):
            kind = "double" if self.fields[alias].kind is Kind.NUMBER else "varchar"
            database.execute(f"alter table snapshot_rows add column if not exists {quote(alias)} {kind}")
        if rules := list(self.set_aside.items()):
            content = {
                each.heading: f"coalesce(cast({quote(alias)} as varchar), {self.unread.get(alias, 'null')})"
                for alias, each in self.fields.items()
            }
            rows = subquery(
                "intake/local/set_aside",
                rules=rules,
                content=content,
                load_id=load_id,
                is_snapshot=bool(months),
            )
            database.append("set_aside", f"select * from {rows} where month is null or {_within(months)}")
        stored = database.append(
            "snapshot_rows", f"select {load_id} as load_id, * from {self._usable(months)}"
        )
        counts = database.rows("intake/local/set_aside_counts", load_id=load_id)
        return StoredRows(stored, {row["month"]: row["accounts"] for row in counts})

    def _usable(self, months: list[Month]) -> str:
        rows = subquery(
            "intake/local/usable", aliases=self.aliases, is_snapshot=bool(months), set_aside=self.set_aside
        )
        return f"(select * from {rows} where {_within(months)})"


def stage_snapshot(
    database: Database, settings: Settings, path: Path, declared: Month | None, is_history: bool
) -> StagedFile:
    with open_source(database, path, settings.input, declared) as source:
        fields = snapshot_fields(source, settings, declared, is_history)
        planner = Planner(source, fields, functools.cache(lambda heading: source.kinds([heading])[heading]))
        own_checks = list(map(planner.plan, settings.quality.expectations))
        if "month" in fields:
            select = "* replace (cast(date_trunc('month', month) as date) as month)"
            select += f", month as {MONTH_AS_WRITTEN}" if own_checks else ""
        else:
            select = f"*, date '{declared}-01' as month"
        if "account" not in fields:
            select += ", cast(row_number() over (order by line) as varchar) as account"
        staged = _stage(source, fields | planner.extra, select)
    staged.fields, staged.own_checks = fields, own_checks
    if "account" not in fields:
        staged.fields = {"account": Field("row number", Kind.IDENTIFIER)} | fields
        staged.notes.append(
            Note.plain("The rows are numbered as accounts, since columns.account is not set.")
        )
    columns = profiled_columns(fields, settings)
    for row in database.rows("intake/local/profile", columns=columns):
        staged.months[Month.parse(row["month"])] = month_profile(row, list(columns))
    return staged


def stage_development(database: Database, settings: Settings, path: Path) -> StagedFile:
    with open_source(database, path, settings.input) as source:
        return _stage(source, match_columns(source, development_layout(settings)), "*")


def _stage(source: Source, fields: dict[str, Field], select: str) -> StagedFile:
    typed = source.typed(fields)
    rows = source.database.keep("staged", f"select {select} from (\n{typed.sql}\n)")
    return StagedFile(
        engine=source.database,
        name=source.name,
        place=source.place,
        fields=fields,
        unread=typed.unread,
        notes=typed.notes,
        rows=require_rows(source.name, rows),
        headings=source.headings,
    )


def _rows_in(month: Month) -> str:
    return f"(select * from staged where month = date '{month}-01')"


def _within(months: list[Month]) -> str:
    return f"month in ({', '.join(literal(str(month)) for month in months)})" if months else "true"
