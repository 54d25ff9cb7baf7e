"""Numbers that seem to be in other units than the model's: 14 for 14%, cents for dollars, months for years."""

from collections.abc import Collection, Iterator

import numpy as np

from monitoring.intake.ad_hoc import AdHocFile
from monitoring.models.binning.woe import Floats
from monitoring.models.fit_statistics import TrainingRange
from monitoring.scoring.model_files import ResolvedModel
from monitoring.warehouse.database import Database
from monitoring.warehouse.sqltext import stored_column

MAX_ROWS = 20_000
# Units differ at least tenfold, and a sample's median wavers.
MIN_RATIO = 7
# So many values have a steady median. Fewer must also be unusual one by one.
STEADY_VALUES = 30
MIN_VALUES = 3
# The shares of the values that tell: far above all of training's, and merely outside their range.
FAR_SHARE, OUTSIDE_SHARE = 0.05, 0.9


def rescaling_warnings(database: Database, found: ResolvedModel, inputs: AdHocFile) -> Iterator[str]:
    """Each number is held against its range in training or, where that was not kept, the edges of its bins."""
    model, cuts = found.model, {**found.model.cuts, **found.bands}
    names = [
        name for name, numeric in model.inputs.items() if numeric and (name in found.ranges or cuts.get(name))
    ]
    if not names:
        return
    columns = ", ".join(f"{stored_column(name, True)} as c{at}" for at, name in enumerate(names))
    drawn = f"select {columns} from ({inputs.sql}) where hash(line) % {max(inputs.rows // MAX_ROWS, 1)} = 0"
    codes, declared = model.codes, found.settings.characteristics.special if found.settings else {}
    for name, column in zip(names, database.execute(drawn).fetchnumpy().values(), strict=True):
        trained = found.ranges.get(name)
        values = np.ma.filled(column, np.nan)
        special = [*codes.get(name, ()), *declared.get(name, ()), *(trained.special if trained else ())]
        values = values[np.isfinite(values) & ~np.isin(values, special)]
        # Zero is the same in any unit.
        if not values.any():
            continue
        if trained and _is_unlike(values[values != 0], trained):
            expected = f"was {_span([trained.low, trained.high])} in training"
        elif not trained and _is_far_from(values[values != 0], cuts[name]):
            expected = f"has the edges of its bins {_span(cuts[name])}"
        else:
            continue
        yield (
            f'"{name}" {expected}, but here it is {_span(values)}. It may be on another scale, as 14 is for '
            "14% (0.14). Check its units before you use these scores."
        )


def _is_unlike(values: Floats, trained: TrainingRange) -> bool:
    sizes, (small, usual, large) = np.abs(values), trained.sizes
    median = float(np.median(sizes))
    is_moved = not usual / MIN_RATIO < median < usual * MIN_RATIO
    if len(values) >= STEADY_VALUES:
        is_outside = np.mean((values < trained.low) | (values > trained.high)) >= OUTSIDE_SHARE
        if is_moved or is_outside:
            return True
    # Part of a file may come from another system.
    far = np.count_nonzero(sizes > MIN_RATIO * max(abs(trained.low), abs(trained.high)))
    tiny = np.count_nonzero(sizes < small / MIN_RATIO)
    if max(far, tiny) >= max(MIN_VALUES, FAR_SHARE * len(values)):
        return True
    margin = 1 if len(values) >= MIN_VALUES else 3
    return is_moved and not small / margin <= median <= large * margin


def _is_far_from(values: Floats, cuts: Collection[float]) -> bool:
    edges = [abs(edge) for edge in cuts if edge]
    # An edge at 1 alone parts none from some, and says nothing of how many.
    if set(edges) <= {1}:
        return False
    small, large = np.quantile(np.abs(values), [0.1, 0.9])
    return bool(small > max(edges) * MIN_RATIO or large < min(edges) / MIN_RATIO)


def _span(numbers: Collection[float]) -> str:
    low, high = (f"{float(f'{end:.6g}'):,.15g}" for end in (min(numbers), max(numbers)))
    return f"at {low}" if low == high else f"from {low} to {high}"
