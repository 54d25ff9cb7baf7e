"""Counts by score that are too many to fetch at once. They stay in the engine, and come a page at a time."""

import hashlib
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from monitoring.engines.engine import Engine
from monitoring.warehouse.database import render

# Up to this many cells, every distinct score comes back from the engine at once.
MAX_CELLS = 200_000
PAGE = 1_000_000


@dataclass(frozen=True)
class Pages:
    engine: Engine
    table: str
    length: int

    @classmethod
    def keep(cls, engine: Engine, counts: str) -> "Pages":
        """`counts` is a query with a row for each distinct `score`."""
        # Named for its query, so that each month's table replaces the last.
        table = f"scores_{hashlib.sha256(counts.encode()).hexdigest()[:16]}"
        rows = engine.keep(table, render("portfolio/samples/score_pages", counts=counts, size=PAGE))
        return cls(engine, table, math.ceil(rows / PAGE))

    def __iter__(self) -> Iterator[dict[str, Any]]:
        """Lowest scores first."""
        for page in range(self.length):
            yield self.engine.arrays(
                "portfolio/samples/score_list", counts=f"select * from {self.table} where page = {page}"
            )

    def totals(self, *amounts: str) -> list[float]:
        sums = ", ".join(f"fsum(cast({amount} as double))" for amount in amounts)
        return list(self.engine.fetch(f"select {sums} from {self.table}")[0])
