"""Check snapshots and store them."""

from typing import Any

from monitoring.errors import SettingsError
from monitoring.months import Month
from monitoring.progress import progress
from monitoring.workspace.index import write_index
from monitoring.workspace.ingest import ingest_extract
from monitoring.workspace.receipt import Receipt
from monitoring.workspace.settings_changes import accept_settings
from monitoring.workspace.workspace import PathLike, open_accounts


def ingest(
    workspace: PathLike,
    *files: PathLike,
    month: str | None = None,
    history: bool = False,
    replace: bool = False,
    spark: Any = None,
) -> list[Receipt]:
    """Check and store snapshots, each whole or not at all. Returns what became of each file.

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
        extracts = progress([opened.store.locate(file) for file in files], "Ingesting")
        receipts = [ingest_extract(opened, extract, given, history, replace) for extract in extracts]
        write_index(opened)
        return receipts
