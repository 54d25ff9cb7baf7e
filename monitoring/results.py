"""The form in which figures leave the product. docs/results.md describes every key."""

import json
from typing import Any

RESULT_FORMAT = 1

Figures = dict[str, Any]


def rounded(value: Any) -> Any:
    """Figures at twelve digits: further ones only show the order in which rows were added up."""
    if isinstance(value, dict):
        return {key: rounded(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [rounded(item) for item in value]
    return float(f"{value:.12g}") if isinstance(value, float) else value


def to_json(value: Any) -> str:
    """Strict JSON: a NaN or an infinity is a bug, and must not reach a reader."""
    return json.dumps(value, indent=2, ensure_ascii=False, allow_nan=False) + "\n"
