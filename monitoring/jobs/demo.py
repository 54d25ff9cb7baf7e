"""A workspace on simulated loans, run through a crisis and out the other side; or one on a simulated bureau."""

import logging
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from monitoring.errors import ScorewatchError
from monitoring.files import write_whole
from monitoring.jobs.backtest import backtest
from monitoring.jobs.decide import promote
from monitoring.jobs.ingest import ingest
from monitoring.jobs.run import run
from monitoring.months import Month
from monitoring.progress import progress
from monitoring.results import Figures
from monitoring.settings import SETTINGS_FILE
from monitoring.simulation import bureau_demo, credit_bureau, loan_book
from monitoring.workspace.workspace import PathLike, plain_faults

log = logging.getLogger(__name__)

LOANS = "simulated_loans.parquet"
SCENARIO = loan_book.Scenario(first=Month.of(2018, 1), months=78, new_accounts=1000, crisis=Month.of(2021, 1))
DEVELOPMENT_LAST = Month.of(2019, 12)
# One month a quarter keeps the demo short. Each pack's trend still has every month.
RUNS = Month.of(2021, 3).through(SCENARIO.last)[::3]

SETTINGS = f"""\
name = "Personal loans"
simulated = true

[columns]
account = "loan_id"
opened = "opened_on"
month = "month"
balance = "balance"

[characteristics]
numeric = {list(loan_book.NUMERIC)}
categorical = {list(loan_book.CATEGORICAL)}
special = {{ {", ".join(f"{name} = {list(codes)}" for name, codes in loan_book.SPECIAL.items())} }}
segments = {list(loan_book.SEGMENTS)}
protected = {list(loan_book.PROTECTED)}

[outcome]
window_months = 12
days_past_due = "days_past_due"

[quality]
row_change = 1.5  # the book starts from nothing, and doubles in its second month

[development]
from = "{SCENARIO.first}"
to = "{DEVELOPMENT_LAST}"

# Made up for the demo, like its loans. Do not copy them: use your own lender's figures.
[economics]
currency = "EUR"
average_loan = 8000
margin = 0.03
years = 3
cost_of_bad = 4800
target_bad_rate = 0.05
cost_of_funds = 0.04
overheads = [0.01, 0.015, 0.02]
loss_given_default = 0.6
"""


def demo(folder: PathLike = "demo", *, bureau: bool = False) -> Figures:
    """Build the demo workspace and run its story. Returns the results, the promotion and the backtest.

    With `bureau`, the story is of a behavioural score for borrowers, and has no backtest.
    """
    workspace = Path(folder)
    with plain_faults():
        if bureau:
            books = credit_bureau.snapshots(bureau_demo.BUREAU)
            _lay_out(workspace, bureau_demo.SETTINGS, books, bureau_demo.BUREAU.months)
        else:
            _lay_out(workspace, SETTINGS, loan_book.snapshots(SCENARIO), SCENARIO.months)
    ingest(workspace, workspace / LOANS)
    results, promotion = [], None
    for month in progress(bureau_demo.RUNS if bureau else RUNS, "Running months"):
        results.append(run(workspace, month=str(month)))
        refresh = results[-1]["refresh"]
        if refresh and refresh["recommendation"] == "promote":
            reason = "Simulated approval: the challenger won on the hold-out."
            promotion = promote(workspace, refresh["challenger"], by="Scorewatch demo", reason=reason)
    replayed = None if bureau else backtest(workspace, first=str(RUNS[0]), last=str(RUNS[-1]))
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
