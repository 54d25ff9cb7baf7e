"""What people and pipelines leave beside the data. Where there is doubt, a file is data."""

import json
import re
from pathlib import Path

from monitoring.intake.dating import month_in_name

_UNFINISHED = (".part", ".partial", ".filepart", ".crdownload", ".tmp", "._copying_", ".inprogress")
_MARKER = re.compile(
    r"^(\.|~\$)|\.(done|ok|md5|sha\d*|crc|sig|ini|db)$|^_(success|(common_)?metadata|(started|committed)_\w+)$",
    re.IGNORECASE,
)
# Some jobs give these endings to the data itself.
_SIGNAL = re.compile(
    r"(^|[_.])(success|done|ready|complete|flag|trg|trigger|lock|\$folder\$)$", re.IGNORECASE
)
_DOCUMENT = re.compile(
    r"\.(md|rst|pdf|docx?|rtf|pptx?|log|ctl|ya?ml|png|jpe?g|eml|msg|sql|py|sh)$", re.IGNORECASE
)
_PAPER = (
    r"read[ _-]?me|licen[cs]e|change[ _-]?log|manifest|metadata|schema|(data[ _-]?)?dictionary|checksums?"
    r"|(md5|sha\d+)sums?|success|control[ _-]?totals?"
)
_LONGEST_NOTE = 2**16


def is_unfinished(path: Path) -> bool:
    return path.name.lower().endswith(_UNFINISHED)


def is_marker(path: Path) -> bool:
    """A hidden file, a checksum, or a sign that a job has finished."""
    if _MARKER.search(path.name):
        return True
    return bool(_SIGNAL.search(path.name)) and (lines := _few_lines(path)) is not None and len(lines) < 2


def is_paper(path: Path) -> bool:
    """Something about the data, by its name or because it is prose."""
    if _DOCUMENT.search(path.name) or re.fullmatch(rf"[\W_]*({_PAPER})", path.stem, re.IGNORECASE):
        return True
    is_named = re.search(rf"(?<![a-z])({_PAPER})(?![a-z])", path.name, re.IGNORECASE)
    if is_named and path.suffix.lower() in (".json", ".xml", ".html", ".manifest", ".schema"):
        return True
    if path.suffix.lower() == ".json":
        return _is_one_record(path)
    could_be = is_named or not month_in_name(path)
    return bool(could_be) and path.suffix.lower() in ("", ".txt") and _is_prose(path)


def _few_lines(path: Path) -> list[bytes] | None:
    """None for a file that is long, or not text."""
    try:
        with path.open("rb") as file:
            text = file.read(_LONGEST_NOTE + 1)
    except OSError:
        # The reader will say what is wrong with it.
        return None
    if len(text) > _LONGEST_NOTE or b"\0" in text:
        return None
    return [line for line in text.splitlines() if line.strip()]


def _is_one_record(path: Path) -> bool:
    """Such as a count of rows. A list may be the accounts themselves."""
    try:
        record = json.loads(b"".join(_few_lines(path) or []))
    except (ValueError, RecursionError):
        return False
    return isinstance(record, dict) and not any(isinstance(each, list | dict) for each in record.values())


def _is_prose(path: Path) -> bool:
    if (lines := _few_lines(path)) is None:
        return False
    rows = [line for line in lines if _could_be_row(line)]
    return 2 * len(rows) < len(lines) or not lines


def _could_be_row(line: bytes) -> bool:
    words = line.split()
    figures = sum(re.search(rb"\d", word) is not None for word in words)
    return len(re.findall(rb"[;|\t~^]|,(?! )", line)) > 1 or (figures > 1 and 2 * figures >= len(words))
