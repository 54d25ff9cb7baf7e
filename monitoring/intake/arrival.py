"""Files in the inbox, and whether each has finished arriving."""

import contextlib
import time
from pathlib import Path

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


def inbox_files(folder: Path) -> list[Path]:
    """Oldest month first."""
    files = [
        path
        for path in folder.glob("*")
        if path.is_file()
        and not path.name.startswith((".", "~$"))
        and not path.name.lower().endswith(_NOT_DATA)
    ]
    return sorted(files, key=lambda path: (month_in_name(path) or Month(0), path.name))


def stamp(path: Path) -> tuple[int, int]:
    """Size and time of last change."""
    status = path.stat()
    return status.st_size, status.st_mtime_ns


def still_arriving(path: Path) -> TemporaryError:
    return TemporaryError(
        f"{path.name} is still being written. Nothing from it was stored. Try again when it is whole."
    )


def wait_until_whole(path: Path) -> None:
    """Half a file can look like a whole one, so wait until it is quiet and nobody has it open to write."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while True:
        before = stamp(path)
        time.sleep(min(max(QUIET_SECONDS - (time.time() - before[1] / 1e9), 0), QUIET_SECONDS))
        if stamp(path) == before and not _has_writer(path):
            return
        if time.monotonic() > deadline:
            raise still_arriving(path)
        time.sleep(0.2)


def _has_writer(path: Path) -> bool:
    """Known only on Linux, and only for processes of this machine that this user may look at."""
    target = path.resolve()
    for process in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            for handle in (process / "fd").iterdir():
                with contextlib.suppress(OSError):
                    if handle.readlink() == target and handle.lstat().st_mode & 0o200:
                        return True
    return False
