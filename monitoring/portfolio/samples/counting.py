"""Many columns counted into their bins in one pass."""

from collections.abc import Sequence

from monitoring.models.binning.bins import Binning, key_sql
from monitoring.portfolio.samples.query import Query
from monitoring.portfolio.samples.steps import position_sql
from monitoring.warehouse.database import Row

# A pass holds a block of each of its columns for every thread, so a wide file takes several.
COLUMNS_A_PASS = 24

# Some bins, and the SQL for the column that they take.
Binned = tuple[Binning, str]


def count_in_sql(sample: Query, columns: Sequence[Binned], by: Sequence[str]) -> list[list[Row]]:
    """The rows that `Sample.count_bins` describes."""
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
