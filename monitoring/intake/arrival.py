"""Files in the inbox, and whether each has finished arriving."""

import contextlib
import time
from pathlib import Path
from typing import NamedTuple

from monitoring.errors import TemporaryError
from monitoring.intake.dating import month_in_name
from monitoring.months import Month

QUIET_SECONDS = 2
PATIENCE_SECONDS = 10
# Transfers in progress, and what transfers and file browsers leave beside the data.
_NOT_DATA = (
    ".part",
    ".partial",
    ".filepart",
    ".crdownload",
    ".tmp",
    ".done",
    ".ok",
    ".md5",
    ".sha256",
    ".ini",
    ".db",
)


class Stamp(NamedTuple):
    size: int
    # The time of the last change, in nanoseconds.
    modified: int


def inbox_sources(inbox: Path, *, folders: bool) -> list[Path]:
    """Its files, and if wanted its folders of Parquet parts. Oldest month first."""
    found = [
        path
        for path in inbox.glob("*")
        if path.is_file()
        and not path.name.startswith((".", "~$"))
        and not path.name.lower().endswith(_NOT_DATA)
    ]
    if folders:
        parts = [each for each in inbox.glob("[!._]*") if each.is_dir() and any(each.rglob("*.parquet"))]
        found += [each for each in parts if each.suffix.lower() not in (".tmp", ".part", ".partial")]
    return sorted(found, key=lambda path: (month_in_name(path) or Month(0), path.name))


def files_in(path: Path) -> list[Path]:
    """The file itself, or all that are under a folder."""
    return [each for each in [path, *sorted(path.rglob("*"))] if each.is_file()]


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
    """For a file, known only on Linux, and only for processes of this machine that this user may look at."""
    if path.is_dir():
        # Spark and Hadoop write a folder's parts under _temporary.
        return any(path.rglob("_temporary"))
    target = path.resolve()
    for process in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            for handle in (process / "fd").iterdir():
                with contextlib.suppress(OSError):
                    if handle.readlink() == target and handle.lstat().st_mode & 0o200:
                        return True
    return False
