"""A workspace on simulated loans, run through a crisis and out the other side; or one on a simulated bureau."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypedDict

from monitoring.errors import ScorewatchError
from monitoring.files import write_whole
from monitoring.jobs.backtest import backtest
from monitoring.jobs.decide import promote
from monitoring.jobs.ingest import ingest
from monitoring.jobs.run import run
from monitoring.months import Month
from monitoring.progress import progress
from monitoring.results import Document
from monitoring.settings import SETTINGS_FILE
from monitoring.simulation import bureau_demo, credit_bureau, crisis_demo, loan_book
from monitoring.workspace.faults import plain_faults
from monitoring.workspace.workspace import PathLike

LOANS = "simulated_loans.parquet"


class DemoStory(TypedDict):
    """Each part is as its own verb returns it."""

    workspace: str
    results: list[Document]
    promotion: Document | None
    backtest: Document | None


def demo(folder: PathLike = "demo", *, bureau: bool = False) -> DemoStory:
    """Build the demo workspace and run its story. Returns the results, the promotion and the backtest.

    With `bureau`, the story is of a behavioural score for borrowers, and has no backtest.
    """
    workspace = Path(folder)
    with plain_faults():
        if bureau:
            books = credit_bureau.snapshots(bureau_demo.BUREAU)
            _lay_out(workspace, bureau_demo.SETTINGS, books, bureau_demo.BUREAU.months)
        else:
            _lay_out(
                workspace,
                crisis_demo.SETTINGS,
                loan_book.snapshots(crisis_demo.SCENARIO),
                crisis_demo.SCENARIO.months,
            )
    ingest(workspace, workspace / LOANS)
    results, promotion = [], None
    for month in progress(bureau_demo.RUNS if bureau else crisis_demo.RUNS, "Running months"):
        results.append(run(workspace, month=str(month)))
        refresh = results[-1]["refresh"]
        if refresh and refresh["recommendation"] == "promote":
            reason = "Simulated approval: the challenger won on the hold-out."
            promotion = promote(workspace, refresh["challenger"], by="Scorewatch demo", reason=reason)
    replayed = (
        None
        if bureau
        else backtest(workspace, first=str(crisis_demo.RUNS[0]), last=str(crisis_demo.RUNS[-1]))
    )
    return {"workspace": str(workspace), "results": results, "promotion": promotion, "backtest": replayed}


def _lay_out(workspace: Path, text: str, snapshots: Iterable[tuple[Month, Any]], months: int) -> None:
    import pyarrow as pa
    import pyarrow.parquet as pq

    settings = workspace / SETTINGS_FILE
    is_ours = settings.is_file() and settings.read_text(encoding="utf-8") == text
    if not is_ours and workspace.is_dir() and any(workspace.iterdir()):
        raise ScorewatchError(f"{workspace} is not empty. Give the demo a new folder.")
    write_whole(settings, text)
    (workspace / "inbox").mkdir(exist_ok=True)
    if not (workspace / LOANS).exists():
        books = [book for _, book in progress(snapshots, "Simulating", months)]
        content = pa.BufferOutputStream()
        pq.write_table(pa.concat_tables(books), content)
        write_whole(workspace / LOANS, content.getvalue().to_pybytes())
