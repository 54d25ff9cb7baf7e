"""Which bins hold too little evidence to be scored on it, and what they get instead."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from monitoring.models.binning.bins import Binning
from monitoring.models.binning.woe import Counts, Floats, Totals, weight_of_evidence

# A bin needs this share of the sample's accounts and of its rarer outcome, within the limits that follow.
NEEDED_SHARE = 0.02
MIN_ACCOUNTS, ENOUGH_ACCOUNTS = 20, 50
MIN_EVENTS, ENOUGH_EVENTS = 5, 10
# The one-sided level at which a small bin has proved that its risk differs from the rest's.
PROOF_LEVEL = 0.001

Mask = NDArray[np.bool_]
Positions = NDArray[np.intp]


@dataclass(frozen=True)
class Outcomes:
    """A sample's outcomes as evidence: in its counts a borrower is one good or one bad, however many rows they have."""

    is_bad: Mask
    weight: Floats
    # Numbers from zero that rows of one borrower share. None where every row stands alone.
    borrowers: Positions | None = None

    @cached_property
    def totals(self) -> Totals:
        return Totals.of(self.is_bad, self.weight)

    @cached_property
    def whole(self) -> Counts:
        return self.counts(np.zeros(len(self.is_bad), dtype=np.intp), 1)

    @property
    def repeats(self) -> float:
        """The rows that a borrower with the rarer outcome has, on average."""
        bads = np.count_nonzero(self.is_bad)
        rows, borrowers = min(
            (bads, self.whole.bad_rows[0]), (len(self.is_bad) - bads, self.whole.good_rows[0])
        )
        return float(rows / borrowers)

    def counts(self, positions: Positions, bins: int) -> Counts:
        return self.once_each(Counts.of(positions, self.is_bad, self.weight, bins), positions)

    def once_each(self, counts: Counts, positions: Positions) -> Counts:
        """`counts` of the rows at `positions`, with borrowers for rows."""
        if self.borrowers is None:
            return counts
        bins = len(counts.good)
        is_bad, position, _ = self._visits(positions, bins)
        found = np.bincount(2 * position + is_bad, minlength=2 * bins).astype(float)
        return replace(counts, good_rows=found[::2], bad_rows=found[1::2])

    def runs(self, classes: Counts, positions: Positions) -> Counts:
        """`classes.runs()` with borrowers for rows. Rows at later positions are in no class."""
        if self.borrowers is None:
            return classes.runs()
        size = len(classes.good) + 1
        is_bad, position, after = self._visits(np.minimum(positions, size - 1), size)
        cells = np.bincount((is_bad * (size + 1) + after) * size + position, minlength=2 * (size + 1) * size)
        # A borrower counts in a run at the first of its classes that they visit.
        firsts = np.triu(cells.reshape(2, size + 1, size).cumsum(axis=1)[:, :size])
        goods, bads = (firsts.cumsum(axis=2) - firsts).astype(float)
        return replace(classes.runs(), good_rows=goods, bad_rows=bads)

    def _visits(self, positions: Positions, bins: int) -> tuple[Positions, Positions, Positions]:
        """Each position of each borrower, once: the outcome, the position, and one more than their last, or zero."""
        bits = bins.bit_length()
        # Narrow keys sort twice as quickly.
        kind = np.int32 if (2 * len(positions)) << bits < 2**31 else np.int64
        keys = np.left_shift(self._owners, bits, dtype=kind)
        keys += positions.astype(kind)
        keys.sort()
        keys = keys[np.append(True, keys[1:] != keys[:-1])]
        owner, position = keys >> bits, keys & ((1 << bits) - 1)
        after = np.zeros_like(position)
        np.multiply(position[:-1] + 1, owner[1:] == owner[:-1], out=after[1:])
        return owner & 1, position, after

    @cached_property
    def _owners(self) -> NDArray[np.int32]:
        """A number for each borrower and outcome, below twice the number of rows. It is odd for a bad."""
        assert self.borrowers is not None
        return (2 * np.unique(self.borrowers, return_inverse=True)[1] + self.is_bad).astype(np.int32)


def is_small(counts: Counts, whole: Counts) -> Mask:
    """Whether a bin has few accounts, or only a handful of bads or of goods."""
    accounts = np.clip(NEEDED_SHARE * whole.rows, MIN_ACCOUNTS, ENOUGH_ACCOUNTS)
    events = np.clip(NEEDED_SHARE * np.minimum(whole.good_rows, whole.bad_rows), MIN_EVENTS, ENOUGH_EVENTS)
    return (counts.rows < accounts) | (np.minimum(counts.good_rows, counts.bad_rows) < events)


def is_thin(counts: Counts, whole: Counts, apart: Any = False, trusted: Any = False) -> Mask:
    """Small, and not shown by an exact test to differ from the rest. A few accounts can prove only a higher risk.

    A failed feed can send everyone to a bin that stands `apart`, so a small sample does not lower the bar for it.
    One that is `trusted` may prove a lower risk with any number of accounts.
    """
    from scipy.special import betainc

    thin = is_small(counts, whole) | (apart & (counts.rows < ENOUGH_ACCOUNTS))
    tested = thin & (counts.rows > 0)
    good, bad, goods, bads = counts.take(tested).columns
    # The odds of bad that the rest would give the bin's rows, had they the weights that they have.
    is_mixed = (goods > 0) & (bads > 0)
    weight_ratio = np.full(len(good), (whole.good * whole.bad_rows / (whole.bad * whole.good_rows))[0])
    np.divide(good * bads, bad * goods, out=weight_ratio, where=is_mixed)
    half = 0.5 / min(whole.good_rows[0], whole.bad_rows[0])
    odds = weight_ratio * (whole.bad * (1 + half) - bad) / (whole.good * (1 + half) - good)
    rate = odds / (1 + odds)
    riskier = (bads >= MIN_EVENTS) & (betainc(np.maximum(bads, 1), goods + 1, rate) < PROOF_LEVEL)
    is_enough = ((counts.rows >= ENOUGH_ACCOUNTS) | trusted)[tested]
    safer = is_enough & (betainc(np.maximum(goods, 1), bads + 1, 1 - rate) < PROOF_LEVEL)
    thin[tested] = ~(riskier | (safer & (goods > 0)))
    return thin


def is_out_of_place(members: Counts, whole: Counts) -> Mask:
    """Of thin categories, those that are riskier than average, and by an exact test than the others together.

    The test allows for their number: to drop each that was merely unlucky would make the rest look too safe.
    """
    from scipy.special import betainc

    goods, bads = members.good_rows, members.bad_rows
    others = (bads.sum() - bads + 0.5) / (members.rows.sum() - members.rows + 1)
    p_values = betainc(np.maximum(bads, 1), goods + 1, others)
    return (members.bad * whole.good > members.good * whole.bad) & (p_values * len(bads) < PROOF_LEVEL)


def stands_apart(binning: Binning) -> Mask:
    """The bins of missing, special and unseen values."""
    return np.array([bin.kind != "interval" and not bin.categories for bin in binning.bins])


def yardsticks(binning: Binning, thin: Mask) -> Mask:
    """The bins that a thin one must not outscore: sound intervals and categories, or failing those any sound bin."""
    ordinary = ~stands_apart(binning)
    return next((each for each in (~thin & ordinary, ~thin) if each.any()), ordinary)


def followers(binning: Binning, thin: Mask) -> Mask:
    """The thin intervals that have a sound one to follow."""
    intervals = _is_interval(binning)
    return thin & intervals & (intervals & ~thin).any()


def following_neighbours(binning: Binning, thin: Mask, values: Floats) -> Floats:
    """`values` by bin, with a thin interval level with its nearest sound one, or between the two beside it.

    An average value there would break the trend: the worst tail would outscore the middle.
    """
    if not (following := followers(binning, thin)).any():
        return values
    sound = np.flatnonzero(_is_interval(binning) & ~thin)
    return np.where(following, np.interp(np.arange(len(values)), sound, values[sound]), values)


def _is_interval(binning: Binning) -> Mask:
    return np.array([bin.kind == "interval" for bin in binning.bins])


def last_resort(binning: Binning, counts: Counts, totals: Totals, thin: Mask, is_forced: bool) -> Mask:
    """The thin bins that are scored on their own evidence, where the settings ask for what would be constant.

    The riskier intervals and categories serve if they can. Only a characteristic that is forced in goes further.
    """
    held = thin & (counts.rows > 0)
    listed = held & ~stands_apart(binning)
    riskier = listed & (weight_of_evidence(counts, totals, steady=True) < 0)
    choices = (riskier, listed, held) if is_forced else (listed if thin.all() else riskier,)
    return next((each for each in choices if (each | ~thin).sum() > 1), np.zeros_like(thin))


def sound_woe(binning: Binning, counts: Counts, totals: Totals, thin: Mask, steady: Any = False) -> Floats:
    """Weights of evidence, with zero for a thin bin that has no neighbour to follow.

    Where the sound bins lie nearly all to one side of zero, it is moved in among them. Otherwise a coefficient
    could grow until it gave the thin bin its own risk again.
    """
    woe = weight_of_evidence(counts, totals, steady)
    if thin.all():
        return np.zeros_like(woe)

    def halfway(among: Mask, end: Any) -> float:
        return float(np.average(woe[among], weights=totals.share(counts)[among]) + end(woe[among])) / 2

    neutral = min(max(0, halfway(~thin, np.min)), halfway(yardsticks(binning, thin), np.max))
    return following_neighbours(binning, thin, np.where(thin, neutral, woe))


def average_bin(woe: Floats, among: Mask) -> int:
    """The one `among` the bins that is nearest to average risk, and is not the safest unless it is alone."""
    places = np.flatnonzero(among)
    places = places[np.argsort(woe[places], kind="stable")][: max(len(places) - 1, 1)]
    return int(places[np.abs(woe[places]).argmin()])
