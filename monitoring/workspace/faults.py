"""Faults of the machine, in words that say what was kept."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager

import duckdb

from monitoring.errors import EngineError, ScorewatchError, TemporaryError

# Faults of the machine rather than of the work, which a retry may get past.
MACHINE_FAULTS = (
    EngineError,
    OSError,
    MemoryError,
    duckdb.IOException,
    duckdb.FatalException,
    duckdb.TransactionException,
    duckdb.OutOfMemoryException,
)


@contextmanager
def plain_faults() -> Iterator[None]:
    """Turn the machine's faults into plain words."""
    try:
        yield
    except EngineError:
        raise
    except MACHINE_FAULTS as error:
        lasting = (
            errno.EACCES,
            errno.EPERM,
            errno.EROFS,
            errno.ENOENT,
            errno.EISDIR,
            errno.ENOTDIR,
            errno.EEXIST,
        )
        if isinstance(error, OSError) and error.errno in lasting:
            raise ScorewatchError(f"{error.filename}: {error.strerror}.") from error
        # DuckDB can fail in tidying its log after a commit, and then says so.
        what = (
            "was recorded, but the command stopped"
            if "is durable" in str(error)
            else "could not be finished, and was undone"
        )
        raise TemporaryError(
            f"The step {what} ({_cause(error)}). "
            "Check the disk space and memory (warehouse.memory_mb), then run the same command again."
        ) from error


@contextmanager
def after(done: str) -> Iterator[None]:
    """For writing reports once something has been committed, which a fault then does not undo."""
    try:
        with plain_faults():
            yield
    except ScorewatchError as error:
        cause = _cause(error.__cause__ or error)
        raise type(error)(
            f"{done}, but the reports could not be brought up to date ({cause}). Check the disk space, and that "
            "reports/ can be written to. Running the same command again then writes them, and records nothing twice."
        ) from error


def _cause(error: BaseException) -> str:
    return str(error).partition("\n")[0] or "out of memory"
