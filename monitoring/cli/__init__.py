"""The command line: arguments in, text out."""

import gc
import logging
import os
import sys
from collections.abc import Callable, Sequence
from typing import Any

import monitoring
from monitoring.cli.arguments import parse
from monitoring.errors import ScorewatchError
from monitoring.months import Month, in_words
from monitoring.results import to_json

THRESHOLD_MET = 3
NOT_VERIFIED = 4
INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    options = parse(argv)
    command, as_json, fail_on = options.pop("command"), options.pop("json"), options.pop("fail_on", None)
    notices, handler = logging.getLogger("monitoring"), logging.StreamHandler()
    notices.addHandler(handler)
    notices.setLevel(logging.INFO)
    try:
        leading = [options.pop("workspace"), *options.pop("files")] if "files" in options else []
        outcome = _verb(command)(*leading, **options)
        # A run of named months answers for those alone.
        is_catch_up = command == "run" and not (options["month"] or options["first"])
        is_behind = bool(fail_on) and is_catch_up and _is_behind(options["workspace"])
    except ScorewatchError as error:
        print(error, file=sys.stderr)
        return error.exit_status
    except KeyboardInterrupt:
        print("Stopped. Run the same command again to carry on.", file=sys.stderr)
        return INTERRUPTED
    finally:
        notices.removeHandler(handler)
    if as_json:
        _show(to_json(outcome), encoding="utf-8")
    else:
        from monitoring.cli.text import describe

        _show("".join(f"{line}\n" for line in describe(command, outcome, options)))
    if command == "verify" and not outcome["ok"]:
        return NOT_VERIFIED
    failing = {"amber": ("amber", "red"), "red": ("red",), None: ()}[fail_on]
    results = outcome if isinstance(outcome, list) else [outcome]
    is_met = failing and any(result["status"] in failing for result in results)
    return THRESHOLD_MET if is_met or is_behind else 0


def _is_behind(workspace: str) -> bool:
    """A month with no result, or one that is out of date, may be of any colour."""
    status = monitoring.status(workspace)
    if months := [Month.parse(each) for each in (*status["not_run"], *status["out_of_date"])]:
        print(f"--fail-on is met until these are judged: {in_words(months)}.", file=sys.stderr)
    for notice in status["passed_over"]:
        print(f"--fail-on is met while {notice}", file=sys.stderr)
    return bool(months or status["passed_over"])


def _verb(command: str) -> Callable[..., Any]:
    name = command.replace("-", "_")
    if "numpy" in sys.modules:
        # Called from a program that has its libraries already, and its own settings for them.
        return getattr(monitoring, name)
    if command == "compare":
        # It multiplies no matrices, and OpenBLAS's idle threads spin as they start.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Libraries are never garbage. Searching them slows their loading, every later collection and the exit.
    gc.disable()
    try:
        return getattr(monitoring, name)
    finally:
        gc.freeze()
        gc.enable()


def _show(text: str, encoding: str | None = None) -> None:
    """Write whatever the terminal's encoding: a lender's names may be in any script."""
    sys.stdout.buffer.write(text.encode(encoding or sys.stdout.encoding, errors="replace"))
    sys.stdout.flush()
