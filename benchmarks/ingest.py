"""Time and peak memory of `scorewatch ingest` on simulated snapshots of 25 columns. Linux or macOS."""

import argparse
import json
import shutil
import sys
import tempfile
from pathlib import Path

from timing import MAX_MB, SCOREWATCH, Cost, apart, target, timed

# Ten times the rows may take twelve times as long.
MAX_SLOWDOWN = 1.2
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
    cost = timed(SCOREWATCH, "ingest", "--json", "-w", workspace, path)
    if json.loads(cost.output)[0]["rows"] != rows:
        sys.exit(f"{path.name} was not stored whole:\n{cost.output}")
    return cost


def measure(folder: Path, suffix: str, rows: int, months: int) -> list[Cost]:
    """Ingest one month after another into a new workspace."""
    workspace, costs = folder / "workspace", []
    workspace.mkdir()
    (workspace / "scorewatch.toml").write_text(SETTINGS, encoding="utf-8")
    for step, month in enumerate(MONTHS[:months]):
        path = folder / f"loans_{month}.{suffix}"
        apart(generate, path, rows, step)
        costs.append(cost := ingest(workspace, path, rows))
        megabytes = path.stat().st_size / 1e6
        print(f"{suffix:8}{rows:>11,} rows, month {step + 1}, {megabytes:5,.0f} MB file: {cost}", flush=True)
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
                times, most = cost.seconds / base.seconds, MAX_SLOWDOWN * many / few
                claim = (
                    f"{suffix}, month {month}: {times:.1f} times as long (at most {most:g}), "
                    f"peak {cost.peak_mb:,.0f} MB (under {MAX_MB:,})"
                )
                missed |= not target(claim, times <= most and cost.peak_mb < MAX_MB)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
