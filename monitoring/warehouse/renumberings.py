"""Tables of old and new numbers. Rows are stored as they came, and read under the numbers that they first had."""

import itertools
from collections.abc import Iterable, Sequence

from monitoring.months import Month
from monitoring.warehouse.database import subquery
from monitoring.warehouse.snapshots import Snapshot

UNITS = ("account", "borrower")


def unit_of(table_id: str) -> str:
    return table_id.partition(":")[0]


def tables_behind(snapshots: Iterable[Snapshot]) -> list[str]:
    """Those that these snapshots brought in, oldest first."""
    return list(dict.fromkeys(table_id for each in snapshots for table_id in each.renumbered_by))


def under_first_numbers(
    rows: str, snapshots: Sequence[Snapshot], pairs: str, units: Sequence[str] = UNITS
) -> str:
    """`rows` have a `month`, and `pairs` has the columns of `renumberings`. The latest renumbering is undone first."""
    for unit in units:
        behind = {
            each.month: [own for own in tables_behind(snapshots[:count]) if unit_of(own) == unit]
            for count, each in enumerate(snapshots, start=1)
        }
        for step in itertools.count(1):
            tables: dict[Month, str] = {
                month: own[-step] for month, own in behind.items() if len(own) >= step
            }
            if not tables:
                break
            meant = subquery("warehouse/renumbering_pairs", pairs=pairs, tables=behind[snapshots[-1].month])
            rows = subquery("warehouse/renumbered", rows=rows, column=unit, pairs=meant, tables=tables)
    return rows
