"""The demo workspace, for a folder that has no workspace yet. Usage: python -m deploy.demo FOLDER"""

import dataclasses
import shutil
import sys
from pathlib import Path

import monitoring

UNDER_AIRFLOW = """
# Every colour is emailed, so that the mail catcher has something to show.
[email]
to = ["model-risk@example.com"]
green = ["model-risk@example.com"]
sender = "scorewatch@example.com"

# The simulated months are long past, so none counts as late.
[airflow]
late_after_days = 0
check_seconds = 60
"""


def is_needed(workspaces: Path) -> bool:
    return not any(workspaces.glob("*/scorewatch.toml"))


def build(workspaces: Path) -> None:
    """Run the demo's story, and leave the next month's snapshot in the inbox for Airflow to find."""
    import pyarrow.parquet as pq

    from monitoring.simulation import loan_book
    from monitoring.simulation.crisis_demo import SCENARIO

    # Built out of Airflow's sight, so that an interrupted demo is never taken for a whole one.
    folder = workspaces / ".building" / "demo"
    shutil.rmtree(folder, ignore_errors=True)
    monitoring.demo(folder)
    with (folder / "scorewatch.toml").open("a", encoding="utf-8") as settings:
        settings.write(UNDER_AIRFLOW)
    *_, (month, snapshot) = loan_book.snapshots(dataclasses.replace(SCENARIO, months=SCENARIO.months + 1))
    pq.write_table(snapshot, folder / "inbox" / f"simulated_loans_{month}.parquet")
    folder.rename(workspaces / "demo")
    folder.parent.rmdir()


if __name__ == "__main__" and is_needed(Path(sys.argv[1])):
    build(Path(sys.argv[1]))
