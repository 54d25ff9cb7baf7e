"""Time of the default search on the SBA loans, for the refresh of 2009-12. Usage: search.py FOLDER_WITH_SBA_DATA"""

import argparse
import shutil
import statistics
import tempfile
import time
from pathlib import Path

import monitoring
from monitoring.months import Month
from monitoring.workspace.month import MonthJob
from monitoring.workspace.workspace import open_workspace

REPEATS = 3


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="holds loans.parquet, champion.csv and scorewatch.toml")
    data = parser.parse_args().data
    with tempfile.TemporaryDirectory() as folder:
        for name in ("champion.csv", "scorewatch.toml"):
            shutil.copyfile(data / name, Path(folder) / name)
        monitoring.ingest(folder, data / "loans.parquet", history=True, month="2014-08")
        with open_workspace(folder) as workspace:
            job = MonthJob(workspace, Month.of(2009, 12))
            for label, in_full in (("Refresh, with every figure", True), ("As a backtest repeats it", False)):
                elapsed = []
                for _ in range(REPEATS):
                    start = time.perf_counter()
                    refresh, _ = job.challenge().run(in_full)
                    elapsed.append(time.perf_counter() - start)
                print(f"{label}: {statistics.median(elapsed):.1f} s for {len(refresh.candidates)} candidates")
    print(f"Chosen: {refresh.family} on {refresh.window}, hold-out Gini {refresh.challenger_gini:.3f}")


if __name__ == "__main__":
    main()
