"""What became of a file: said to the user, with its set-aside rows written out."""

import logging
import re
from pathlib import Path
from typing import TypedDict

from monitoring.files import write_whole
from monitoring.intake.findings import GateFinding, load_summary
from monitoring.months import Month, in_words
from monitoring.rendering.spreadsheet import safe_csv
from monitoring.warehouse import ledger
from monitoring.warehouse.database import Database
from monitoring.warehouse.snapshots import loads, months_of
from monitoring.workspace.workspace import Workspace

log = logging.getLogger(__name__)

MAX_WARNINGS = 8


class ReceiptCheck(TypedDict):
    check: str
    action: str
    detail: str | None
    rows: int | None
    month: str | None
    passed: bool


class Receipt(TypedDict):
    file: str
    months: list[str]
    # False where it had been stored before.
    stored: bool
    rows: int
    set_aside: int
    assumed: list[str]
    checks: list[ReceiptCheck]


def receipt(workspace: Workspace, load_id: int, is_new: bool) -> Receipt:
    load = loads(workspace.database)[load_id]
    summary, months = load_summary(load.summary), months_of(workspace.database, load_id)
    is_in_place = load.is_registered
    # Written here, not with the load, so that a repeat writes it after a crash between the two.
    aside = _set_aside_file(workspace, load_id, load.name) if summary.set_aside and not is_in_place else None
    if is_new:
        covered = ("up to " if load.kind == "history" else "for ") + (in_words(months) or "development")
        log.info(
            "%s: %s %s rows %s.",
            load.name,
            "registered" if is_in_place else "stored",
            f"{summary.rows:,}",
            covered,
        )
        for note in summary.assumed:
            log.info("  %s", note.text)
        _warn(summary.checks)
        if aside:
            log.warning("  Rows set aside: %s, listed with reasons in %s", f"{summary.set_aside:,}", aside)
        elif summary.set_aside:
            log.warning("  Rows set aside: %s.", f"{summary.set_aside:,}")
    return {
        "file": load.name,
        "months": list(map(str, months)),
        "stored": is_new,
        "rows": summary.rows,
        "set_aside": summary.set_aside,
        "assumed": [note.text for note in summary.assumed],
        "checks": list(map(_listed, summary.checks)),
    }


def warn_of_stale_results(database: Database, since: Month | None = None) -> None:
    if stale := ledger.stale_months(database):
        # A late month has never been run, so the range starts with it.
        first = max(min(since or stale[0], stale[0]), min(ledger.entries(database)))
        command = f"scorewatch run --from {first} --to {stale[-1]}"
        log.warning("The results for %s are now out of date. Restate them: %s", in_words(stale), command)


def _listed(finding: GateFinding) -> ReceiptCheck:
    return {
        "check": finding.check,
        "action": finding.action,
        "detail": finding.detail,
        "rows": finding.rows,
        "month": finding.month,
        "passed": finding.passed,
    }


def _warn(checks: list[GateFinding]) -> None:
    failed = [check for check in checks if not check.passed]
    for check in failed[:MAX_WARNINGS]:
        log.warning("  Warning%s: %s.", f", {check.month}" if check.month else "", check.detail)
    if len(failed) > MAX_WARNINGS:
        log.warning("  %d more warnings are in the reports for their months.", len(failed) - MAX_WARNINGS)


def _set_aside_file(workspace: Workspace, load_id: int, name: str) -> Path:
    """Outside reports/, which holds no account's row."""
    stem = re.sub(r"[^\w-]+", "_", Path(name).stem)[:60]
    path = workspace.folder / "set-aside" / f"{load_id:04d}_{stem}.csv"
    if not path.exists():
        rows = sorted(workspace.database.select("set_aside", load_id=load_id), key=lambda row: row["line"])
        lines = [[row["line"], row["reason"], *row["content"].values()] for row in rows]
        write_whole(path, safe_csv([["line", "reason", *rows[0]["content"]], *lines]))
    return path
