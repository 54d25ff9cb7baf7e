"""False alarms on healthy simulated portfolios, and how soon a break shows. Usage: python -m benchmarks.alarms FILE"""

import argparse
import json
import time
from pathlib import Path

from benchmarks.alarms_table import tables
from benchmarks.alarms_trials import PLANS, SEEDS_A_CASE, broken, correlated, drifting, healthy

TRIALS = {"healthy": healthy, "broken": broken, "drifting": drifting, "correlated": correlated}
PORTFOLIOS = {"healthy": (370, 60, 10), "broken": (6, 6, 2), "drifting": (4, 2, 0), "correlated": (40, 20, 0)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "file", type=Path, help="gets a line for each portfolio; those in it are not run again"
    )
    for kind, counts in PORTFOLIOS.items():
        sizes = tuple(f"AT_{size}" for size in PLANS)
        parser.add_argument(f"--{kind}", type=int, nargs=len(PLANS), default=counts, metavar=sizes)
    arguments = parser.parse_args()
    arguments.file.touch()
    results = [json.loads(line) for line in arguments.file.read_text(encoding="utf-8").splitlines()]
    done = {(each["kind"], each["size"], each["seed"]) for each in results}
    for kind, size, seed in _portfolios(arguments):
        if (kind, size, seed) not in done:
            start = time.process_time()
            found = {"kind": kind, "size": size, "seed": seed} | TRIALS[kind](size, seed)
            results.append(found | {"seconds": round(time.process_time() - start, 1)})
            with arguments.file.open("a", encoding="utf-8") as file:
                print(json.dumps(results[-1]), file=file)
    print(tables(results))


def _portfolios(arguments: argparse.Namespace) -> list[tuple[str, int, int]]:
    """Each has its own seed. Kinds and sizes take turns, so a run that is cut short has some of each."""
    cells = [(kind, *cell) for kind in TRIALS for cell in zip(PLANS, getattr(arguments, kind), strict=True)]
    turns = [
        (number / count, kind, size, SEEDS_A_CASE * place + number)
        for place, (kind, size, count) in enumerate(cells, start=1)
        for number in range(count)
    ]
    return [turn[1:] for turn in sorted(turns)]


if __name__ == "__main__":
    main()
