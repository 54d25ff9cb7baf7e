"""The quality gate, counted by Spark. Its rules are those of intake/."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from monitoring.engines.spark import checks
from monitoring.engines.spark.address import Address
from monitoring.engines.spark.engine import SparkEngine
from monitoring.engines.spark.reading import Reading
from monitoring.engines.spark.source import SparkSource, as_typed
from monitoring.errors import InputError, SettingsError
from monitoring.intake.dating import check_months
from monitoring.intake.expectations import _COLUMN_ARGUMENTS, _alias, _in_words, failed_in_month
from monitoring.intake.findings import GateFinding
from monitoring.intake.gate import refuse_if_broken
from monitoring.intake.layout import match_columns, snapshot_layout
from monitoring.intake.limits import MAX_CATEGORIES
from monitoring.intake.reader import Field, Kind
from monitoring.intake.rules import Rule, broken_rule, date_rules, undated_default_rule, value_rules
from monitoring.intake.special import amount_sql
from monitoring.intake.staging import Staged
from monitoring.intake.validator import judges_each_row
from monitoring.months import Month
from monitoring.results import Note
from monitoring.settings import Settings
from monitoring.settings.operations import Expectation
from monitoring.warehouse.database import Row
from monitoring.warehouse.sqltext import literal, quote, stored_name

NOT_CHECKED = Note.plain(
    "Read in place by Spark: dates and numbers stored as text must be plain (2024-03-31, 1234.5), the length of "
    "values is not checked, and rows that are set aside are counted but not listed."
)


@dataclass(frozen=True)
class Surveyed(Staged):
    """A source on its way in, as the view `staged`."""

    reading: Reading = field(kw_only=True)
    fingerprints: dict[Month, str] = field(kw_only=True)
    # The fingerprints of registered months, under the SQL for their rows. Their sources may have changed since.
    registered: dict[str, str] = field(default_factory=dict)

    def same_rows(self, ours: str, theirs: str) -> bool:
        known = self.registered | {self.rows_in(month): each for month, each in self.fingerprints.items()}
        return known[ours] == known.get(theirs)


@dataclass(frozen=True)
class Passed:
    staged: Surveyed
    findings: list[GateFinding]
    # For each month, and under None for rows with no month.
    set_aside: dict[str | None, int]

    def usable(self, months: list[Month]) -> str:
        [month] = months
        return self.staged.rows_in(month)


def survey(
    engine: SparkEngine, settings: Settings, address: Address, declared: Month | None, is_history: bool
) -> Surveyed:
    """One pass: each month's rows, fingerprint and profile."""
    source = SparkSource.open(engine, address, settings.input)
    fields = match_columns(source, snapshot_layout(settings))
    if "month" not in fields:
        check_months(source.name, declared, [], is_history)
    reading = Reading(
        address.text,
        [[alias, each.heading, each.kind.name] for alias, each in fields.items()],
        settings.input.model_dump(exclude_defaults=True),
        None if "month" in fields else str(declared),
    )
    reading.show(engine, source)
    engine.show("staged", engine.plan(f"select * from {reading.rows}"))
    amounts = _amounts(fields, settings)
    counted = engine.rows(
        "engines/spark/survey", columns={quote(alias): amount for alias, amount in amounts.items()}
    )
    if not counted:
        raise InputError(f"{source.name} has headings but no rows.")
    dated = {Month.parse(row["month"]): row for row in counted if row["month"]}
    if dated:
        check_months(source.name, declared, list(dated), is_history)
    return Surveyed(
        source,
        fields,
        as_typed("staged", fields, [NOT_CHECKED]),
        sum(row["accounts"] for row in counted),
        {month: _profile(row, list(amounts)) for month, row in dated.items()},
        reading=reading,
        fingerprints={month: reading.fingerprint(row) for month, row in dated.items()},
    )


def pass_gate(engine: SparkEngine, staged: Surveyed, settings: Settings) -> Passed:
    champion, fields = settings.champion, staged.fields
    own_rules, own_findings = _own_checks(engine, staged, settings.quality.expectations)
    _limit_categories(engine, staged)
    reading = replace(staged.reading, has_copies=_has_copies(engine, staged))
    pd_alias = stored_name(champion.pd, True) if champion.pd else None
    rules = value_rules(fields, staged.typed, pd_alias, tuple(champion.special))
    rules += map(_in_sql, date_rules(fields))
    fault = "appears twice, in rows that are the same"
    rules += [Rule("unique", fields["account"].heading, "", {}, "null", fault, failing="is_copy"), *own_rules]
    if {"status", "default_date"} <= fields.keys():
        rules.append(_in_sql(undated_default_rule(fields, settings.outcome.bad_values)))
    findings, set_aside, unusable = judge_rows(engine, staged.source.name, reading.rows, rules, staged.rows)
    failed = {finding.check for finding in findings}
    passed = {
        rule.check: GateFinding.passing(rule.check, rule.action)
        for rule in reversed(rules)
        if rule.check not in failed
    }
    findings = [
        GateFinding.passing("columns", "refuse"),
        *own_findings,
        *reversed(passed.values()),
        *findings,
    ]
    return Passed(replace(staged, reading=replace(reading, unusable=unusable)), findings, set_aside)


def judge_rows(
    engine: SparkEngine, name: str, rows: str, rules: list[Rule], total: int, by_month: bool = True
) -> tuple[list[GateFinding], dict[str | None, int], str]:
    """The rules that were broken, how many rows each month loses, and the SQL that is true of those rows."""
    counted = engine.rows("engines/spark/faults", rows=rows, rules=rules, by_month=by_month)
    findings, broken = [], []
    for position, rule in enumerate(rules):
        if accounts := sum(row[f"accounts_{position}"] for row in counted):
            examples = [row[f"shown_{position}"] for row in counted]
            # Rows have no order here, so there is no line to name, and an account's name is kept out of reports.
            shown = min(filter(None, examples), default=None) if rule.shown != quote("account") else None
            findings.append(broken_rule(rule, "row", None, shown, accounts, total))
            broken.append(rule)
    refuse_if_broken(name, findings, [_remedy(rule) for rule in broken], total)
    unusable = " or ".join(f"({rule.failing})" for rule in broken if rule.action == "set aside") or "false"
    return findings, {row["month"]: row["set_aside"] for row in counted}, unusable


def _remedy(rule: Rule) -> str:
    plain = " Under Spark, text must be a plain number (1234.5) or date (2024-03-31)."
    return rule.remedy + (plain if rule.check == "types" else "")


def _in_sql(rule: Rule, kind: Kind = Kind.NUMBER) -> Rule:
    if rule.failing != "false":
        return rule
    return replace(rule, failing=checks.failing(rule.expectation, rule.columns, rule.arguments, kind))


def _amounts(fields: Mapping[str, Field], settings: Settings) -> dict[str, str | None]:
    """For each column that is profiled, the SQL for its amounts if it has any."""
    special = {stored_name(name, True): codes for name, codes in settings.characteristics.special.items()}
    special[stored_name(settings.champion.score or settings.champion.pd or "", True)] = (
        settings.champion.special
    )
    amounts: dict[str, str | None] = {}
    for alias in (alias for alias in fields if alias not in ("account", "month")):
        amount = amount_sql(quote(alias), special.get(alias, []))
        amounts[alias] = amount if fields[alias].kind is Kind.NUMBER and alias != "days_past_due" else None
    return amounts


def _profile(row: Row, aliases: list[str]) -> Row:
    columns = {
        alias: {key: row[f"{key}_{position}"] for key in ("filled", "constant", "size")}
        for position, alias in enumerate(aliases)
    }
    return {"rows": row["accounts"], "columns": columns}


def count_categories(engine: SparkEngine, rows: str, columns: Sequence[str]) -> list[tuple[int, int]]:
    """Each column's different values and all its values. An estimate spares most the exact count."""
    if not columns:
        return []
    [rough] = engine.fetch(
        f"select {', '.join(f'approx_count_distinct({c}), count({c})' for c in columns)} from {rows}"
    )
    return [
        (engine.fetch(f"select count(distinct {column}) from {rows}")[0][0], values)
        if 2 * distinct > min(MAX_CATEGORIES, values)
        else (distinct, values)
        for column, distinct, values in zip(columns, rough[::2], rough[1::2], strict=True)
    ]


def _limit_categories(engine: SparkEngine, staged: Surveyed) -> None:
    aliases = [alias for alias in staged.aliases if alias.startswith("cat_")]
    counts = count_categories(engine, "staged", [f"lower({quote(alias)})" for alias in aliases])
    for alias, (distinct, _) in zip(aliases, counts, strict=True):
        if distinct > MAX_CATEGORIES:
            raise InputError(
                f'{staged.source.name}, column "{staged.fields[alias].heading}": more than {MAX_CATEGORIES:,} '
                "categories, which is the limit. If it is an identifier or free text, take it out of "
                "[characteristics]; if it is a number, list it under numeric."
            )


def _has_copies(engine: SparkEngine, staged: Surveyed) -> bool:
    """An exact copy is set aside. Two rows that differ refuse the source: neither can be trusted."""
    [found] = engine.rows("engines/spark/repeats")
    if found["clashes"]:
        others = f" ({found['clashes']:,} accounts clash like this)" if found["clashes"] > 1 else ""
        raise InputError(
            f'{staged.source.name}: account "{found["account"]}" appears twice with different values{others}.\n'
            "A snapshot has one row an account. Remove one, or name the month column under columns.month if the "
            "source holds several months."
        )
    return bool(found["repeated"])


def _own_checks(
    engine: SparkEngine, staged: Surveyed, expectations: list[Expectation]
) -> tuple[list[Rule], list[GateFinding]]:
    rules: list[Rule] = []
    findings: list[GateFinding] = []
    for expectation in expectations:
        arguments, kind = dict(expectation.model_extra or {}), expectation.type
        is_by_row = judges_each_row((kind, arguments))
        aliases = {key: _alias(staged, arguments[key]) for key in _COLUMN_ARGUMENTS if key in arguments}
        rest = {key: value for key, value in arguments.items() if key not in aliases}
        columns, first = (
            {key: quote(alias) for key, alias in aliases.items()},
            next(iter(aliases.values()), ""),
        )
        holds = staged.fields[first].kind if first else None
        if is_by_row and holds:
            remedy = "Correct the file, or the expectation under quality.expectations."
            heading, fault = staged.fields[first].heading, f"fails {_in_words(kind, rest)}"
            rule = Rule(kind, heading, kind, columns, quote(first), fault, remedy, rest, expectation.action)
            rules.append(_in_sql(rule, holds))
        elif aggregate := checks.observed(kind, columns.get("column"), rest, holds):
            fails = f"{aggregate} is null or {checks.outside(aggregate, rest)}"
            findings += _on_whole_columns(engine, staged, expectation, aggregate, fails, "{}")
        elif holds and "mostly" in rest:
            mostly = rest.pop("mostly")
            count = f"count(case when {checks.failing(kind, columns, rest, holds)} then 1 end)"
            if "column" not in columns:
                raise checks.unsupported(kind, "with mostly")
            judged = "count(*)" if kind.endswith("_null") else f"count({columns['column']})"
            fails = f"{judged} > 0 and ({judged} - {count}) / {judged} < {literal(mostly)}"
            findings += _on_whole_columns(engine, staged, expectation, count, fails, "{} unexpected rows")
        else:
            raise checks.unsupported(kind)
    return rules, findings


def _on_whole_columns(
    engine: SparkEngine, staged: Surveyed, expectation: Expectation, aggregate: str, fails: str, seen: str
) -> Iterator[GateFinding]:
    if expectation.action == "set aside":
        raise SettingsError(
            f"{expectation.type} judges a whole column, so its action must be refuse or warn."
        )
    for row in engine.rows("engines/spark/whole_column", aggregate=aggregate, fails=fails):
        yield failed_in_month(
            staged.source.name, expectation, Month.parse(row["month"]), seen.format(row["seen"])
        )
    yield GateFinding.passing(expectation.type, expectation.action)
