"""The cohorts of an application score: the accounts opened in each month, as first seen."""

import functools
import itertools
from collections.abc import Sequence
from typing import Any

from monitoring.months import Month
from monitoring.portfolio.book import Book, account_columns, combined_columns
from monitoring.portfolio.samples.sample import in_cohorts
from monitoring.settings import Settings
from monitoring.warehouse.database import subquery

# Beyond this many rows, grouping by account spills so much to disk that several steps are quicker.
ROWS_AT_ONCE = 20_000_000


class ApplicationCohorts:
    def __init__(self, book: Book) -> None:
        self.book = book

    @functools.cached_property
    def _accounts(self) -> str:
        book, names = self.book, account_columns(self.book.settings)
        relation = f"(\n{book.query('portfolio/ages', accounts=self._carried_forward(names), names=names)}\n)"
        if book.is_large:
            return relation
        book.engine.keep(f"accounts_{book.name}", f"select * from {relation}")
        return f"accounts_{book.name}"

    def _carried_forward(self, names: list[str]) -> str:
        """The cache holds the accounts as at the last month run, so a month reads only the snapshots since."""
        book, snapshots = self.book, self.book.snapshots
        name = f"accounts-{book.name}"

        def inputs(count: int) -> list[Any]:
            return [book.inputs(snapshots[:count]), snapshots[count - 1].month > book.month]

        done, carried = len(snapshots), None
        while done and not (carried := book.cache.find(name, inputs(done))):
            done -= 1
        while done < len(snapshots):
            sizes = itertools.accumulate(each.accounts for each in snapshots[done:])
            step = snapshots[done:][: max(1, sum(size <= ROWS_AT_ONCE for size in sizes))]
            done += len(step)
            parts = {"visible": step, "carried": carried, "columns": book.columns, "names": names}
            carried = book.cache.table(
                name, inputs(done), functools.partial(book.query, "portfolio/accounts", **parts)
            )
        assert carried
        return carried

    def oldest(self) -> Month | None:
        [(oldest,)] = self.book.engine.fetch(f"select min(cohort) from {self._accounts}")
        return Month(oldest) if oldest else None

    def loans(self, cohorts: Sequence[Month], observed: Sequence[Month], months: int) -> str:
        is_observed = in_cohorts(observed)
        return f"(select *, {is_observed} as is_observed from {self._accounts} where {in_cohorts(cohorts)})"

    def units(self, cohorts: Sequence[Month], observed: Sequence[Month], months: int, pooled: bool) -> str:
        units = as_units(self.loans(cohorts, observed, months), self.book.settings)
        return (
            subquery("portfolio/first_observations", scored=units)
            if pooled and self.book.settings.repeats
            else units
        )


def as_units(loans: str, settings: Settings) -> str:
    """Loans as they are, or as each cohort's borrowers, with the characteristics of their first loan in it."""
    if settings.unit == "account":
        return loans
    parts = {"columns": account_columns(settings), "combined": combined_columns(settings)}
    borrowers = subquery("portfolio/borrowers", loans=loans, newest=False, **parts)
    return subquery("portfolio/borrower_outcomes", loans=loans, borrowers=borrowers)
