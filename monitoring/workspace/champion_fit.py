"""A declared champion against its development sample, before the two are frozen together."""

from collections.abc import Iterator

from monitoring.errors import SettingsError
from monitoring.models.binning.bins import Binning
from monitoring.models.coverage import Coverage, coverage_faults, coverage_warnings
from monitoring.models.model import Model
from monitoring.portfolio.profile import Cell, count_cells
from monitoring.portfolio.samples.sample import Sample
from monitoring.warehouse.sqltext import stored_column

MIN_VALUES = 100
PILED_SHARE = 0.99


def categories_in(sample: Sample, name: str) -> set[str]:
    """The keys of a categorical characteristic's values."""
    [rows] = sample.count_bins([(Binning(name=name, numeric=False), stored_column(name, False))], "is_bad")
    return {row["category"] for row in rows if row["category"]}


def check_fit(model: Model, file: str, sample: Sample) -> list[str]:
    """Refuses a model whose bins take few of the sample's values, and gives warnings of lesser signs."""
    coverages: list[Coverage] = []
    piled: list[str] = []
    for each in model.binnings:
        column = stored_column(each.name, each.numeric)
        cells = list(count_cells(sample.where(f"{column} is not null"), each, column).values())
        fallback = each.fallback
        unlisted = sum(cell.accounts for cell in cells if cell.position == fallback)
        coverages.append(Coverage(each, sum(cell.accounts for cell in cells), unlisted))
        piled += _piled_up(each, cells)
    if faults := coverage_faults(coverages):
        advice = (
            f"No baseline was frozen. Correct {file}, or list each characteristic as numeric or categorical "
            "as its bins need, and run again."
        )
        raise SettingsError("\n".join([f"{file} does not fit the development sample.", *faults, advice]))
    return [*coverage_warnings(coverages), *piled]


def _piled_up(binning: Binning, cells: list[Cell]) -> Iterator[str]:
    """As when a table has 30% and the accounts have 30."""
    spans = {at: bin for at, bin in enumerate(binning.bins) if bin.kind == "interval"}
    counts = {cell.position: cell.accounts for cell in cells if cell.position in spans}
    if len(spans) > 2 and (total := sum(counts.values())) >= MIN_VALUES:
        fullest = max(counts, key=counts.__getitem__)
        if counts[fullest] >= PILED_SHARE * total:
            yield (
                f'At development, {counts[fullest]:,} of {total:,} values of "{binning.name}" fall in one bin, '
                f"{spans[fullest].label}. Check that the accounts and the model use the same units."
            )
