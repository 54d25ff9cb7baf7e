"""The checks of a month or a comparison. Each is a folder; docs/contributing.md shows how to add one."""

import functools
import importlib
from typing import Any

from monitoring.checks.check import Check

# The one list, in the order of the pack. It drives the monthly run, `compare`, the workbook, index and email too.
FOLDERS = (
    "data",
    "behaviour",
    "stability",
    "discrimination",
    "calibration",
    "concentration",
    "migration",
    "early_warning",
    "segments",
    "fairness",
    "shadow",
)


@functools.cache
def all_checks() -> tuple[Check[Any], ...]:
    return tuple(importlib.import_module(f"{__name__}.{folder}").CHECK for folder in FOLDERS)


def gini_first() -> list[Check[Any]]:
    """The order of a summary: Gini decides whether the model is replaced, so it leads."""
    return sorted(all_checks(), key=lambda check: check.key != "discrimination")
