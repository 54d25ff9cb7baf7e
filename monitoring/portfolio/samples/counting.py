"""Many columns counted into their bins in one pass."""

from collections.abc import Sequence

from monitoring.models.binning.bins import Binning, key_sql
from monitoring.portfolio.samples.in_memory import InMemorySample, count_column
from monitoring.portfolio.samples.sample import Sample
from monitoring.portfolio.samples.steps import position_sql
from monitoring.warehouse.database import Row

# A pass holds a block of each of its columns for every thread, so a wide file takes several.
COLUMNS_A_PASS = 24

# Some bins, and the SQL for the column that they take.
Binned = tuple[Binning, str]


def count_bins(sample: Sample, columns: Sequence[Binned], *by: str) -> list[list[Row]]:
    """For each column, a row for each bin and each value of the columns in `by`.

    A row has `position`, `accounts`, `weight` and `weight_sq`. Categories have a row each, even where
    they share a bin, with their key as `category` and their lowest `spelling`.
    """
    if not (isinstance(sample, InMemorySample) and by == ("is_bad",)):
        return _in_sql(sample, columns, by)
    numbers = [each for each in columns if each not in sample.counted and each[0].numeric]
    texts = [each for each in columns if each not in sample.counted and not each[0].numeric]
    found = sample.each_column(
        [sql for _, sql in numbers], lambda at, rows: count_column(numbers[at][0], rows)
    )
    sample.counted.update(zip(numbers + texts, found + _in_sql(sample, texts, by), strict=True))
    return [sample.counted[each] for each in columns]


def _in_sql(sample: Sample, columns: Sequence[Binned], by: Sequence[str]) -> list[list[Row]]:
    counted: list[list[Row]] = [[] for _ in columns]
    for start in range(0, len(columns), COLUMNS_A_PASS):
        values = [
            (position_sql(binning, column) if binning.numeric else column, binning.numeric)
            for binning, column in columns[start : start + COLUMNS_A_PASS]
        ]
        for row in sample.rows(
            "portfolio/samples/bin_counts", columns=values, by=by, category=key_sql("spelling")
        ):
            counted[start + row.pop("place")].append(row)
    for (binning, _), rows in zip(columns, counted, strict=True):
        positions = [row.pop("bin") for row in rows]
        if not binning.numeric:
            positions = binning.positions([row["category"] for row in rows]).tolist()
        for row, position in zip(rows, positions, strict=True):
            row["position"] = position
    return counted
