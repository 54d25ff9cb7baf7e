"""A characteristic's bins for monitoring, and the accounts counted into them."""

import math
from collections.abc import Mapping, Sequence
from functools import partial

from monitoring.models.binning.bins import MISSING, NO_BIN, Bin, Binning, Stored, intervals
from monitoring.models.scorecard.model import Characteristic
from monitoring.portfolio.samples.edges import DecileColumn
from monitoring.portfolio.samples.sample import Sample
from monitoring.settings.schema import Characteristics
from monitoring.warehouse.database import Row
from monitoring.warehouse.sqltext import stored_column


class Cell(Stored):
    """The accounts in one bin."""

    label: str
    position: int = NO_BIN
    accounts: int = 0
    weight: float = 0
    weight_sq: float = 0
    goods: int = 0
    bads: int = 0
    good_weight: float = 0
    bad_weight: float = 0
    good_weight_sq: float = 0
    bad_weight_sq: float = 0


class Profile(Stored):
    """A sample counted into bins. A category that matches no bin has a cell of its own."""

    binning: Binning
    cells: dict[str, Cell]
    # For a characteristic of a scorecard: each bin's points, and whether a row of the scorecard gives them.
    points: tuple[float, ...] | None = None
    unlisted: tuple[int, ...] = ()

    def points_of(self, cell: Cell) -> float | None:
        if self.points is None:
            return None
        return min(self.points) if cell.position == NO_BIN else self.points[cell.position]

    def is_unmatched(self, cell: Cell) -> bool:
        """Whether the cell gets the lowest points because it matches no row."""
        return self.points is not None and (cell.position == NO_BIN or cell.position in self.unlisted)


def development_profiles(
    sample: Sample, bands: Sequence[float], listed: Characteristics, scored: Mapping[str, Characteristic]
) -> tuple[Profile, dict[str, Profile]]:
    """The score in `bands` and each characteristic in the champion's rows; failing those, in deciles or by category."""
    # A raw number's points vary within any bin, so it has deciles and no points shift.
    scored = {name: each for name, each in scored.items() if not each.is_raw}
    numbers, binnings = [] if bands else [DecileColumn("score", (), _score_binning)], {}
    for name, numeric in listed.kinds.items():
        special = listed.special.get(name, ())
        if numeric and name not in scored:
            numbers.append(
                DecileColumn(stored_column(name, True), special, partial(_in_deciles, name, special))
            )
        else:
            binnings[name] = _completed(name, numeric, scored[name].bins if name in scored else (), special)
    cut = sample.cut_in_deciles(numbers)
    score = _score_binning(bands) if bands else cut.pop(0)
    binnings |= {binning.name: binning for binning in cut}
    score_cells, cells = count_all(sample, score, [binnings[name] for name in listed.kinds])
    return Profile(binning=score, cells=score_cells), {
        name: _profile(binnings[name], cells[name], scored.get(name)) for name in listed.kinds
    }


def characteristic_profile(
    sample: Sample, name: str, numeric: bool, special: Sequence[float], scored: Characteristic | None
) -> Profile:
    """One characteristic alone."""
    scored = None if scored and scored.is_raw else scored
    column = stored_column(name, numeric)
    if numeric and not scored:
        [binning] = sample.cut_in_deciles(
            [DecileColumn(column, special, partial(_in_deciles, name, special))]
        )
    else:
        binning = _completed(name, numeric, scored.bins if scored else (), special)
    return _profile(binning, count_cells(sample, binning, column), scored)


def _score_binning(edges: Sequence[float]) -> Binning:
    return Binning(name="score", numeric=True, bins=(*intervals(edges), MISSING))


def _in_deciles(name: str, special: Sequence[float], edges: Sequence[float]) -> Binning:
    return _completed(name, True, intervals(edges), special)


def _completed(name: str, numeric: bool, bins: Sequence[Bin], special: Sequence[float]) -> Binning:
    # A special code is monitored apart even where the champion scores it as an amount.
    listed = {code for bin in bins for code in bin.codes}
    extra = [Bin(codes=(code,)) for code in dict.fromkeys(special) if code not in listed]
    if not any(bin.missing or bin.kind == "other" for bin in bins):
        extra.append(MISSING)
    return Binning(name=name, numeric=numeric, bins=(*bins, *extra))


def _profile(binning: Binning, cells: dict[str, Cell], scored: Characteristic | None) -> Profile:
    if not scored:
        return Profile(binning=binning, cells=cells)
    own = len(scored.bins)
    values = [bin.codes[0] if bin.codes else math.nan for bin in binning.bins[own:]]
    unlisted = [own + i for i, position in enumerate(scored.positions(values)) if position == NO_BIN]
    points = (*scored.points, *scored.points_for(values).tolist())
    return Profile(binning=binning, cells=cells, points=points, unlisted=tuple(unlisted))


def count_all(
    sample: Sample, score: Binning, characteristics: Sequence[Binning]
) -> tuple[dict[str, Cell], dict[str, dict[str, Cell]]]:
    """The cells of the score, and of each characteristic by name, from one pass."""
    columns = [
        (score, "score"),
        *((each, stored_column(each.name, each.numeric)) for each in characteristics),
    ]
    first, *rest = sample.count_bins(columns, "is_bad")
    score_cells = {
        key: cell.model_copy(update={"label": "not scored"}) if cell.label == MISSING.label else cell
        for key, cell in _cells(score, first).items()
    }
    return score_cells, {
        each.name: _cells(each, rows) for each, rows in zip(characteristics, rest, strict=True)
    }


def count_score_cells(sample: Sample, binning: Binning) -> dict[str, Cell]:
    return count_all(sample, binning, [])[0]


def count_cells(sample: Sample, binning: Binning, column: str) -> dict[str, Cell]:
    return _cells(binning, sample.count_bins([(binning, column)], "is_bad")[0])


def _cells(binning: Binning, rows: list[Row]) -> dict[str, Cell]:
    totals: dict[str, dict[str, float]] = {}
    places: dict[str, tuple[int, str]] = {}
    for row in rows:
        position = row["position"]
        key = cell_key(binning, position, row["category"])
        if position != NO_BIN:
            label = bin_label(binning.bins[position])
        else:
            label = "no row" if binning.numeric else Bin(categories=(row["spelling"],)).label
        places[key] = min(places.get(key, (position, label)), (position, label))
        amounts = {name: row[name] for name in ("accounts", "weight", "weight_sq")}
        if row["is_bad"] is not None:
            side = "bad" if row["is_bad"] else "good"
            amounts |= {
                f"{side}s": row["accounts"],
                f"{side}_weight": row["weight"],
                f"{side}_weight_sq": row["weight_sq"],
            }
        total = totals.setdefault(key, {})
        for name, amount in amounts.items():
            total[name] = total.get(name, 0) + amount
    return {
        key: Cell.model_validate({"position": position, "label": label} | totals[key])
        for key, (position, label) in places.items()
    }


def cell_key(binning: Binning, position: int, category: object) -> str:
    return f"={category}" if position == NO_BIN and not binning.numeric else str(position)


def bin_label(bin: Bin) -> str:
    if bin.low is not None and bin.high == math.nextafter(bin.low, math.inf):
        return Bin(codes=(bin.low,)).label
    return bin.label


def side_by_side(development: dict[str, Cell], current: dict[str, Cell]) -> list[tuple[Cell, Cell]]:
    """The cells that either sample has, in the order of the bins, after any categories that match no bin."""
    known = current | development
    order = sorted(known, key=lambda key: (known[key].position, key))
    empty = {key: Cell(label=cell.label, position=cell.position) for key, cell in known.items()}
    return [(development.get(key, empty[key]), current.get(key, empty[key])) for key in order]
