"""Two bins that take the same value."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

from monitoring.models.binning.bins import Bin, number_text
from monitoring.names import category_key


class BinClash(NamedTuple):
    later: int
    earlier: int
    # To be followed by where the earlier bin is.
    words: str


def first_clash(bins: Sequence[Bin]) -> BinClash | None:
    """A special code may lie inside an interval."""
    owners: dict[object, int] = {}
    for position, bin in enumerate(bins):
        taken: dict[object, str] = {category_key(name): f'the category "{name}"' for name in bin.categories}
        taken |= {code: f"the code {number_text(code)}" for code in bin.codes}
        taken |= {None: "missing"} if bin.missing else {}
        taken |= {bin: "other"} if bin.kind == "other" else {}
        for key, words in taken.items():
            if owners.setdefault(key, position) != position:
                return BinClash(position, owners[key], f"{words} is also")
    spans = sorted(
        (-math.inf if bin.low is None else bin.low, math.inf if bin.high is None else bin.high, position)
        for position, bin in enumerate(bins)
        if bin.kind == "interval"
    )
    for (_, high, one), (low, _, other) in itertools.pairwise(spans):
        if low < high:
            earlier, later = sorted((one, other))
            return BinClash(later, earlier, f"{bins[later].label} overlaps {bins[earlier].label}")
    return None
