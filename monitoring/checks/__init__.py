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
    "leakage",
)
# Gini decides whether the model is replaced, so it comes first in a summary.
LEAD = "discrimination"


@functools.cache
def all_checks() -> tuple[Check[Any], ...]:
    checks = tuple(importlib.import_module(f"{__name__}.{folder}").CHECK for folder in FOLDERS)
    for check in checks:
        assert check.causes or not check.colours, f"{check.key} has colours, so it needs causes"
    return checks


def gini_first() -> list[Check[Any]]:
    return sorted(all_checks(), key=lambda check: check.key != LEAD)
