"""Time and peak memory of a monthly run, a refresh and the backtest, as a simulated book and its history grow."""

import argparse
import json
import shutil
import sys
import tempfile
from pathlib import Path

from timing import MAX_MB, SCOREWATCH, Cost, apart, median, target, timed

# Every loan runs for this long, so the book keeps its size.
TERM = 24
# Ten times the accounts may take twelve times as long, and twice the history half as long again.
MAX_FOR_SIZE, MAX_FOR_HISTORY = 1.2, 1.5
NUMBERS, CATEGORIES = 8, 2

SETTINGS = f"""
name = "Benchmark"
simulated = true
columns = {{ account = "loan_id", opened = "opened_on" }}
champion = {{ score = "score", higher_is = "safer" }}

[characteristics]
numeric = {json.dumps([f"number_{n}" for n in range(NUMBERS)])}
categorical = {json.dumps([f"category_{n}" for n in range(CATEGORIES)])}
segments = ["category_0"]

[development]
from = "2020-01"
to = "2020-03"
"""
MONTHLY = '[outcome]\nwindow_months = 6\ndays_past_due = "days_past_due"\n'
EXTRACT = '[outcome]\nwindow_months = 6\ndefault_date = "defaulted_on"\n'


def month(number: int) -> str:
    """Month 1 is 2020-01."""
    return f"{2020 + (number - 1) // 12}-{(number - 1) % 12 + 1:02d}"


def generate(path: Path, accounts: int, number: int) -> Path:
    """The book at a month's end. Every score is different, which is the hardest case."""
    import duckdb

    def draw(name: str) -> str:
        return f"((hash(i, '{name}') % 1000000007 + 0.5) / 1000000007)"

    size = accounts // TERM
    risk = " + ".join(f"{1.8 - 0.2 * n} * ({draw(str(n))} - 0.5)" for n in range(NUMBERS))
    loans = f"""
        select
            i,
            cast(i // {size} as integer) - {TERM} as cohort,
            {risk} as risk,
            case when {draw("bad")} < 1 / (1 + exp(2.8 - risk)) then 3 + cast(hash(i, 'age') % 10 as integer) end as age
        from range({number * size}, {(number + TERM) * size}) as loans (i)
    """
    columns = {
        "loan_id": "printf('LN%010d', i * 2654435761 % 10000000000)",
        "opened_on": "cast(date '2019-12-15' + to_months(cohort + 1) as date)",
        "days_past_due": f"30 * greatest({number} - cohort - 1 - age + 3, 0)",
        "defaulted_on": f"case when cohort + age < {number} then cast(opened_on + to_months(age) as date) end",
        "score": f"600 - 30 * (risk + 2 * {draw('noise')})",
        **{
            f"number_{n}": f"case when {draw(f'no {n}')} > 0.02 then round({draw(str(n))}, 4) end"
            for n in range(NUMBERS)
        },
        **{f"category_{n}": f"'kind ' || hash(i, 'kind {n}') % {4 + 8 * n}" for n in range(CATEGORIES)},
    }
    select = ", ".join(f"{sql} as {name}" for name, sql in columns.items())
    with duckdb.connect() as connection:
        connection.execute("set enable_progress_bar = false")
        connection.execute(f"copy (select {select} from ({loans})) to ?", [str(path)])
    return path


def workspace(folder: Path, outcome: str) -> Path:
    folder.mkdir()
    (folder / "scorewatch.toml").write_text(SETTINGS + outcome, encoding="utf-8")
    return folder


def run(folder: Path, number: int, repeats: int) -> Cost:
    """Each repeat but the last is on a copy, so all start with what the month before left."""
    costs = []
    for repeat in range(1, repeats + 1):
        copy = folder if repeat == repeats else shutil.copytree(folder, folder.with_name("copy"))
        costs.append(timed(SCOREWATCH, "run", "-w", copy, "--month", month(number), "--json"))
        shutil.rmtree(folder.with_name("copy"), ignore_errors=True)
    if json.loads(costs[-1].output)["discrimination"]["gini"] is None:
        sys.exit(f"{month(number)} has no Gini, so it is not a whole month's work.")
    return median(costs)


def shown(what: str, cost: Cost) -> Cost:
    print(f"       {what:58}{cost}", flush=True)
    return cost


def by_size(scratch: Path, accounts: int, repeats: int) -> list[Cost]:
    """Two years of loans in one extract, then a month's snapshot. Returns the first run and the next."""
    folder, name = workspace(scratch / str(accounts), EXTRACT), f"{accounts:>10,} accounts"
    costs = []
    for number, history, what in ((TERM, ["--history"], "first run"), (TERM + 1, [], "next month")):
        path = apart(generate, scratch / f"loans_{month(number)}.parquet", accounts, number)
        shown(f"{name}, ingest", timed(SCOREWATCH, "ingest", "-w", folder, path, *history))
        path.unlink()
        costs.append(shown(f"{name}, {what}", run(folder, number, repeats)))
    shown(f"{name}, refresh", timed(SCOREWATCH, "refresh", "-w", folder))
    shutil.rmtree(folder)
    return costs


def by_history(scratch: Path, accounts: int, repeats: int) -> list[Cost]:
    """Monthly snapshots. Returns the runs for months 18 and 36, each after the month before it was run."""
    folder, costs = workspace(scratch / "history", MONTHLY), []
    for first, last in ((1, 18), (19, 36)):
        name = f"{accounts:>10,} accounts, month {last}"
        paths = [
            apart(generate, scratch / f"loans_{month(n)}.parquet", accounts, n)
            for n in range(first, last + 1)
        ]
        timed(SCOREWATCH, "ingest", "-w", folder, *paths)
        shown(f"{name} less one, not run since month {first - 1}", run(folder, last - 1, 1))
        costs.append(shown(f"{name}, run", run(folder, last, repeats)))
        shown(
            f"{name}, backtest from month 10",
            timed(SCOREWATCH, "backtest", "-w", folder, "--from", month(10), "--to", month(last)),
        )
    shutil.rmtree(folder)
    return costs


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--accounts", type=int, nargs=2, default=[10**6, 10**7], metavar=("FEW", "MANY"))
    parser.add_argument("--monthly-accounts", type=int, default=500_000, help="in each of 36 snapshots")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--parts", nargs="+", choices=["size", "history"], default=["size", "history"])
    options, met = parser.parse_args(), []
    with tempfile.TemporaryDirectory(prefix="scorewatch-benchmark-") as scratch:
        if "size" in options.parts:
            few, many = options.accounts
            small, large = by_size(Path(scratch), few, options.repeats), by_size(Path(scratch), many, 1)
            for what, base, cost in zip(("first run", "next month"), small, large, strict=True):
                times = cost.seconds / base.seconds
                is_met = times <= MAX_FOR_SIZE * many / few and cost.peak_mb < MAX_MB
                met.append(target(f"{what}: {times:.1f} times as long, in {cost.peak_mb:,.0f} MB", is_met))
        if "history" in options.parts:
            early, late = by_history(Path(scratch), options.monthly_accounts, options.repeats)
            times = late.seconds / early.seconds
            met.append(
                target(f"month 36 takes {times:.2f} times as long as month 18", times <= MAX_FOR_HISTORY)
            )
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
