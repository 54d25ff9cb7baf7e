"""The whole quality gate on a staged file, and the storing of what passes it."""

from dataclasses import dataclass

from monitoring.errors import InputError
from monitoring.intake.expectations import own_checks
from monitoring.intake.findings import GateFinding, LoadSummary, stored_summary
from monitoring.intake.gate import check_rows
from monitoring.intake.limits import MAX_CATEGORIES
from monitoring.intake.reader import Kind
from monitoring.intake.rules import Rule, date_rules, undated_default_rule, value_rules
from monitoring.intake.staging import Staged
from monitoring.months import Month
from monitoring.results import Figures
from monitoring.settings import Settings
from monitoring.warehouse.database import now, render
from monitoring.warehouse.snapshots import loads
from monitoring.warehouse.sqltext import literal, quote, stored_name


@dataclass(frozen=True)
class Admitted:
    """A staged file that has passed, less the rows that the table `faults` sets aside."""

    staged: Staged
    rules: list[Rule]
    findings: list[GateFinding]

    @property
    def set_aside(self) -> dict[int, Rule]:
        return {position: rule for position, rule in enumerate(self.rules) if rule.action == "set aside"}

    def usable(self, months: list[Month]) -> str:
        staged = self.staged
        rows = render(
            "intake/usable", aliases=staged.aliases, is_snapshot=bool(months), set_aside=self.set_aside
        )
        return f"(select * from (\n{rows}\n) where {_within(months)})"


def pass_gate(staged: Staged, settings: Settings, is_snapshot: bool) -> Admitted:
    _limit_categories(staged)
    champion = settings.champion
    pd_alias = stored_name(champion.pd, True) if champion.pd else None
    rules = value_rules(staged.fields, staged.typed, pd_alias, tuple(champion.special))
    findings = [GateFinding.passing("columns", "refuse")]
    if is_snapshot:
        own_rules, own_findings = own_checks(staged, settings.quality.expectations)
        rules += [*date_rules(staged.fields), _unique_rule(staged), *own_rules]
        findings += own_findings
        if {"status", "default_date"} <= staged.fields.keys():
            rules.append(undated_default_rule(staged.fields, settings.outcome.bad_values))
    return Admitted(
        staged, rules, findings + check_rows(staged.source.database, staged.source, rules, staged.rows)
    )


def _limit_categories(staged: Staged) -> None:
    database = staged.source.database
    for alias in (alias for alias in staged.aliases if alias.startswith("cat_")):
        # The estimate needs no memory, and spares most columns the exact count.
        [(roughly,)] = database.execute(
            f"select approx_count_distinct({quote(alias)}) from staged"
        ).fetchall()
        exact = f"select count(distinct lower({quote(alias)})) from staged"
        if roughly > MAX_CATEGORIES / 2 and database.execute(exact).fetchall()[0][0] > MAX_CATEGORIES:
            raise InputError(
                f'{staged.source.name}, column "{staged.fields[alias].heading}": more than {MAX_CATEGORIES:,} '
                "categories, which is the limit. If it is an identifier or free text, take it out of "
                "[characteristics]; if it is a number, list it under numeric."
            )


def _unique_rule(staged: Staged) -> Rule:
    """Sets aside a row that is an exact copy. Two rows that differ refuse the file: neither can be trusted."""
    database = staged.source.database
    copies = database.keep(
        "repeats", render("intake/repeats", content=f"row({', '.join(map(quote, staged.aliases))})")
    )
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
    copy = "case when line in (select line from repeats) then 1e0 end" if copies else "cast(null as double)"
    heading, fault = staged.fields["account"].heading, "appears twice, in rows that are the same"
    return Rule("unique", heading, "expect_column_values_to_be_null", {"column": copy}, "account", fault)


def store(admitted: Admitted, months: list[Month], load: Figures) -> int:
    """Store these months as a new load. The caller's transaction must also say what they replace."""
    staged = admitted.staged
    database = staged.source.database
    load_id = max(loads(database), default=0) + 1
    for alias in (alias for alias in staged.aliases if alias not in database.columns("snapshot_rows")):
        kind = "double" if staged.fields[alias].kind is Kind.NUMBER else "varchar"
        database.execute(f"alter table snapshot_rows add column if not exists {quote(alias)} {kind}")
    content = {
        field.heading: f"coalesce(cast({quote(alias)} as varchar), {staged.typed.unread.get(alias, 'null')})"
        for alias, field in staged.fields.items()
    }
    aside = 0
    if rules := list(admitted.set_aside.items()):
        rows = render(
            "intake/set_aside", rules=rules, content=content, load_id=load_id, is_snapshot=bool(months)
        )
        aside = database.append(
            "set_aside", f"select * from (\n{rows}\n) where month is null or {_within(months)}"
        )
    stored = database.append(
        "snapshot_rows", f"select {load_id} as load_id, * from {admitted.usable(months)}"
    )
    summary = stored_summary(
        LoadSummary(rows=stored, set_aside=aside, assumed=staged.typed.notes, checks=admitted.findings)
    )
    database.insert("loads", load_id=load_id, stored_at=now(), summary=summary, **load)
    return load_id


def _within(months: list[Month]) -> str:
    return f"month in ({', '.join(literal(str(month)) for month in months)})" if months else "true"
