"""A set of accounts, defined by a query. Only counts of them reach Python."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from monitoring.models.binning.bins import Binning
from monitoring.models.model import Model
from monitoring.models.scorecard.model import SCORE_DECIMALS
from monitoring.months import Month, holes
from monitoring.portfolio.samples import pages
from monitoring.portfolio.samples.counting import Binned, count_in_sql
from monitoring.portfolio.samples.curve import roc_of_counts, roc_of_pages
from monitoring.portfolio.samples.distribution import Distribution
from monitoring.portfolio.samples.edges import DecileColumn, decile_bins
from monitoring.portfolio.samples.query import Query
from monitoring.settings import Settings
from monitoring.stats.discrimination import Curve, ScoreCounts
from monitoring.warehouse.database import Row, render
from monitoring.warehouse.sqltext import stored_column


@dataclass(frozen=True)
class BorrowerLoans:
    """What a two-stage model needs of a sample: the loans behind each row, and their types."""

    # The lender's names for these columns. With no `borrower`, each row is one loan.
    product: str | None
    borrower: str | None
    is_fitted_to: bool
    # Each gives a relation, and is called only if it is needed.
    loans: Callable[[], str]
    loans_with_outcomes: Callable[[], str]

    @classmethod
    def of(
        cls, settings: Settings, loans: Callable[[], str], with_outcomes: Callable[[], str]
    ) -> "BorrowerLoans":
        borrower = settings.columns.borrower if settings.unit == "borrower" else None
        is_fitted_to = "two-stage" in (settings.model.family, *settings.refresh.families)
        return cls(settings.columns.product, borrower, is_fitted_to, loans, with_outcomes)


@dataclass(frozen=True, kw_only=True)
class Exclusions:
    """The accounts that are left out of Gini, and the goods that were not seen to the end of their window."""

    not_scored: int
    unknown: int
    left_early: int
    # By weight, of those with a score and an outcome. None if there are none.
    left_early_share: float | None


@dataclass(frozen=True)
class Sample(Query):
    """Rows with `weight`, `is_bad` (null if unknown), `left_early` and the lender's columns."""

    # Cohorts scored while an external score was out of use, when its column may have had another score in it.
    distrusted: tuple[Month, ...] = ()
    borrower_loans: BorrowerLoans | None = None
    # For a table or a file, the most rows that it has. Zero if that is not known.
    size: int = 0

    def where(self, condition: str) -> "Sample":
        return replace(self, sql=f"select * from {self.relation} where {condition}")

    def adding(self, **expressions: str) -> "Sample":
        added = ", ".join(f"{sql} as {name}" for name, sql in expressions.items())
        return replace(self, sql=f"select *, {added} from {self.relation}")

    def scored(self, model: Model) -> "Sample":
        """With the model's `score` and `pd`, both null for an account that it does not score."""
        return self._with_score("score", model).adding(pd=model.pd_sql("score"))

    def beside(self, model: Model, rival: Model) -> "Sample":
        """The accounts that two models both score, with the second's `rival` and `rival_pd` too."""
        both = self.scored(model)._with_score("rival", rival)
        return both.adding(rival_pd=rival.pd_sql("rival")).where("score is not null and rival is not null")

    def _with_score(self, name: str, model: Model) -> "Sample":
        points = model.score_sql(stored_column)
        if model.borrower_column and self.borrower_loans and self.borrower_loans.borrower:
            parts = {"loans": self.borrower_loans.loans(), "points": points, "decimals": SCORE_DECIMALS}
            return replace(
                self,
                sql=render("portfolio/samples/borrower_scores", sample=self.relation, name=name, **parts),
            )
        is_doubtful = self.distrusted and model.is_external
        trusted = self.where(f"not ({in_cohorts(self.distrusted)})") if is_doubtful else self
        return trusted.adding(**{name: points})

    def kept_as(self, table: str) -> "Sample":
        """Worked out once, for the many queries that follow."""
        size = self.engine.keep(table, self.sql)
        return replace(self, sql=f"select * from {table}", size=size, pruner=None)

    def exclusions(self) -> Exclusions:
        return Exclusions(**self.rows("portfolio/exclusions")[0])

    def cut_in_deciles(self, numbers: Sequence[DecileColumn]) -> list[Binning]:
        return decile_bins(self, numbers)

    def count_bins(self, columns: Sequence[Binned], *by: str) -> list[list[Row]]:
        """For each column, a row for each bin and each value of the columns in `by`.

        A row has `position`, `accounts`, `weight` and `weight_sq`. Categories have a row each, even where
        they share a bin, with their key as `category` and their lowest `spelling`.
        """
        return count_in_sql(self, columns, by)

    def distribution(self) -> Distribution:
        """Of the scores, whatever the outcome."""
        counts = self.render("portfolio/samples/score_weights")
        if self.shows_many_scores():
            return Distribution.of_pages(pages.Pages.keep(self.engine, counts))
        return Distribution.of_counts(self.engine, counts)

    def score_counts(self, higher_is: str, *by: str) -> tuple[ScoreCounts, dict[str, Any]]:
        """Counts by score and outcome, and each cell's values of the columns in `by`."""
        cells = self.arrays("portfolio/samples/score_counts", by=by)
        return _counts(as_risk(cells["score"], higher_is), cells), cells

    def shows_many_scores(self) -> bool:
        """Whether a large table's first rows show, far sooner than all of them would, that its scores are many."""
        first = 2 * pages.MAX_CELLS
        return (
            self.size > first
            and self.rows("portfolio/samples/first_scores", first=first)[0]["scores"] > pages.MAX_CELLS
        )

    def few_counts(self, higher_is: str, *by: str) -> tuple[ScoreCounts, dict[str, Any]] | None:
        """As `score_counts`, or None where there are too many cells to bring back."""
        if self.where("is_bad is not null").shows_many_scores():
            return None
        cells = self.arrays("portfolio/samples/score_counts", by=by, max_rows=pages.MAX_CELLS + 1)
        if len(cells["score"]) > pages.MAX_CELLS:
            return None
        return _counts(as_risk(cells["score"], higher_is), cells), cells

    def ranked_counts(self, higher_is: str) -> ScoreCounts:
        """Enough for Gini, its variance, KS and the bad rate, in about two cells a bad at most.

        In a large sample the goods between two bads are one cell.
        """
        return (self.few_counts(higher_is) or self._runs(higher_is))[0]

    def prepare_ranking(self, higher_is: str) -> None:
        """Work `ranked_counts` out ahead of time, if this sample can remember them."""

    def ranked_with_curve(self, higher_is: str) -> tuple[ScoreCounts, Curve]:
        """Counts as from `ranked_counts`, and the ROC curve. With too few goods or bads the curve is empty."""
        if few := self.few_counts(higher_is):
            return roc_of_counts(few[0])
        steps = self.render("portfolio/samples/score_steps", higher_is=higher_is)
        return roc_of_pages(pages.Pages.keep(self.engine, steps))

    def ranked_within(self, higher_is: str, column: str) -> tuple[ScoreCounts, Any]:
        """The same for each value of a column, and each cell's value. The groups cannot be pooled."""
        counts, cells = self.few_counts(higher_is, column) or self._runs(higher_is, column)
        return counts, cells[column]

    def _runs(self, higher_is: str, *by: str) -> tuple[ScoreCounts, dict[str, Any]]:
        cells = self.arrays("portfolio/samples/score_runs", by=by, higher_is=higher_is)
        return _counts(cells["risk"], cells), cells

    def paired_counts(
        self, higher_is: str, rival_is: str, *by: str
    ) -> tuple[ScoreCounts, ScoreCounts, dict[str, Any]]:
        """After `beside`: the same cells under each model's ranking."""
        counts, cells = self.score_counts(higher_is, *by, "rival")
        return counts, replace(counts, risk=as_risk(cells["rival"], rival_is)), cells


def _counts(risk: Any, cells: dict[str, Any]) -> ScoreCounts:
    return ScoreCounts(risk, cells["is_bad"], cells["accounts"], cells["weight"], cells["weight_sq"])


def as_risk(scores: Any, higher_is: str) -> Any:
    return np.asarray(scores, dtype=float) * (1 if higher_is == "riskier" else -1)


def in_cohorts(cohorts: Sequence[Month]) -> str:
    if not cohorts:
        return "false"
    within = f"cohort between {min(cohorts).number} and {max(cohorts).number}"
    return within + "".join(f" and cohort <> {Month.parse(hole).number}" for hole in holes(cohorts))
