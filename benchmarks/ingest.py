"""Time and peak memory of `scorewatch ingest` on simulated snapshots of 25 columns. Linux or macOS."""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

MOST_BYTES = 2 * 10**9
# Ten times the rows may take twelve times as long.
MOST_SLOWDOWN = 1.2
MONTHS = ("2024-01", "2024-02", "2024-03")

# Each takes values from 0 up to this, with this many decimals.
NUMERIC = {
    "age": (80, 0),
    "income": (200_000, 2),
    "debt_to_income": (1, 4),
    "years_employed": (40, 1),
    "loan_to_value": (2, 3),
    "enquiries": (10, 0),
    "amount": (50_000, 0),
    "term": (84, 0),
    "rate": (30, 2),
    "utilisation": (1, 4),
    "months_at_address": (400, 0),
    "savings": (100_000, 2),
}
# Each has this many categories.
CATEGORICAL = {"housing": 4, "purpose": 12, "sector": 20, "region": 50, "channel": 3, "branch": 500}

SETTINGS = f"""
name = "Benchmark"
simulated = true
columns = {{ account = "loan_id", opened = "opened_on", month = "month", balance = "balance", limit = "limit" }}
characteristics = {{ numeric = {json.dumps(list(NUMERIC))}, categorical = {json.dumps(list(CATEGORICAL))} }}
outcome = {{ window_months = 12, days_past_due = "days_past_due" }}
development = {{ from = "2022-01", to = "2022-12" }}
champion = {{ score = "score", higher_is = "safer" }}
"""


@dataclass(frozen=True)
class Cost:
    seconds: float
    processor_seconds: float
    peak_bytes: int


def generate(path: Path, rows: int, step: int) -> None:
    """The snapshot for MONTHS[step]. Each month 2% of the accounts close, and as many open."""
    import duckdb

    def draw(name: str, below: int) -> str:
        return f"cast(hash(i, '{name}') % {below} as integer)"

    def number(name: str, high: int, decimals: int) -> str:
        return (
            f"cast({draw(name, high * 10**decimals)} / {10**decimals} as {'double' if decimals else 'int'})"
        )

    columns = {
        # Multiplying by a number prime to the modulus shuffles the accounts and keeps them unique.
        "loan_id": "printf('LN%012d', i * 2654435761 % 1000000000000)",
        "month": f"last_day(date '{MONTHS[step]}-01')",
        "opened_on": f"date '2019-01-01' + {draw('opened', 1800)}",
        "days_past_due": f"30 * greatest({draw(f'arrears {step}', 100)} - 95, 0)",
        "balance": number(f"balance {step}", 50_000, 2),
        "limit": number("limit", 60_000, 0),
        "score": f"300 + {draw('score', 550)}",
    }
    for name, (high, decimals) in NUMERIC.items():
        columns[name] = f"case when {draw(f'no {name}', 50)} > 0 then {number(name, high, decimals)} end"
    columns |= {name: f"'{name} ' || {draw(name, count)}" for name, count in CATEGORICAL.items()}
    select = ", ".join(f'{sql} as "{name}"' for name, sql in columns.items())
    first = step * rows // 50
    with duckdb.connect() as connection:
        connection.execute("set enable_progress_bar = false")
        accounts = f"range({first}, {first + rows}) as accounts (i)"
        connection.execute(f"copy (select {select} from {accounts}) to ?", [str(path)])


def ingest(workspace: Path, path: Path, rows: int) -> Cost:
    command = [Path(sys.executable).with_name("scorewatch"), "ingest", "--json", "-w", workspace, path]
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=out, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        out.seek(0)
        errors.seek(0)
        if process.returncode or json.load(out)[0]["rows"] != rows:
            sys.exit(f"{path.name} was not stored whole (exit {process.returncode}):\n{errors.read()}")
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(seconds, usage.ru_utime + usage.ru_stime, peak)


def measure(folder: Path, suffix: str, rows: int, months: int) -> list[Cost]:
    """Ingest one month after another into a new workspace."""
    workspace, costs = folder / "workspace", []
    workspace.mkdir()
    (workspace / "scorewatch.toml").write_text(SETTINGS, encoding="utf-8")
    for step, month in enumerate(MONTHS[:months]):
        path = folder / f"loans_{month}.{suffix}"
        # A child's peak memory starts from its parent's, so this process must stay small.
        with ProcessPoolExecutor(1) as pool:
            pool.submit(generate, path, rows, step).result()
        costs.append(cost := ingest(workspace, path, rows))
        print(
            f"{suffix:8}{rows:>11,} rows, month {step + 1}, {path.stat().st_size / 1e6:5,.0f} MB file: "
            f"{cost.seconds:6.1f} s ({cost.processor_seconds:5.1f} s of processor), "
            f"peak {cost.peak_bytes / 1e6:5,.0f} MB",
            flush=True,
        )
        path.unlink()
    shutil.rmtree(workspace)
    return costs


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, nargs=2, default=[10**6, 10**7], metavar=("FEW", "MANY"))
    parser.add_argument("--formats", nargs="+", choices=["csv", "parquet"], default=["csv", "parquet"])
    parser.add_argument("--months", type=int, choices=[1, 2, 3], default=2)
    options = parser.parse_args()
    few, many = options.rows
    missed = False
    with tempfile.TemporaryDirectory(prefix="scorewatch-benchmark-") as folder:
        for suffix in options.formats:
            small, large = (measure(Path(folder), suffix, rows, options.months) for rows in (few, many))
            for month, (base, cost) in enumerate(zip(small, large, strict=True), start=1):
                times = cost.seconds / base.seconds
                met = times <= MOST_SLOWDOWN * many / few and cost.peak_bytes < MOST_BYTES
                print(
                    f"{suffix}, month {month}: {times:.1f} times as long; target {'met' if met else 'MISSED'}"
                )
                missed |= not met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
