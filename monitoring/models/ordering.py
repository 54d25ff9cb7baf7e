"""Rows in order of their contents."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Keys are packed into one number, and sorted on once it has this many possible values for each row.
ROOM = 100


def sort_order(keys: Sequence[NDArray[Any]]) -> NDArray[np.intp]:
    """A stable sort by the first key, then the second and so on, with NaN last.

    It gives what `np.lexsort` does for the keys reversed, but reads a key only for rows that are still tied.
    """
    import pandas as pd

    order, tied = np.arange(len(keys[0])), np.arange(len(keys[0]))
    packed, possible = np.zeros(len(order), dtype=np.int64), 1
    for key in keys:
        rank, distinct = pd.factorize(key[order[tied]], sort=True)
        packed = packed * (len(distinct) + 1) + np.where(rank < 0, len(distinct), rank)
        possible *= len(distinct) + 1
        if possible < ROOM * len(tied):
            continue
        moves = np.argsort(packed)
        order[tied], packed = order[tied[moves]], packed[moves]
        is_first = np.append(True, packed[1:] != packed[:-1])
        remains = ~(is_first & np.append(is_first[1:], True))
        if not remains.any():
            return order
        tied, packed = tied[remains], is_first[remains].cumsum()
        possible = int(packed[-1]) + 1
    rows = order[tied]
    order[tied] = rows[np.lexsort([rows, packed])]
    return order
