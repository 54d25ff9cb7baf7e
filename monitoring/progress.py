"""Progress of long work: shown on a terminal, silent in a pipe or a log."""

from collections.abc import Iterable, Iterator
from typing import TypeVar

Step = TypeVar("Step")


def progress(steps: Iterable[Step], doing: str, total: int | None = None) -> Iterator[Step]:
    from tqdm import tqdm

    layout = "{desc} {bar:24} {n_fmt}/{total_fmt} [{elapsed}]"
    yield from tqdm(steps, desc=doing, total=total, disable=None, leave=False, bar_format=layout)
