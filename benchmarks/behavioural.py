"""Time and peak memory of a behavioural month on a simulated bureau, with a year of history behind it."""

import argparse
import json
import shutil
import sys
import tempfile
from pathlib import Path

from timing import MAX_MB, SCOREWATCH, apart, target, timed

MONTHS = 14
LOANS_A_BORROWER = 1.4

SETTINGS = """
name = "Benchmark"
simulated = true
kind = "behavioural"
unit = "{unit}"
characteristics = {{ numeric = ["income", "debt_to_income", "enquiries"], categorical = ["region"] }}
outcome = {{ window_months = 6, days_past_due = "days_past_due" }}
development = {{ from = "2021-03", to = "2021-03" }}
champion = {{ points = "champion.csv" }}

[columns]
account = "loan_id"
month = "month"
opened = "opened_on"
borrower = "borrower_id"
product = "product"
balance = "balance"
limit = "credit_limit"
payment = "payment"
"""

CHAMPION = """characteristic,bin,points
utilisation,"[-inf,0.5)",210
utilisation,"[0.5,0.8)",200
utilisation,other,190
late_payments_total,"[-inf,1)",220
late_payments_total,other,170
debt_to_income,"[-inf,0.3)",215
debt_to_income,"[0.3,0.45)",200
debt_to_income,other,180
"""


def generate(folder: Path, loans: int) -> list[Path]:
    import pyarrow.parquet as pq

    from monitoring.simulation.credit_bureau import Bureau, snapshots

    paths = []
    for month, book in snapshots(Bureau(months=MONTHS, borrowers=round(1.02 * loans / LOANS_A_BORROWER))):
        paths.append(folder / f"loans_{month}.parquet")
        pq.write_table(book, paths[-1])
    return paths


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--loans", type=int, default=10**6)
    parser.add_argument(
        "--units", nargs="+", choices=["account", "borrower"], default=["account", "borrower"]
    )
    options, met = parser.parse_args(), []
    with tempfile.TemporaryDirectory(prefix="scorewatch-benchmark-") as scratch:
        stored = Path(scratch) / "stored"
        stored.mkdir()
        (stored / "scorewatch.toml").write_text(SETTINGS.format(unit="account"), encoding="utf-8")
        (stored / "champion.csv").write_text(CHAMPION, encoding="utf-8")
        timed(SCOREWATCH, "ingest", "-w", stored, *apart(generate, Path(scratch), options.loans))
        for unit in options.units:
            workspace = shutil.copytree(stored, Path(scratch) / unit)
            (workspace / "scorewatch.toml").write_text(SETTINGS.format(unit=unit), encoding="utf-8")
            for run, month in (("first run", "2022-01"), ("next month", "2022-02")):
                cost = timed(SCOREWATCH, "run", "-w", workspace, "--month", month, "--json")
                loans = json.loads(cost.output)["data"]["rows"]
                met.append(target(f"by {unit}, {loans:,} loans, {run}: {cost}", cost.peak_mb < MAX_MB))
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
