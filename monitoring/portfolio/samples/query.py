"""A query that other queries are run over."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any

from monitoring.engines.engine import Engine
from monitoring.warehouse.database import Row, render


@dataclass(frozen=True)
class ColumnPruner:
    """Planning a query on a wide file can take longer than running it, so each gets only the columns it names."""

    # A view of the whole file, each characteristic's name by its SQL column, and the query for some of them.
    view: str
    names: dict[str, str]
    only: Callable[[list[str]], str]

    def narrow(self, relation: str, reader: str) -> str:
        """`relation`, in which a CTE of the view's name has just the columns that `reader` mentions."""
        needed = self.only([name for column, name in self.names.items() if column in reader])
        return f"(with {self.view} as not materialized ({needed}) select * from {relation})"


@dataclass(frozen=True)
class Query:
    """`rows` and `arrays` run a file of sql/, in which this query is `sample`."""

    engine: Engine
    sql: str
    _: KW_ONLY
    pruner: ColumnPruner | None = None

    @property
    def relation(self) -> str:
        return f"(\n{self.sql}\n)"

    def is_empty(self) -> bool:
        return not self.engine.fetch(f"select 1 from {self.relation} limit 1")

    def rows(self, query: str, /, **parts: Any) -> list[Row]:
        return self.engine.rows(query, sample=self._relation_for(query, parts), **parts)

    def arrays(self, query: str, /, **parts: Any) -> dict[str, Any]:
        return self.engine.arrays(query, sample=self._relation_for(query, parts), **parts)

    def render(self, query: str, /, **parts: Any) -> str:
        return render(query, sample=self._relation_for(query, parts), **parts)

    def _relation_for(self, query: str, parts: dict[str, Any]) -> str:
        if not self.pruner:
            return self.relation
        return self.pruner.narrow(self.relation, render(query, sample=self.relation, **parts))
