"""Signs that a column has shifted because its feed broke, and not because the population changed."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from monitoring.models.binning.bins import NO_BIN
from monitoring.portfolio.profile import Cell, Profile, side_by_side

FaultKind = Literal["unmatched", "missing", "new_values", "rescaled"]

# The rise in share that counts, which must double the share too. Lowest points do harm sooner.
MIN_RISE: dict[FaultKind, float] = {"unmatched": 0.01, "missing": 0.1, "new_values": 0.1}
MIN_ACCOUNTS = 10
# A number looks rescaled when bins that held this share of its values have lost three quarters of theirs to one end.
MIN_EMPTIED = 0.3


@dataclass(frozen=True, kw_only=True)
class FeedFault:
    kind: FaultKind
    # Those that it touches now, with their share now and at development.
    accounts: int
    share: float
    development_share: float


def feed_fault(profile: Profile, cells: dict[str, Cell]) -> FeedFault | None:
    """The first sign that fits."""
    pairs, bins = side_by_side(profile.cells, cells), profile.binning.bins
    totals = [sum(pair[side].weight for pair in pairs) for side in (0, 1)]
    if not all(totals):
        return None

    def fault(kind: FaultKind, is_touched: Callable[[Cell], bool]) -> FeedFault:
        own = [pair for pair in pairs if is_touched(pair[0])]
        then, now = (sum(pair[side].weight for pair in own) / totals[side] for side in (0, 1))
        return FeedFault(
            kind=kind, accounts=sum(new.accounts for _, new in own), share=now, development_share=then
        )

    def is_missing(cell: Cell) -> bool:
        return cell.position != NO_BIN and (bins[cell.position].missing or bool(bins[cell.position].codes))

    # A bin for all other values grows with ordinary drift too. After a renaming, the old codes have gone.
    gone = [
        old.weight / totals[0]
        for old, new in pairs
        if not is_missing(old) and new.weight / totals[1] <= old.weight / totals[0] / 10
    ]
    # Adverse codes are seldom common, so the loss of any one counts if chance cannot explain it.
    accounts = sum(new.accounts for _, new in pairs)
    missed = 0 if profile.binning.numeric else sum(each for each in gone if each * accounts >= MIN_ACCOUNTS)
    has_lost = missed > 0 or sum(gone) >= MIN_RISE["new_values"]
    rises = MIN_RISE | ({"new_values": min(missed / 2, MIN_RISE["new_values"])} if missed else {})

    def is_new(cell: Cell) -> bool:
        return (
            not cell.accounts if cell.position == NO_BIN else has_lost and bins[cell.position].kind == "other"
        )

    # Values seen only once at development foretell the share of new ones (Good and Turing).
    usually_new = (
        sum(old.weight for old, _ in pairs if old.position == NO_BIN and old.accounts == 1) / totals[0]
    )
    signs = (
        fault("unmatched", profile.is_unmatched),
        fault("missing", is_missing),
        fault("new_values", is_new),
    )
    for each in signs:
        usual = max(each.development_share, usually_new if each.kind == "new_values" else 0)
        if each.accounts >= MIN_ACCOUNTS and each.share >= usual + max(usual, rises[each.kind]):
            return each
    ranges = [
        pair for pair in pairs if pair[0].position != NO_BIN and bins[pair[0].position].kind == "interval"
    ]
    end = _piled_up(ranges)
    return None if end is None else fault("rescaled", lambda cell: cell.position == end)


def _piled_up(ranges: list[tuple[Cell, Cell]]) -> int | None:
    """The lowest or highest bin, if the values have left their old bins for it."""
    then, now = (sum(pair[side].weight for pair in ranges) for side in (0, 1))
    if len(ranges) < 2 or not then or sum(new.accounts for _, new in ranges) < 3 * MIN_ACCOUNTS:
        return None
    gains = [new.weight / now - old.weight / then for old, new in ranges]
    for end, rest in ((0, ranges[1:]), (-1, ranges[:-1])):
        # Zeros stay where they were when a column is scaled up.
        for left in (rest, rest[1:]) if end else (rest,):
            held, kept = sum(old.weight for old, _ in left) / then, sum(new.weight for _, new in left) / now
            if held >= MIN_EMPTIED and kept <= held / 4 and gains[end] >= 0.7 * held:
                return ranges[end][0].position
    return None
