"""A model's JSON file, read within limits."""

import codecs
import json
import math
import re
from collections import Counter
from pathlib import Path
from typing import Any

from monitoring.errors import InputError
from monitoring.files import require_file

MAX_BYTES = 100 * 2**20
MAX_NESTING = 100


def is_json(path: Path) -> bool:
    with path.open("rb") as file:
        start = file.read(256).removeprefix(codecs.BOM_UTF8).lstrip()
    return path.suffix.lower() == ".json" or start.startswith(b"{")


def read_json(path: Path) -> Any:
    """Whatever it gives can be written out again as strict JSON, and into SQL."""
    try:
        if require_file(path).stat().st_size > MAX_BYTES:
            raise InputError(f"it is over the limit of {MAX_BYTES // 2**20} MB")
        try:
            document = json.loads(path.read_bytes(), parse_int=_whole, object_pairs_hook=_without_repeats)
        except RecursionError:
            raise _too_deep() from None
        _check(document, ())
    except InputError as error:
        raise unusable(path.name, str(error)) from None
    except ValueError as error:
        raise InputError(f"{path.name} is not valid JSON: {error}.") from None
    return document


def unusable(source: str, fault: str) -> InputError:
    return InputError(f"{source} is not a usable model: {fault}. Correct it, or fit or export it again.")


def _too_deep() -> InputError:
    return InputError(f"it is nested more deeply than the limit of {MAX_NESTING} levels")


def _whole(digits: str) -> float:
    return int(digits) if len(digits) < 19 else float(digits)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"{json.dumps(key)} is given twice in one place")
    return found


def _check(value: Any, place: tuple[object, ...]) -> None:
    if isinstance(value, dict | list):
        if len(place) >= MAX_NESTING:
            raise _too_deep()
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            _check(key, place)
            _check(item, (*place, key))
    elif isinstance(value, float) and not math.isfinite(value):
        raise InputError(f"{_named(place)} is not a finite number")
    elif isinstance(value, str) and re.search("[\0\ud800-\udfff]", value):
        raise InputError(f"{_named(place)} holds a character that text cannot have")


def _named(place: tuple[object, ...]) -> str:
    return ".".join(map(str, place)) or "it"
