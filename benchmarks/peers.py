"""Scorewatch beside plain SQL and its peers, as whole processes on one simulated job. Linux or macOS.

Exits 1 if a target is missed or an answer disagrees.
"""

import argparse
import compileall
import importlib.metadata
import importlib.util
import json
import os
import platform
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import data
from timing import SCOREWATCH, Cost, apart, median, target, timed

HERE = Path(__file__).parent
ENVIRONMENTS = HERE / ".environments"
NO_TELEMETRY = {"DO_NOT_TRACK": "1", "NML_DISABLE_USAGE_LOGGING": "1"}
PEERS = ("toad", "evidently", "optbinning", "nannyml")

TOOLS = {
    "scan": "A bare scan of both files",
    "sql": "Plain DuckDB SQL",
    "compare": "`scorewatch compare --json`",
    "report": "`scorewatch compare --out`, with its report",
    "toad": "toad, no report",
    "evidently": "Evidently, with its report",
    "optbinning": "OptBinning, monitoring a scorecard already fitted",
    "nannyml": "NannyML, no report",
    "fit": "`scorewatch fit`",
    "optbinning-fit": "OptBinning, fitting a scorecard",
    "toad-fit": "toad, fitting a scorecard",
    "help": "`scorewatch --help`",
    "import": '`python -c "import duckdb"`',
}
# The characteristics that a tool bins as Scorewatch does. The other tools have bins of their own.
SAME_BINS = {
    "report": data.CHARACTERISTICS,
    "sql": data.CONTINUOUS + data.CATEGORICAL,
    "toad": data.CONTINUOUS + data.CATEGORICAL,
    "evidently": data.CATEGORICAL,
    "optbinning": (),
    "nannyml": (),
}
EXACT = 1e-9
# Where between two development rows a tool puts a decile decides the bin of about one current row.
ROWS_ASTRAY = 20


@dataclass(frozen=True)
class Job:
    folder: Path
    rows: int

    @property
    def files(self) -> list[Path]:
        return [self.folder / "development.parquet", self.folder / "current.parquet"]

    def model(self, tool: str) -> Path:
        return self.folder / ("model.json" if tool == "fit" else f"{tool}.pickle")


def peer_command(peer: str) -> list[Path]:
    """What runs the peer's script. Its environment is made afresh if its requirements have changed."""
    folder, requirements = ENVIRONMENTS / peer, HERE / f"peers/{peer}.txt"
    python, installed = folder / "bin/python", folder / "installed.txt"
    if not (python.exists() and installed.exists() and installed.read_bytes() == requirements.read_bytes()):
        uv = shutil.which("uv", path=os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()]))
        if not uv:
            sys.exit(f"Installing {peer} needs uv. Run: {sys.executable} -m pip install uv")
        print(f"Installing {peer} into {folder}", file=sys.stderr)
        subprocess.run([uv, "venv", "--quiet", "--clear", "--python", sys.executable, folder], check=True)
        install = [uv, "pip", "install", "--quiet", "--compile-bytecode", "--python", python]
        subprocess.run([*install, "--requirements", requirements], check=True)
        shutil.copyfile(requirements, installed)
    return [python, HERE / f"peers/with_{peer}.py"]


def command(tool: str, job: Job) -> list:
    compare = [
        SCOREWATCH,
        "compare",
        *job.files,
        "--score=score",
        "--higher-is=safer",
        "--target=bad",
        "--json",
    ]
    own = {
        "scan": [sys.executable, HERE / "peers/scan.py", *job.files],
        "sql": [sys.executable, HERE / "plain_sql.py", *job.files],
        "compare": compare,
        "report": [*compare, "--out", job.folder / "report"],
        "fit": [SCOREWATCH, "fit", job.files[0], "--target=bad", "--ignore=score", "--out", job.model("fit")],
        "help": [SCOREWATCH, "--help"],
        "import": [sys.executable, "-c", "import duckdb"],
    }
    if tool in own:
        return own[tool]
    arguments = {
        "toad": ["monitor", *job.files],
        "evidently": [*job.files, job.folder / "evidently.html"],
        "optbinning": ["monitor", *job.files, job.model("optbinning-fit")],
        "nannyml": job.files,
    }.get(tool, ["fit", job.files[0], job.model(tool)])
    return [*peer_command(tool.removesuffix("-fit")), *arguments]


def measure(tools: list[str], job: Job, repeats: int) -> dict[str, Cost]:
    """Each round runs every tool once, so that a slow spell of the machine falls on all alike."""
    # OptBinning's monitoring needs the scorecard from its fit.
    commands = {tool: command(tool, job) for tool in sorted(tools, key=lambda tool: tool == "optbinning")}
    if "optbinning" in tools and "optbinning-fit" not in tools:
        timed(*command("optbinning-fit", job), env=NO_TELEMETRY)
    costs = {tool: [] for tool in tools}
    for repeat in range(1, repeats + 1):
        for tool, words in commands.items():
            costs[tool].append(cost := timed(*words, env=NO_TELEMETRY))
            print(f"Round {repeat} of {repeats}: {tool:15}{cost}", file=sys.stderr, flush=True)
    return {tool: median(each) for tool, each in costs.items()}


def current_auc(job: Job, tool: str | None = None) -> float:
    """By scikit-learn, on the current file: of its score, or of the model that a tool fitted."""
    import numpy as np
    import pandas as pd
    from sklearn.metrics import roc_auc_score

    current = job.files[1]
    rows = pd.read_parquet(current, columns=["score", "bad"])
    if tool is None:
        risk = -rows["score"]
    elif tool == "fit":
        inputs, out = job.folder / "inputs.parquet", job.folder / "scored.parquet"
        pd.read_parquet(current, columns=list(data.CHARACTERISTICS)).to_parquet(inputs)
        timed(SCOREWATCH, "score", inputs, "--model", job.model(tool), "--out", out)
        risk = pd.read_parquet(out, columns=["pd"])["pd"]
    else:
        out = job.folder / "risk.npy"
        timed(
            *peer_command(tool.removesuffix("-fit")),
            "predict",
            job.model(tool),
            current,
            out,
            env=NO_TELEMETRY,
        )
        risk = np.load(out)
    return float(roc_auc_score(rows["bad"], risk))


def answer(tool: str, cost: Cost) -> dict:
    if tool not in ("compare", "report"):
        return json.loads(cost.output.splitlines()[-1])
    result = json.loads(cost.output)
    psi = {name: each["psi"] for name, each in result["stability"]["characteristics"].items()}
    return {"psi": psi, "auc": (result["discrimination"]["gini"] + 1) / 2}


def agreements(costs: dict[str, Cost], job: Job) -> list[bool]:
    answers = {tool: answer(tool, costs[tool]) for tool in ("compare", *SAME_BINS) if tool in costs}
    auc, found = apart(current_auc, job), []
    for tool, given in answers.items():
        gap = abs(given["auc"] - auc)
        found.append(
            target(f"{tool}: AUC {given['auc']:.6f} agrees with scikit-learn's (gap {gap:.0e})", gap <= EXACT)
        )
        if "compare" in answers and (names := SAME_BINS.get(tool)):
            gaps = {name: abs(given["psi"][name] - answers["compare"]["psi"][name]) for name in names}
            near = data.CONTINUOUS if tool in ("sql", "toad") else ()
            agrees = all(
                gap <= (ROWS_ASTRAY / job.rows if name in near else EXACT) for name, gap in gaps.items()
            )
            claim = f"PSI agrees with compare's for {len(names)} characteristics (largest gap {max(gaps.values()):.0e})"
            found.append(target(f"{tool}: {claim}", agrees))
    return found


def targets(costs: dict[str, Cost], ginis: dict[str, float]) -> list[bool]:
    """Those whose tools were run."""
    found = []
    for tool, rival, least in (
        ("compare", "toad", 3),
        ("report", "evidently", 5),
        ("fit", "optbinning-fit", 3),
    ):
        if tool in costs and rival in costs:
            times = costs[rival].seconds / costs[tool].seconds
            found.append(
                target(f"{tool} is {times:.2f} times as fast as {rival} (at least {least})", times >= least)
            )
    for tool, rival, most in (("compare", "sql", 1.5), ("help", "import", 3)):
        if tool in costs and rival in costs:
            times = costs[tool].seconds / costs[rival].seconds
            found.append(
                target(f"{tool} takes {times:.2f} times as long as {rival} (at most {most})", times <= most)
            )
    if "compare" in costs:
        peak = costs["compare"].peak_mb
        found.append(target(f"compare peaks at {peak:,.0f} MB (under 500)", peak < 500))
    if "fit" in ginis and "optbinning-fit" in ginis:
        lead = ginis["fit"] - ginis["optbinning-fit"]
        found.append(
            target(f"fit's test Gini is {lead:+.4f} from optbinning-fit's (at least -0.005)", lead >= -0.005)
        )
    return found


def setting(tools: list[str]) -> str:
    """The hardware and the versions."""
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    processor = next(
        (line.split(": ")[1] for line in lines if line.startswith("model name")), platform.machine()
    )
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    versions = [f"{name} {importlib.metadata.version(name)}" for name in ("scorewatch", "duckdb")]
    for peer in (peer for peer in PEERS if peer in tools or f"{peer}-fit" in tools):
        pins = dict(line.split("==") for line in (HERE / f"peers/{peer}.txt").read_text().split())
        versions.append(f"{peer} {pins[peer]}")
    hardware = f"{processor}, {cores} cores, {memory:.0f} GiB, {platform.system()}"
    return f"{hardware}. Python {platform.python_version()}, {', '.join(versions)}."


def table(costs: dict[str, Cost], ginis: dict[str, float]) -> str:
    lines = ["| | Time | Peak memory | Test Gini |", "|---|--:|--:|--:|"]
    for tool, cost in costs.items():
        gini = f"{ginis[tool]:.4f}" if tool in ginis else ""
        lines.append(f"| {TOOLS[tool]} | {cost.seconds:.2f} s | {cost.peak_mb:,.0f} MB | {gini} |")
    return "\n".join(lines)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=data.ROWS, help="in each file")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument(
        "--tools", nargs="+", choices=TOOLS, default=TOOLS, metavar="TOOL", help=", ".join(TOOLS)
    )
    options = parser.parse_args()
    if options.repeats < 1 or options.rows < 1000:
        parser.error("give at least 1 repeat and 1000 rows")
    tools = [tool for tool in TOOLS if tool in options.tools]
    # An editable install has no bytecode, and the peers have theirs.
    compileall.compile_dir(Path(importlib.util.find_spec("monitoring").origin).parent, quiet=1)
    with tempfile.TemporaryDirectory(prefix="scorewatch-benchmark-") as folder:
        job = Job(Path(folder), options.rows)
        apart(data.write, job.folder, job.rows)
        costs = measure(tools, job, options.repeats)
        ginis = {tool: 2 * apart(current_auc, job, tool) - 1 for tool in tools if tool.endswith("fit")}
        print(
            f"\nTwo simulated files of {job.rows:,} rows and {len(data.CHARACTERISTICS)} characteristics.",
            end=" ",
        )
        print(f"Medians of {options.repeats}.\n{setting(tools)}\n\n{table(costs, ginis)}\n")
        return int(not all(agreements(costs, job) + targets(costs, ginis)))


if __name__ == "__main__":
    sys.exit(main())
