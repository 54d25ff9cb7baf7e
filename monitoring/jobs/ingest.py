"""Check snapshots and store them."""

from pathlib import Path
from typing import Any

from monitoring.errors import SettingsError
from monitoring.intake.renumbering import read_renumbering
from monitoring.months import Month
from monitoring.progress import progress
from monitoring.workspace.faults import after
from monitoring.workspace.index import write_index
from monitoring.workspace.ingest import ingest_extract
from monitoring.workspace.receipt import Receipt, warn_of_stale_results
from monitoring.workspace.settings_changes import accept_settings
from monitoring.workspace.workspace import PathLike, open_accounts


def ingest(
    workspace: PathLike,
    *files: PathLike,
    month: str | None = None,
    history: bool = False,
    replace: bool = False,
    renumber: PathLike | None = None,
    renumber_borrowers: PathLike | None = None,
    spark: Any = None,
) -> list[Receipt]:
    """Check and store snapshots, each whole or not at all. Returns what became of each file.

    `renumber` and `renumber_borrowers` are tables of old and new numbers, which the file is the first to use.
    Under Spark a snapshot is Parquet, at a path or a URI, or "table:NAME". It is registered, not copied.
    """
    given = Month.parse(month) if month else None
    with open_accounts(workspace, spark) as opened:
        accept_settings(opened)
        if history and opened.settings.is_behavioural:
            raise SettingsError(
                "--history cannot serve a behavioural score: one extract does not show how each account stood "
                "in earlier months. Ingest monthly snapshots, which may share one file with a month column."
            )
        if history and not opened.settings.outcome.default_date:
            raise SettingsError(
                "--history needs outcome.default_date: one extract cannot show when arrears began."
            )
        paths = {
            unit: path for unit, path in (("account", renumber), ("borrower", renumber_borrowers)) if path
        }
        if paths and (history or len(files) != 1):
            raise SettingsError(
                "A table of old and new numbers goes with one snapshot, the first that has the new ones. "
                "Later files need no table."
            )
        if renumber_borrowers and not opened.settings.columns.borrower:
            raise SettingsError("--renumber-borrowers needs columns.borrower.")
        tables = [read_renumbering(opened.database, unit, Path(path)) for unit, path in paths.items()]
        extracts = progress([opened.store.locate(file) for file in files], "Ingesting")
        receipts = [ingest_extract(opened, extract, given, history, replace, tables) for extract in extracts]
        if stored := [Month.parse(month) for each in receipts if each["stored"] for month in each["months"]]:
            warn_of_stale_results(opened.database, since=min(stored))
        with after("Every file is stored"):
            write_index(opened)
        return receipts
