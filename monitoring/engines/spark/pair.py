"""A sample with no workspace, read in place by Spark: the counterpart of intake/roles.py."""

from monitoring.engines.spark.engine import SparkEngine
from monitoring.engines.spark.gate import count_categories, judge_rows
from monitoring.engines.spark.source import SparkSource, as_typed
from monitoring.errors import InputError
from monitoring.intake.layout import Wanted, match_columns
from monitoring.intake.limits import MAX_CATEGORIES
from monitoring.intake.reader import Field, Kind
from monitoring.intake.roles import MIN_IDENTIFIERS, FileSample, Roles
from monitoring.intake.rules import value_rules
from monitoring.results import Note
from monitoring.warehouse.database import render
from monitoring.warehouse.seals import digest
from monitoring.warehouse.sqltext import quote, stored_column, stored_name


def read_sample(
    engine: SparkEngine,
    source: SparkSource,
    roles: Roles,
    kinds: dict[str, Kind],
    table: str,
    needs_target: bool,
) -> tuple[FileSample, str]:
    """The sample, and a fingerprint of the rows that were read."""
    score = stored_name(str(roles.score), True)
    layout = {
        "target": Wanted(roles.target, Kind.FLAG, "--target", required=needs_target),
        "weight": Wanted(roles.weight, Kind.NUMBER, "--weight"),
        score: Wanted(roles.score, Kind.NUMBER, "--pd" if roles.score_is_pd else "--score"),
    }
    fields = match_columns(source, {alias: wanted for alias, wanted in layout.items() if wanted.name})
    for name, kind in kinds.items():
        fields[stored_name(name, kind is Kind.NUMBER)] = Field(str(source.find(name)), kind)
    engine.show(table, source.read(fields))
    if not (total := engine.keep(table, f"select * from {table}")):
        raise InputError(f"{source.name} has headings but no rows.")
    typed = as_typed(table, fields, [])
    rules = value_rules(fields, typed, score if roles.score_is_pd else None, roles.special)
    findings, _, unusable = judge_rows(engine, source.name, table, rules, total, by_month=False)
    columns = {stored_column(name, kind is Kind.NUMBER): kind.name for name, kind in kinds.items()}
    sql = render(
        "engines/spark/sample",
        rows=table,
        fields=fields,
        score=quote(score),
        columns=columns,
        unusable=unusable,
    )

    texts = [name for name, kind in kinds.items() if kind in (Kind.TEXT, Kind.IDENTIFIER)]
    counts = count_categories(engine, f"(\n{sql}\n)", [stored_column(name, False) for name in texts])
    identifiers = {
        name: distinct
        for name, (distinct, values) in zip(texts, counts, strict=True)
        if distinct > MAX_CATEGORIES or distinct == values >= MIN_IDENTIFIERS
    }
    notes = [finding.within(f"Set aside from {source.name}, ") for finding in findings]
    notes += [
        Note.plain(f'"{name}" was left out: it has {count:,} different values, like an identifier.')
        for name, count in identifiers.items()
        if needs_target
    ]
    characteristics = {name: kind is Kind.NUMBER for name, kind in kinds.items() if name not in identifiers}
    [counted] = engine.rows("engines/spark/fingerprint", rows=table)
    rows = total - sum(finding.rows or 0 for finding in findings)
    return FileSample(sql, characteristics, notes, rows, lambda _: sql), digest([sorted(fields), counted])
