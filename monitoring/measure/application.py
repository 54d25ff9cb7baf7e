"""The cohorts of an application score: the accounts opened in each month, as first seen."""

import functools
from collections.abc import Sequence

from monitoring.measure.book import Book, account_columns
from monitoring.measure.sample import in_cohorts
from monitoring.months import Month
from monitoring.settings import Settings
from monitoring.warehouse.database import subquery


class Applications:
    def __init__(self, book: Book) -> None:
        self.book = book

    @functools.cached_property
    def _accounts(self) -> str:
        book, table = self.book, f"accounts_{self.book.name}"
        book.engine.keep(table, book.query("accounts", visible=book.snapshots, columns=book.columns))
        return table

    def oldest(self) -> Month | None:
        [(oldest,)] = self.book.engine.fetch(f"select min(cohort) from {self._accounts}")
        return Month(oldest) if oldest else None

    def loans(self, cohorts: Sequence[Month], observed: Sequence[Month], months: int) -> str:
        is_observed = in_cohorts(observed)
        return f"(select *, {is_observed} as is_observed from {self._accounts} where {in_cohorts(cohorts)})"

    def units(self, cohorts: Sequence[Month], observed: Sequence[Month], months: int, pooled: bool) -> str:
        return as_units(self.loans(cohorts, observed, months), self.book.settings, pooled)


def as_units(loans: str, settings: Settings, pooled: bool) -> str:
    """Loans as they are, or as borrowers, each with the characteristics of their first loan."""
    if settings.unit == "account":
        return loans
    columns = account_columns(settings)
    borrowers = subquery(
        "borrowers", loans=loans, by_cohort=not pooled, newest=False, columns=columns, combined={}
    )
    return subquery("borrower_fates", loans=loans, borrowers=borrowers, by_cohort=not pooled)
