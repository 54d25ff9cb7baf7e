"""What a command costs as a whole process. Linux or macOS."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

SCOREWATCH = Path(sys.executable).with_name("scorewatch")
MAX_MB = 2000


@dataclass(frozen=True)
class Cost:
    seconds: float
    peak_mb: float
    output: str = ""

    def __str__(self) -> str:
        return f"{self.seconds:7.2f} s, peak {self.peak_mb:5,.0f} MB"


def timed(*command: Any, env: Mapping[str, str] | None = None) -> Cost:
    """A command that fails ends the benchmark."""
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        process = subprocess.Popen(
            list(map(str, command)), stdout=out, stderr=errors, env=os.environ | dict(env or {})
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        out.seek(0)
        errors.seek(0)
        if process.returncode:
            sys.exit(f"{' '.join(map(str, command))} exited with {process.returncode}:\n{errors.read()}")
        return Cost(seconds, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024), out.read())


def median(costs: Sequence[Cost]) -> Cost:
    seconds, peak = (
        statistics.median(getattr(cost, key) for cost in costs) for key in ("seconds", "peak_mb")
    )
    return Cost(seconds, peak, costs[-1].output)


def apart(work: Callable[..., Any], *arguments: Any) -> Any:
    """In another process: a child's peak memory starts from its parent's, so this one must stay small."""
    with ProcessPoolExecutor(1) as pool:
        return pool.submit(work, *arguments).result()


def target(claim: str, is_met: bool) -> bool:
    print(f"{'met   ' if is_met else 'MISSED'} {claim}", flush=True)
    return is_met
