"""A version's card, reviewed from what is stored with it."""

import contextlib
import itertools
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from monitoring.challenger.review.result import CardReview, ThinBin, Turn
from monitoring.models.binning.bins import NO_BIN, Bin
from monitoring.models.binning.thin import is_thin, stands_apart
from monitoring.models.binning.woe import Counts
from monitoring.models.fit_statistics import BinCount, FitStatistics
from monitoring.models.model import Model
from monitoring.models.scorecard.model import Characteristic
from monitoring.names import category_key
from monitoring.portfolio.profile import Profile


def review_card(
    model: Model, statistics: FitStatistics | None, profiles: Mapping[str, Profile], champion: Model | None
) -> CardReview:
    """Where the fit left no record of thin bins, they are sought in the development sample's `profiles`."""
    statistics, card = statistics or FitStatistics(), {each.name: each for each in model.points_table}
    counted = _thin_in(profiles, card) if statistics.thin_bins is None else statistics.thin_bins
    left_out = {(each.characteristic, each.bin) for each in counted or []}
    thin = [
        bin
        for name, own in itertools.groupby(counted or [], key=lambda each: each.characteristic)
        for bin in _with_points(own, card[name], left_out)
    ]
    shared = (
        [(card[each.name], each) for each in champion.points_table if each.name in card] if champion else []
    )
    return CardReview(
        thin_bins=None if counted is None else thin,
        turns=[turn for each in card.values() for turn in _turns(each, left_out)] if card else None,
        opposite_signs=[new.name for new, old in shared if _is_opposite(new, old)] if shared else None,
        best_if_missing=[name for name, each in card.items() if each.is_best_if_missing] if card else None,
        failed_feeds=statistics.failed_feeds,
        flat=[name for name, each in card.items() if each.is_flat] if card else None,
    )


def _thin_in(profiles: Mapping[str, Profile], card: Mapping[str, Characteristic]) -> list[BinCount] | None:
    found, is_counted = [], False
    # A raw number is counted in deciles, which are not its bins.
    for each in (each for each in card.values() if each.name in profiles and not each.is_raw):
        cells = list(profiles[each.name].cells.values())
        columns = [(cell.good_weight, cell.bad_weight, cell.goods, cell.bads) for cell in cells]
        counts = Counts(*np.array(columns, dtype=float).reshape(-1, 4).T)
        if not (counts.good.any() and counts.bad.any()):
            continue
        size, is_counted = len(each.bins), True
        # Values that no row of the card lists come last.
        places = np.array([cell.position if 0 <= cell.position < size else size for cell in cells])
        by_bin = Counts(
            *(np.bincount(places, column, size + 1).astype(float) for column in counts.columns)
        ).take(slice(size))
        thin = is_thin(by_bin, counts.pooled(np.zeros_like(places)), stands_apart(each))
        found += BinCount.of(each, by_bin, thin)
    return found if is_counted else None


def _with_points(
    counted: Iterable[BinCount], characteristic: Characteristic, thin: set[tuple[str, str]]
) -> Iterator[ThinBin]:
    positions = {bin.label: i for i, bin in enumerate(characteristic.bins)}
    best = characteristic.points_range[1]
    best_sound = max((points for _, points, _ in _sound_steps(characteristic, thin)), default=-np.inf)
    for each in counted:
        position = positions[each.bin]
        points = characteristic.points[position]
        is_backed = characteristic.bins[position].kind == "interval" and best_sound >= points
        yield ThinBin(**vars(each), points=points, best_points=best, backed=is_backed)


def _sound_steps(
    characteristic: Characteristic, thin: set[tuple[str, str]]
) -> list[tuple[float, float, str]]:
    """The start, points and label of each interval and ordinary listed number, in order."""
    bins = characteristic.bins
    starts = [
        (-np.inf if bin.low is None else bin.low, i) for i, bin in enumerate(bins) if bin.kind == "interval"
    ]
    return [
        (start, characteristic.points[i], bins[i].label)
        for start, i in sorted([*starts, *characteristic.ordinary_numbers().items()])
        if (characteristic.name, bins[i].label) not in thin
    ]


def _turns(characteristic: Characteristic, thin: set[tuple[str, str]]) -> Iterator[Turn]:
    """Thin bins are passed over: they are listed already."""
    if characteristic.is_raw:
        return
    steps = _sound_steps(characteristic, thin)
    levels = [next(level) for _, level in itertools.groupby(steps, key=lambda step: step[1])]
    for (_, before, _), (_, points, label), (_, after, _) in zip(
        levels, levels[1:], levels[2:], strict=False
    ):
        if (points > before) == (points > after):
            yield Turn(characteristic=characteristic.name, bin=label, is_highest=points > before)


def _is_opposite(new: Characteristic, old: Characteristic) -> bool:
    """Whether, of the pairs of values that both cards tell apart, most are ranked in opposite ways."""
    if new.numeric != old.numeric:
        new, old = _as_numbers(new), _as_numbers(old)
    values = _shared_numbers(new, old) if new.numeric else _shared_categories(new, old)
    # Values that share a bin in both cards count once.
    points = np.unique(np.column_stack([new.points_for(values), old.points_for(values)]), axis=0)
    return bool(np.sign(points[:, None] - points[None, :]).prod(axis=2).sum() < 0)


def _as_numbers(characteristic: Characteristic) -> Characteristic:
    """A table that lists only single numbers may have been read as categories."""

    def numbered(bin: Bin) -> Bin:
        codes = list(bin.codes)
        for name in bin.categories:
            with contextlib.suppress(ValueError):
                codes.append(float(name))
        return bin.model_copy(update={"categories": (), "codes": tuple(filter(np.isfinite, codes))})

    return characteristic.model_copy(
        update={"numeric": True, "bins": tuple(map(numbered, characteristic.bins))}
    )


def _shared_categories(new: Characteristic, old: Characteristic) -> list[str]:
    """Those that either card lists and both have a row for, if only `other`."""
    listed = sorted({category_key(name) for bin in new.bins + old.bins for name in bin.categories})
    # Longer than any that is listed, so it stands for the rest.
    unlisted = "".join(listed) + "?"
    shared = [
        name for name in [*listed, unlisted] if NO_BIN not in (*new.positions([name]), *old.positions([name]))
    ]
    # In a fitted card the rest is neutral, and says nothing of the sign.
    return [name for name in shared if name != unlisted] if len(shared) > 2 else shared


def _shared_numbers(new: Characteristic, old: Characteristic) -> Any:
    """The ordinary numbers that either card lists, and one from each stretch between their edges."""
    edges = np.unique(
        [edge for bin in new.bins + old.bins for edge in (bin.low, bin.high) if edge is not None]
    )
    listed = [*new.ordinary_numbers(), *old.ordinary_numbers()]
    if listed:
        # Listed numbers are counts, so nothing lies between them.
        values = np.union1d(listed, np.ceil(edges))
        values = np.append(values, values[-1] + 1)
    else:
        values = np.concatenate([edges[:1] - 1, (edges[:-1] + edges[1:]) / 2, edges[-1:] + 1])
    for each in (new, old):
        values = values[np.isin(each.positions(values), each.reachable())]
    return values
