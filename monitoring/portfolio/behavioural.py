"""The cohorts of a behavioural score: all that are open and not in default at each month's end."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from monitoring.months import Month
from monitoring.portfolio.book import Book, account_columns, combined_columns
from monitoring.portfolio.samples.sample import in_cohorts
from monitoring.settings.behaviour import HISTORY
from monitoring.warehouse.database import render, subquery
from monitoring.warehouse.snapshots import Snapshot
from monitoring.warehouse.sqltext import stored_column

# With room to spare for writing the result.
BYTES_A_JOINED_ROW = 150
BUCKETS = 1024

_NO_OUTCOME = (
    "cast(null as integer) as default_age, cast(null as integer) as earliest_default_age, "
    "0 as last_age, false as in_doubt, 0 as first_age, false as is_observed"
)


@dataclass(frozen=True, kw_only=True)
class ScoringCounts:
    scored: int
    in_default: int
    # Those scored on less than the full look-back. None if months of history are not derived.
    short_history: int | None


class BehaviouralCohorts:
    def __init__(self, book: Book) -> None:
        self.book, self.settings = book, book.settings
        self._stored = [each.month for each in book.snapshots]
        self._relations: dict[str, str] = {}
        self._followed_from: Month | None = None

    def oldest(self) -> Month | None:
        return min(self._stored, default=None)

    def loans(self, cohorts: Sequence[Month], observed: Sequence[Month], months: int) -> str:
        return self._with_outcomes(self._scored(self.open_loans, cohorts), observed, months)

    def units(self, cohorts: Sequence[Month], observed: Sequence[Month], months: int, pooled: bool) -> str:
        scored = self._scored(self.open_units, cohorts)
        if pooled and len(cohorts) > 1:
            scored = subquery("portfolio/first_observations", scored=scored)
        if self.settings.unit == "account" or not observed:
            return self._with_outcomes(scored, observed, months)
        loans = self.loans(cohorts, observed, months)
        return subquery("portfolio/borrower_outcomes", loans=loans, borrowers=scored)

    def open_loans(self, cohort: Month) -> str:
        """A stored month's loans with their derived characteristics, and whether each is `in_default`."""
        lookback, book = self._lookback(cohort)[::-1], self.book
        slices, derived = (
            self._slices(lookback),
            {name: stored_column(name, True) for name in self.settings.derived},
        )

        def query(part: int) -> str:
            rows = {
                cohort - each.month: self._slice(each, each.month == cohort, part, slices)
                for each in lookback
            }
            parts = {"behaviour": self.settings.behaviour, "columns": book.columns, "derived": derived}
            return book.query("portfolio/behaviour", cohort=cohort.number, lookback=rows, **parts)

        relations = [
            self._cached(f"loans-{n + 1}-of-{slices}", cohort, partial(query, n)) for n in range(slices)
        ]
        return (
            relations[0]
            if slices == 1
            else f"({' union all '.join(f'select * from {each}' for each in relations)})"
        )

    def _slices(self, lookback: list[Snapshot]) -> int:
        """DuckDB cannot spill a dozen joins at once, so it takes as many accounts at a time as fit in memory."""
        if not self.book.engine.is_local:
            return 1
        needed = BYTES_A_JOINED_ROW * sum(each.accounts for each in lookback[1:])
        return min(1 + needed // (self.settings.warehouse.memory_mb * 10**6), BUCKETS)

    def _slice(self, snapshot: Snapshot, is_whole_row: bool, part: int, slices: int) -> str:
        rows = self.book.identities.rows_of(snapshot)
        if slices == 1:
            return rows
        within = f"between {part * BUCKETS // slices} and {(part + 1) * BUCKETS // slices - 1}"
        if is_whole_row:
            return f"(select * from {rows} where hash(account) % {BUCKETS} {within})"
        query = partial(render, "portfolio/bucketed", rows=rows, buckets=BUCKETS)
        bucketed = self.book.cached(f"bucketed-{snapshot.month}", [snapshot], query)
        return f"(select * from {bucketed} where bucket {within})"

    def open_units(self, cohort: Month) -> str:
        """The same for what is scored. A borrower is in default while any of their loans is."""
        if self.settings.unit == "account":
            return self.open_loans(cohort)
        combined = combined_columns(self.settings)
        parts = {"columns": account_columns(self.settings), "combined": combined | {"in_default": "bool_or"}}
        return self._cached(
            "borrowers",
            cohort,
            lambda: render("portfolio/borrowers", loans=self.open_loans(cohort), newest=True, **parts),
        )

    def scored_loans(self, cohort: Month) -> str:
        """The loans of those who are scored."""
        if self.settings.unit == "account":
            return self.open_loans(cohort)
        return subquery(
            "portfolio/scored_loans", loans=self.open_loans(cohort), borrowers=self.open_units(cohort)
        )

    def as_numbered_in(self, cohort: Month, scored: str, unit: str) -> str:
        """Those scored in a month, under the numbers that its own snapshot gives them."""
        identities = self.book.identities
        if identities.is_plain:
            return scored
        [snapshot] = self.book.between(cohort, cohort)
        return subquery(
            "portfolio/given_numbers", scored=scored, rows=identities.rows_of(snapshot), unit=unit
        )

    def scoring_counts(self, rows: str) -> ScoringCounts:
        history = stored_column(HISTORY, True) if HISTORY in self.settings.derived else None
        parts = {"history": history, "lookback": self.settings.behaviour.lookback_months}
        return ScoringCounts(**self.book.engine.rows("portfolio/scoring_counts", sample=rows, **parts)[0])

    def _lookback(self, cohort: Month) -> list[Snapshot]:
        months = self.settings.behaviour.lookback_months if self.settings.derived else 1
        return self.book.between(cohort - months + 1, cohort)

    def _cached(self, what: str, cohort: Month, query: Callable[[], str]) -> str:
        name = f"{what}-{cohort}"
        if name not in self._relations:
            self._relations[name] = self.book.cached(name, self._lookback(cohort), query)
        return self._relations[name]

    def _scored(self, relation: Callable[[Month], str], cohorts: Sequence[Month]) -> str:
        parts = [
            f"select * from {relation(each)} where not in_default" for each in cohorts if each in self._stored
        ]
        nobody = [] if parts else [f"select * from {relation(self._stored[-1])} where false"]
        return "(" + "\nunion all ".join(parts + nobody) + ")"

    def _with_outcomes(self, scored: str, observed: Sequence[Month], months: int) -> str:
        if not observed:
            return f"(select *, {_NO_OUTCOME} from {scored})"
        tables = self._follow(min(observed))
        outcomes = self.book.query(
            "portfolio/behavioural_outcomes", scored=scored, cohorts=observed, months=months, **tables
        )
        return f"(select *, {in_cohorts(observed)} as is_observed from (\n{outcomes}\n))"

    def _follow(self, first: Month) -> dict[str, str]:
        """Tables of the few accounts that defaulted or left. No snapshot before `first` is read for them."""
        book = self.book
        tables = {query: f"{query}_{book.name}" for query in ("defaults", "leavers")}
        if self._followed_from is None or first < self._followed_from:
            for query, table in tables.items():
                book.engine.keep(
                    table, book.query(f"portfolio/{query}", visible=book.between(first, book.month))
                )
            self._followed_from = first
        return tables
