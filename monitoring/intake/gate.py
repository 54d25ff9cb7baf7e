"""The quality gate's checks on rows, in bounded batches. It runs before anything is stored."""

from dataclasses import dataclass

import numpy as np

from monitoring.errors import InputError
from monitoring.intake.reader import Source
from monitoring.intake.rules import MOST_SET_ASIDE, Rule, describe
from monitoring.intake.validator import Expectation, validate
from monitoring.progress import progress
from monitoring.results import Figures
from monitoring.warehouse.database import Database, render

BATCH_CELLS = 4_000_000


@dataclass(frozen=True)
class Finding:
    """What one check found. It is stored with the load, for the report."""

    check: str
    action: str
    detail: str | None = None
    rows: int | None = None
    # Where it concerns one month of the file.
    month: str | None = None

    @property
    def figures(self) -> Figures:
        return vars(self) | {"passed": self.detail is None}


def check_rows(database: Database, source: Source, rules: list[Rule], total: int) -> list[Finding]:
    """Run the rules over `staged`, and leave the rows to set aside in `faults`."""
    database.execute("create or replace temp table faults (line bigint, rule integer)")
    size = max(BATCH_CELLS // (len(rules) + 1), 1)
    for start in progress(range(0, total if rules else 0, size), f"Checking {source.name}"):
        _check_batch(database, rules, start, size)
    broken = {
        row["rule"]: row for row in (database.rows("intake/faults_by_rule", rules=rules) if rules else [])
    }
    findings, remedies = [], []
    for position, row in broken.items():
        rule = rules[position]
        detail = describe(rule, source.place, row["line"], row["shown"], row["accounts"], total)
        findings.append(Finding(rule.check, rule.action, detail, row["accounts"]))
        remedies.append(rule.remedy)
    refuse_if_broken(source.name, findings, remedies, total)
    failed = {finding.check for finding in findings}
    passed = {
        rule.check: Finding(rule.check, rule.action) for rule in reversed(rules) if rule.check not in failed
    }
    return [*reversed(passed.values()), *findings]


def refuse_if_broken(name: str, findings: list[Finding], remedies: list[str], total: int) -> None:
    unusable = sum(finding.rows or 0 for finding in findings if finding.action == "set aside")
    too_many = unusable > MOST_SET_ASIDE * total
    causes = [
        (finding, remedy)
        for finding, remedy in zip(findings, remedies, strict=True)
        if finding.action == "refuse" or (too_many and finding.action == "set aside")
    ]
    if not causes:
        return
    causes.sort(key=lambda cause: -(cause[0].rows or 0))
    lines = [f"{name}, {finding.detail}." for finding, _ in causes[:5]]
    if too_many:
        lines.append(
            f"{unusable:,} of {total:,} rows cannot be used; at most {MOST_SET_ASIDE:.0%} may be set aside."
        )
    raise InputError("\n".join([*lines, causes[0][1]]))


def _check_batch(database: Database, rules: list[Rule], start: int, size: int) -> None:
    import pyarrow as pa

    names: dict[str, str] = {}
    expectations: list[Expectation] = []
    for rule in rules:
        columns = {key: names.setdefault(sql, f"c{len(names)}") for key, sql in rule.columns.items()}
        expectations.append((rule.expectation, rule.arguments | columns))
    frame = database.execute(render("intake/batch", columns=names, start=start, size=size)).df()
    lines = frame["line"].to_numpy()
    # A row that is set aside is counted once, under the first rule that it breaks.
    taken = np.zeros(len(frame), dtype=bool)
    for position, (rule, result) in enumerate(zip(rules, validate(frame, expectations), strict=True)):
        failed = np.array(result.result.get("unexpected_index_list") or [], dtype=np.intp)
        if rule.action == "set aside":
            failed = failed[~taken[failed]]
            taken[failed] = True
        if len(failed):
            database.connection.register("failed", pa.table({"line": lines[failed]}))
            database.execute("insert into faults select line, ? from failed", [position])
            database.connection.unregister("failed")
