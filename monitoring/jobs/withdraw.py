"""Take a wrongly stored month out of use."""

import itertools
import logging

from monitoring.errors import InputError
from monitoring.intake.renumbering import FLAGS
from monitoring.months import Month, in_words
from monitoring.results import Document, to_document, to_json
from monitoring.warehouse import ledger, registry
from monitoring.warehouse.renumberings import tables_behind, unit_of
from monitoring.warehouse.snapshots import Snapshot, current_snapshots
from monitoring.warehouse.withdrawals import Withdrawal, withdraw_snapshot, withdrawals
from monitoring.workspace.decisions import signed
from monitoring.workspace.faults import after
from monitoring.workspace.index import write_index
from monitoring.workspace.publish import restore_reports, write_model_documents
from monitoring.workspace.receipt import warn_of_stale_results
from monitoring.workspace.workspace import PathLike, Workspace, open_workspace

log = logging.getLogger(__name__)


def withdraw(workspace: PathLike, *, month: str, by: str, reason: str) -> Document:
    """Take a month's snapshot out of use, with its results. Its rows and its record are kept.

    Its reports move to withdrawn/, and the month can be ingested and run again. Whatever a history displaced
    comes back.
    """
    by, reason = signed(by, reason)
    wanted = Month.parse(month)
    with open_workspace(workspace) as opened:
        stored = current_snapshots(opened.database)
        snapshot = next((each for each in stored if each.month == wanted), None)
        if snapshot and not _is_repeat(opened, wanted, by, reason):
            _require_no_needed_table(snapshot, stored)
            withdraw_snapshot(opened.database, snapshot, by, reason)
        # With no snapshot, this is the same command again.
        own = [each for each in withdrawals(opened.database) if each.month == str(wanted)]
        if not own:
            raise InputError(_nothing_stored(wanted, stored))
        with after(f"{wanted} is withdrawn"):
            _move_reports(opened, own[-1])
            restore_reports(opened)
            write_model_documents(opened)
            write_index(opened)
        _warn(opened)
    return to_document(own[-1])


def _is_repeat(workspace: Workspace, month: Month, by: str, reason: str) -> bool:
    """The same words again must not withdraw the snapshot that they brought back for the month."""
    own = [each for each in withdrawals(workspace.database) if each.month == str(month)]
    return any((last.by, last.reason) == (by, reason) and last.month in last.restored for last in own[-1:])


def _nothing_stored(month: Month, stored: list[Snapshot]) -> str:
    for history in (each for each in stored if each.covers(month)):
        return (
            f"{month} is part of the history up to {history.month}. Withdraw all of that with --month "
            f"{history.month}, or correct it with scorewatch ingest --history --replace."
        )
    return (
        f"No snapshot is stored for {month}. Stored: {in_words([each.month for each in stored]) or 'none'}."
    )


def _require_no_needed_table(snapshot: Snapshot, stored: list[Snapshot]) -> None:
    at = stored.index(snapshot)
    others = tables_behind([*stored[:at], *stored[at + 1 : at + 2]])
    for following, table_id in itertools.product(stored[at + 1 : at + 2], snapshot.renumbered_by):
        if table_id not in others:
            raise InputError(
                f"{snapshot.month} brought a table of old and new numbers, which later months need. First ingest "
                f"the file for {following.month} again, with {FLAGS[unit_of(table_id)]} and that table. "
                "Or correct the month with --replace, which keeps the table."
            )


def _move_reports(workspace: Workspace, withdrawal: Withdrawal) -> None:
    kept = workspace.folder / "withdrawn"
    for month in map(Month.parse, withdrawal.results):
        if workspace.reports(month).exists() and not _reports_stand(workspace, month):
            kept.mkdir(exist_ok=True)
            names = itertools.chain([str(month)], (f"{month}_{number}" for number in itertools.count(2)))
            workspace.reports(month).rename(next(kept / name for name in names if not (kept / name).exists()))
    # It may describe a baseline that has gone.
    (workspace.folder / "reports" / "models" / f"{registry.FIRST_VERSION}.html").unlink(missing_ok=True)


def _reports_stand(workspace: Workspace, month: Month) -> bool:
    """Whether they are of the month's stored result: an earlier revision that is left, or one made since."""
    database, path = workspace.database, workspace.reports(month) / "result.json"
    entry = ledger.entries(database).get(month)
    if not entry or not path.is_file():
        return False
    return path.read_bytes() == to_json(ledger.document(database, month, entry.revision)).encode()


def _warn(workspace: Workspace) -> None:
    database = workspace.database
    warn_of_stale_results(database)
    changes, months = registry.timeline(database).changes, ledger.entries(database)
    for effective, version in changes[-1:]:
        if months and effective > max(months) + 1:
            log.warning(
                "%s is the champion only from %s. If that month followed from the withdrawn one, use scorewatch "
                "rollback, and then promote it again if it is still wanted.",
                version,
                effective,
            )
