"""The stored snapshots that a month may read, and the columns that its accounts are given."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from monitoring.engines.engine import Engine
from monitoring.intake.respelling import Respellings, as_usually_spelt, respellings_of
from monitoring.months import Month
from monitoring.portfolio.identity import Identities
from monitoring.settings import Settings
from monitoring.settings.behaviour import DERIVED
from monitoring.warehouse.cache import Cache
from monitoring.warehouse.database import Database, render
from monitoring.warehouse.seals import digest
from monitoring.warehouse.snapshots import Snapshot, loads
from monitoring.warehouse.sqltext import quote, stored_column, stored_name

LARGE_BOOK = 200_000


@dataclass(frozen=True)
class Book:
    # The warehouse has the records, and the engine the accounts. They are one and the same unless Spark is used.
    database: Database
    engine: Engine
    cache: Cache
    settings: Settings
    month: Month
    snapshots: tuple[Snapshot, ...]
    # Sets apart the temporary tables of two months that are open at once.
    name: str
    identities: Identities

    @property
    def is_large(self) -> bool:
        """Whether memory and passes over the accounts matter more than the number of queries."""
        return max(each.accounts for each in self.snapshots) > LARGE_BOOK

    def query(self, query: str, /, **parts: Any) -> str:
        settings = self.settings
        weighted = settings.columns.weight is not None
        return render(
            query,
            as_of=self.month.number,
            outcome=settings.outcome,
            weighted=weighted,
            identities=self.identities,
            **parts,
        )

    def between(self, first: Month, last: Month) -> list[Snapshot]:
        return [each for each in self.snapshots if first <= each.month <= last]

    def cached(self, name: str, snapshots: Sequence[Snapshot], query: Callable[[], str]) -> str:
        """A relation with the rows of a query that reads only these snapshots."""
        return self.cache.table(name, self.inputs(snapshots), query)

    def inputs(self, snapshots: Sequence[Snapshot]) -> list[Any]:
        """All that decides which accounts these snapshots give."""
        read = [(str(each.month), each.stands_from, self._loads[each.load_id]) for each in snapshots]
        return [read, self._rules, snapshots and self.identities.inputs(snapshots[-1])]

    @functools.cached_property
    def columns(self) -> list[str]:
        respelt = respellings_of(loads(self.database), self.snapshots, self.settings)
        return lender_columns(self.engine, self.settings, respelt)

    @functools.cached_property
    def _loads(self) -> dict[int, str]:
        return {load_id: digest(vars(load)) for load_id, load in loads(self.database).items()}

    @functools.cached_property
    def _rules(self) -> list[Any]:
        rules = self.settings.model_dump(
            mode="json", include={"kind", "unit", "columns", "outcome", "behaviour"}
        )
        return [rules, self.settings.derived, self.columns]


def lender_columns(engine: Engine, settings: Settings, respelt: Respellings | None = None) -> list[str]:
    """The SQL that selects them. A segment that was added after every stored file is missing throughout."""
    stored = {name.lower() for name in engine.columns("snapshot_rows")}

    def selected(alias: str) -> str:
        if alias.lower() not in stored:
            return f"cast(null as varchar) as {quote(alias)}"
        own = (respelt or {}).get(alias)
        return f"{as_usually_spelt(quote(alias), own)} as {quote(alias)}" if own else quote(alias)

    columns = [selected(stored_name(name, numeric)) for name, numeric in settings.lender_columns]
    return columns + [f"product as {column}" for column in _product_apart(settings)]


def account_columns(settings: Settings) -> list[str]:
    """The names of the lender's and the derived columns in a sample."""
    own = [*settings.lender_columns, *((name, True) for name in settings.derived)]
    return [stored_column(name, numeric) for name, numeric in own] + _product_apart(settings)


def combined_columns(settings: Settings) -> dict[str, str]:
    """Each derived column, with the aggregate that gives a borrower's value from their loans'."""
    return {stored_column(name, True): DERIVED[name].over_loans for name in settings.derived}


def _product_apart(settings: Settings) -> list[str]:
    """The product as a category, unless it is one of the lender's columns already."""
    product = settings.columns.product
    categories = {name.lower() for name, numeric in settings.lender_columns if not numeric}
    return [stored_column(product, False)] if product and product.lower() not in categories else []
