"""Statistics of a rating migration matrix, as the ECB defines them.

A matrix has a row for each grade at the start and a column for each at the end, safest first, so downgrades
lie above the diagonal.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from monitoring.errors import UndefinedError
from monitoring.stats.significance import upper_tail

Matrix = Sequence[Sequence[float]]


@dataclass(frozen=True)
class Moves:
    """Shares of the weight that has a grade at both dates."""

    up: float
    unchanged: float
    down: float


@dataclass(frozen=True)
class CellTest:
    z: float
    p_value: float


def moves(matrix: Matrix) -> Moves:
    up = math.fsum(weight for start, row in enumerate(matrix) for weight in row[:start])
    unchanged = math.fsum(row[start] for start, row in enumerate(matrix))
    down = math.fsum(weight for start, row in enumerate(matrix) for weight in row[start + 1 :])
    if not (total := up + unchanged + down):
        raise UndefinedError("none has a grade at both dates")
    return Moves(up / total, unchanged / total, down / total)


def upper_bandwidth(matrix: Matrix) -> float:
    """The grades crossed by downgrades, over the distance from each one's start to the further end."""
    return _bandwidth(matrix, 1, "there was no downgrade")


def lower_bandwidth(matrix: Matrix) -> float:
    """The same for upgrades."""
    return _bandwidth(matrix, -1, "there was no upgrade")


def _bandwidth(matrix: Matrix, direction: int, if_none: str) -> float:
    last = len(matrix) - 1
    moved = [
        (weight, abs(end - start), max(start, last - start))
        for start, row in enumerate(matrix)
        for end, weight in enumerate(row)
        if (end - start) * direction > 0
    ]
    if not (norm := math.fsum(weight * furthest for weight, _, furthest in moved)):
        raise UndefinedError(if_none)
    return math.fsum(weight * crossed for weight, crossed, _ in moved) / norm


def cell_test(shares: Sequence[float], size: float, start: int, end: int) -> CellTest:
    """A small p-value says that a move to `end` is commoner than the move that is one grade shorter.

    `shares` are the row of `start`, and `size` is its number of accounts. Both count those that defaulted
    or left.
    """
    if start == end:
        raise UndefinedError("the diagonal is not tested")
    further, nearer = shares[end], shares[end + 1 if end < start else end - 1]
    spread = further * (1 - further) + nearer * (1 - nearer) + 2 * further * nearer
    if not size or spread <= 0:
        raise UndefinedError("the cell and its neighbour are both empty, or one holds the whole row")
    return CellTest(
        (nearer - further) / math.sqrt(spread / size), upper_tail(further - nearer, spread / size)
    )
