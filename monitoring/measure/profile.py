"""A characteristic's bins for monitoring, and the accounts counted into them."""

import math
from collections.abc import Sequence

from monitoring.measure.counting import count_bins
from monitoring.measure.sample import Sample
from monitoring.models.bins import MISSING, NO_BIN, Bin, Binning, Stored, intervals
from monitoring.models.scorecard import Characteristic
from monitoring.warehouse.sqltext import stored_column

DECILES = 10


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
    """A sample counted into bins. A category that no bin takes has a cell of its own."""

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
        """Whether the cell gets the lowest points for want of a row."""
        return self.points is not None and (cell.position == NO_BIN or cell.position in self.unlisted)


def characteristic_profile(
    sample: Sample, name: str, numeric: bool, special: Sequence[float], scored: Characteristic | None
) -> Profile:
    """The development sample in the champion's rows; failing those, in deciles or by category."""
    column = stored_column(name, numeric)
    if scored and scored.is_raw:
        # A raw number's points vary within any bin, so it has deciles and no points shift.
        scored = None
    bins = scored.bins if scored else ()
    if numeric and not scored:
        bins = intervals(quantile_edges(sample, column, DECILES, special))
    # A special code is monitored apart even where the champion scores it as an amount.
    listed = {code for bin in bins for code in bin.codes}
    codes = [code for code in dict.fromkeys(special) if code not in listed]
    extra = [Bin(codes=(code,)) for code in codes]
    values = list(codes)
    if not any(bin.missing or bin.kind == "other" for bin in bins):
        extra.append(MISSING)
        values.append(math.nan)
    binning = Binning(name=name, numeric=numeric, bins=(*bins, *extra))
    cells = count_cells(sample, binning, column)
    if not scored:
        return Profile(binning=binning, cells=cells)
    unlisted = [len(bins) + i for i, position in enumerate(scored.positions(values)) if position == NO_BIN]
    points = (*scored.points, *scored.points_for(values).tolist())
    return Profile(binning=binning, cells=cells, points=points, unlisted=tuple(unlisted))


def score_profile(sample: Sample, edges: Sequence[float]) -> Profile:
    binning = Binning(name="score", numeric=True, bins=(*intervals(edges), MISSING))
    return Profile(binning=binning, cells=count_score_cells(sample, binning))


def count_score_cells(sample: Sample, binning: Binning) -> dict[str, Cell]:
    cells = count_cells(sample, binning, "score")
    return {
        key: cell.model_copy(update={"label": "not scored"}) if cell.label == MISSING.label else cell
        for key, cell in cells.items()
    }


def quantile_edges(sample: Sample, value: str, parts: int, special: Sequence[float] = ()) -> list[float]:
    cuts = sample.rows("edges", value=value, parts=parts, special=special)
    if len(cuts) == 1:
        # The highest value has nearly all the weight. One bin could never show a change, so it is set apart.
        return [cuts[0]["highest"], math.nextafter(cuts[0]["highest"], math.inf)]
    return [cut["edge"] for cut in cuts[1:]]


def count_cells(sample: Sample, binning: Binning, column: str) -> dict[str, Cell]:
    [rows] = count_bins(sample, [(binning, column)], "is_bad")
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
    """The cells that either sample has, in the order of the bins, with loose categories before them."""
    known = current | development
    order = sorted(known, key=lambda key: (known[key].position, key))
    empty = {key: Cell(label=cell.label, position=cell.position) for key, cell in known.items()}
    return [(development.get(key, empty[key]), current.get(key, empty[key])) for key in order]
