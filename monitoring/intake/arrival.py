"""Files in the inbox, and whether each has finished arriving."""

import contextlib
import logging
import re
import time
from pathlib import Path
from typing import NamedTuple

from monitoring.errors import TemporaryError
from monitoring.files import files_in, is_hidden, is_parquet
from monitoring.intake.companions import is_marker, is_paper, is_unfinished
from monitoring.intake.dating import month_in_name
from monitoring.intake.folders import is_being_written
from monitoring.months import Month
from monitoring.names import heading_key

log = logging.getLogger(__name__)

QUIET_SECONDS = 2
PATIENCE_SECONDS = 10
# The short ones count only as whole words: "gold" and "temple" are not among them.
_KEPT_ASIDE = re.compile(
    r"archiv|back[-_ ]?up|rejected|failed|staging|superseded"
    r"|(?<![a-z])(old|bak|bkp|copy|done|processed|te?mp)(?![a-z])"
)
# As Spark, Arrow, Dask and DuckDB name them. The rest of such a name is random, and may look like a month.
_PART = re.compile(r"(part|data)[-_.]\d|[0-9a-f-]{32}")


class Stamp(NamedTuple):
    size: int
    # The time of the last change, in nanoseconds.
    modified: int


def inbox_sources(inbox: Path, account: str | None = None, *, announce: bool = False) -> list[Path]:
    """Its files and its folders of Parquet parts, oldest month first. `announce` says what else it holds.

    A folder that names no month is a snapshot only if it has the `account` column.
    """
    reasons = why_passed_over(inbox, account)
    for path, reason in reasons.items():
        if reason and announce:
            log.warning("%s in the inbox was passed over: %s.", path.name, reason)
    return sorted((path for path, reason in reasons.items() if not reason), key=_turn)


def why_passed_over(inbox: Path, account: str | None) -> dict[Path, str | None]:
    """For everything there but markers and transfers. A source has no reason."""
    reasons = {path: _why_not_data(path, account) for path in sorted(inbox.glob("*")) if not _is_litter(path)}
    files = {month_in_name(path): path for path, reason in reasons.items() if not (reason or path.is_dir())}
    for path, reason in reasons.items():
        if not reason and path.is_dir() and (month := month_in_name(path)) and month in files:
            reasons[path] = (
                f"{files[month].name} is for the same month. To use the folder, ingest it with --replace"
            )
    return reasons


def _turn(path: Path) -> tuple[bool, Month, str]:
    """A folder that names no month comes last, so that it cannot take one before the month's file is read."""
    month = month_in_name(path)
    return path.is_dir() and not month, month or Month(0), path.name


def _is_litter(path: Path) -> bool:
    if path.is_dir():
        return is_hidden(Path(path.name)) or is_unfinished(path) or not files_in(path)
    return not path.is_file() or is_marker(path) or is_unfinished(path)


def _why_not_data(path: Path, account: str | None) -> str | None:
    if not path.is_dir():
        return "it does not look like data. If it is, ingest it by name" if is_paper(path) else None
    parts = [each for each in files_in(path) if _is_part(each)]
    if not parts:
        return "a folder is read only as Parquet parts. Move any snapshot in it up into the inbox"
    are_snapshots = all(
        month_in_name(each) and not _PART.match(each.name) and "=" not in each.parent.name for each in parts
    )
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", path.name).lower()
    if _KEPT_ASIDE.search(words) or (are_snapshots and not month_in_name(path)):
        return (
            "it looks like a folder of earlier files. If they are the parts of one table, ingest it by name"
        )
    if account and not month_in_name(path) and _lacks(parts[0], account):
        return f'it names no month, and has no column "{account}"'
    return None


def _lacks(part: Path, column: str) -> bool:
    import pyarrow.parquet as pq

    try:
        return heading_key(column) not in map(heading_key, pq.read_schema(part).names)
    except (OSError, ValueError):
        # The reader says what is wrong with it.
        return False


def _is_part(path: Path) -> bool:
    try:
        return path.suffix == ".parquet" or is_parquet(path)
    except OSError:
        return False


def stamp(path: Path) -> Stamp:
    """Of a file, or of a folder's files together."""
    files = [each.stat() for each in (files_in(path) if path.is_dir() else [path])]
    return Stamp(sum(each.st_size for each in files), max((each.st_mtime_ns for each in files), default=0))


def still_arriving(name: str) -> TemporaryError:
    return TemporaryError(
        f"{name} is still being written. Nothing from it was stored. Try again when it is whole."
    )


def wait_until_whole(path: Path) -> None:
    """Half a file can look like a whole one, so wait until it is quiet and nobody is writing to it."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while True:
        before = stamp(path)
        time.sleep(min(max(QUIET_SECONDS - (time.time() - before.modified / 1e9), 0), QUIET_SECONDS))
        if stamp(path) == before and not _has_writer(path):
            return
        if time.monotonic() > deadline:
            raise still_arriving(path.name)
        time.sleep(0.2)


def _has_writer(path: Path) -> bool:
    """An open file is known only on Linux, and only for processes of this machine that this user may look at."""
    if path.is_dir() and is_being_written(path):
        return True
    target = path.resolve()
    for process in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            for handle in (process / "fd").iterdir():
                with contextlib.suppress(OSError):
                    if handle.readlink().is_relative_to(target) and handle.lstat().st_mode & 0o200:
                        return True
    return False
