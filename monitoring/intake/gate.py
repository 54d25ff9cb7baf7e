"""The quality gate: which rules a staged source must meet, and what follows from breaking them."""

from collections.abc import Callable
from typing import Any

from monitoring.errors import InputError
from monitoring.intake.column_roles import MIN_ROWS
from monitoring.intake.expectations import own_checks
from monitoring.intake.findings import GateFinding
from monitoring.intake.limits import (
    EFFECTIVE_ROWS,
    GREATEST_WEIGHT,
    LEAST_WEIGHT,
    MAX_CATEGORIES,
    MIN_EFFECTIVE_SHARE,
)
from monitoring.intake.rules import (
    MAX_SET_ASIDE,
    BrokenRule,
    Rule,
    copy_rule,
    date_rules,
    describe,
    undated_default_rule,
    value_rules,
)
from monitoring.intake.staging import Staged
from monitoring.settings import Settings
from monitoring.warehouse.sqltext import quote, stored_name


def pass_gate(staged: Staged, settings: Settings, is_snapshot: bool) -> list[GateFinding]:
    """What each check found, unless one refuses the source. Nothing is stored."""
    _limit_categories(staged)
    champion, fields = settings.champion, staged.fields
    pd_alias = stored_name(champion.pd, True) if champion.pd else None
    rules = value_rules(fields, staged.unread, pd_alias, tuple(champion.special))
    findings = [GateFinding.success("columns", "refuse")]
    if is_snapshot:
        own_rules, own_findings = own_checks(staged)
        rules += [*date_rules(fields), _unique_rule(staged), *own_rules]
        findings += own_findings
        if {"status", "default_date"} <= fields.keys():
            rules.append(undated_default_rule(fields, settings.outcome.bad_values))
    failed = judge_rows(staged.name, staged.place, staged.apply(rules), staged.rows)
    if "weight" in fields:
        require_spread_weights(
            staged.engine.fetch, "select weight from staged", staged.name, fields["weight"].heading
        )
    passed: dict[str, GateFinding] = {}
    for rule in reversed(rules):
        if not any(finding.check == rule.check for finding in failed):
            passed[rule.check] = GateFinding.success(rule.check, rule.action)
    return [*findings, *reversed(passed.values()), *failed]


def judge_rows(name: str, place: str, broken: list[BrokenRule], total: int) -> list[GateFinding]:
    """A finding for each broken rule, unless one refuses the source or too many rows would be set aside."""

    def finding(each: BrokenRule) -> GateFinding:
        rule = each.rule
        message = describe(rule, place, each.line, each.shown, each.rows, total)
        return GateFinding.failure(rule.check, rule.action, message, rows=each.rows, column=rule.heading)

    unusable = sum(each.rows for each in broken if each.rule.action == "set aside")
    too_many = unusable > MAX_SET_ASIDE * total
    refusing = ("refuse", "set aside") if too_many else ("refuse",)
    causes = sorted((each for each in broken if each.rule.action in refusing), key=lambda each: -each.rows)
    if not causes:
        return list(map(finding, broken))
    lines = [f"{name}, {finding(each).detail}." for each in causes[:5]]
    if too_many:
        lines.append(
            f"{unusable:,} of {total:,} rows cannot be used; at most {MAX_SET_ASIDE:.0%} may be set aside."
        )
    raise InputError("\n".join([*lines, causes[0].rule.remedy]))


def require_spread_weights(fetch: Callable[[str], list[Any]], rows: str, name: str, heading: str) -> None:
    """By Kish's effective sample size, which a few absurd weights bring down to their own number."""
    [(count, largest, total, squares)] = fetch(
        f"select count(*), max(weight), sum(weight), sum(weight * weight) from ({rows}) "
        f"where weight between {LEAST_WEIGHT!r} and {GREATEST_WEIGHT!r}"
    )
    least, most = EFFECTIVE_ROWS
    if count >= MIN_ROWS and (effective := total**2 / squares) < min(
        max(MIN_EFFECTIVE_SHARE * count, least), most
    ):
        raise InputError(
            f'{name}, column "{heading}": a few rows hold most of the weight, so that {count:,} rows count as '
            f"{effective:,.0f}, and every figure would be theirs. The largest weight is {largest:.15g}.\n"
            "Correct them, or check that the column holds sampling weights."
        )


def _limit_categories(staged: Staged) -> None:
    aliases = [alias for alias in staged.aliases if alias.startswith("cat_")]
    if not aliases:
        return
    # The estimate needs no memory, and spares most columns the exact count.
    estimates = ", ".join(f"approx_count_distinct({quote(alias)})" for alias in aliases)
    for alias, roughly in zip(
        aliases, staged.engine.fetch(f"select {estimates} from staged")[0], strict=True
    ):
        exact = f"select count(distinct lower({quote(alias)})) from staged"
        if roughly > MAX_CATEGORIES / 2 and staged.engine.fetch(exact)[0][0] > MAX_CATEGORIES:
            raise InputError(
                f'{staged.name}, column "{staged.fields[alias].heading}": more than {MAX_CATEGORIES:,} '
                "categories, which is the limit. If it is an identifier or free text, take it out of "
                "[characteristics]; if it is a number, list it under numeric."
            )


def _unique_rule(staged: Staged) -> Rule:
    """Sets aside a row that is an exact copy. Two rows that differ refuse the source: neither can be trusted."""
    is_copy, clash = staged.repeated_accounts()
    if clash:
        where = f", on {staged.place}s {clash.lines[0]:,} and {clash.lines[1]:,}" if clash.lines else ""
        others = f" ({clash.count:,} {clash.unit} clash like this)" if clash.count > 1 else ""
        raise InputError(
            f'{staged.name}: account "{clash.account}" appears twice with different values{where}{others}.\n'
            "A snapshot has one row an account. Remove one, or name the month column under columns.month if the "
            f"{staged.noun} holds several months. If they are two loans, give the later one a number of its own."
        )
    return copy_rule(staged.fields, is_copy)
