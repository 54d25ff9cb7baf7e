"""Work shared between threads. How it is split and summed never depends on their number, so nor does a model."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits  # type: ignore[import-untyped, unused-ignore]

T = TypeVar("T")

# A block of this many rows stays in the processor's cache while it is worked on.
BLOCK_ROWS = 16_384
# With fewer rows, threads cost more than they save.
THREADED_ROWS = 50_000
# Each thread holds a few columns of its own.
MAX_THREADS = 8


def thread_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MAX_THREADS)


def one_blas_thread() -> Any:
    """On matrices this narrow, more threads only wait for each other, and their number changes the last bits."""
    return threadpool_limits(limits=1, user_api="blas")


def each_of(work: Callable[[Any], T], items: Sequence[Any], rows: int) -> list[T]:
    """`work` for each item, in order, in a job on so many rows. The first item to fail raises."""
    if rows < THREADED_ROWS or thread_count() == 1:
        return [work(item) for item in items]
    with ThreadPoolExecutor(thread_count()) as pool:
        return list(pool.map(work, items))


def in_blocks(work: Callable[[slice], T], rows: int) -> list[T]:
    return each_of(work, [slice(start, start + BLOCK_ROWS) for start in range(0, rows, BLOCK_ROWS)], rows)
