"""The portfolio as it was known at the end of a month: the one gate against look-ahead."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from monitoring.models.model import Model
from monitoring.months import Month
from monitoring.portfolio.application import ApplicationCohorts
from monitoring.portfolio.behavioural import BehaviouralCohorts
from monitoring.portfolio.book import Book
from monitoring.portfolio.calendar import Calendar
from monitoring.portfolio.samples.sample import BorrowerLoans, Sample
from monitoring.settings import Settings
from monitoring.stats.discrimination import ScoreCounts
from monitoring.warehouse.database import render, subquery
from monitoring.warehouse.snapshots import visible_at


@dataclass(frozen=True)
class Portfolio:
    book: Book
    calendar: Calendar
    accounts: ApplicationCohorts | BehaviouralCohorts
    distrusted: tuple[Month, ...] = ()

    @classmethod
    def of(cls, book: Book, distrusted: tuple[Month, ...] = ()) -> "Portfolio":
        accounts = BehaviouralCohorts(book) if book.settings.is_behavioural else ApplicationCohorts(book)
        return cls(book, Calendar(book.month, book.snapshots, book.settings.terms), accounts, distrusted)

    @property
    def settings(self) -> Settings:
        return self.book.settings

    @property
    def month(self) -> Month:
        return self.calendar.month

    @property
    def window(self) -> int:
        return self.settings.outcome.window_months

    @property
    def behavioural(self) -> BehaviouralCohorts:
        assert isinstance(self.accounts, BehaviouralCohorts), "only a behavioural score has these"
        return self.accounts

    def earlier(self, month: Month) -> "Portfolio":
        """As it was known in an earlier month. Only one such can be in use at a time."""
        snapshots = tuple(visible_at(list(self.book.snapshots), month))
        return Portfolio.of(
            replace(self.book, month=month, snapshots=snapshots, name="earlier"), self.distrusted
        )

    def sample(self, cohorts: list[Month], months: int | None = None) -> Sample:
        """For a test: each account or borrower in these cohorts once, with its outcome after `months`.

        `months` is the window by default. A cohort that has not been observed for so long has no outcomes,
        not even its early bads. Only by default does a borrower answer for loans opened later in the pool:
        a bad rate over so many `months` is set against a PD, which is for the loans that were scored.
        """
        horizon = months or self.window
        sample = self._sample(cohorts, self.calendar.observed(cohorts, horizon), horizon, pooled=True)
        if months or not self.has_later_loans:
            return sample
        assert sample.borrower_loans
        loans = sample.borrower_loans.loans_with_outcomes()
        return replace(sample, sql=render("portfolio/borrower_pool", sample=sample.relation, loans=loans))

    @property
    def has_later_loans(self) -> bool:
        """Whether what is counted can take further loans in later cohorts of a pool."""
        return self.settings.unit == "borrower" and not self.settings.is_behavioural

    def every(self, cohorts: list[Month], months: int | None = None) -> Sample:
        """For fitting, and for figures by cohort: each account or borrower in every cohort that has it."""
        months = months or self.window
        return self._sample(cohorts, self.calendar.observed(cohorts, months), months, pooled=False)

    def population(self, cohorts: list[Month], pooled: bool = True) -> Sample:
        """For stability, which needs no outcomes."""
        return self._sample(cohorts, [], self.window, pooled)

    def outcomes_to_date(self, cohorts: list[Month]) -> Sample:
        """Each cohort with what has become of it so far, mature or not."""
        seen = self.calendar.observed(cohorts, 0)
        return Sample(
            self.book.engine, f"select * from {self.accounts.units(seen, seen, self.window, False)}"
        )

    def _sample(self, cohorts: list[Month], observed: list[Month], months: int, pooled: bool) -> Sample:
        borrower_loans = BorrowerLoans.of(
            self.settings,
            lambda: self.accounts.loans(cohorts, [], months),
            lambda: subquery(
                "portfolio/outcomes", accounts=self.accounts.loans(cohorts, observed, months), months=months
            ),
        )
        sql = render(
            "portfolio/outcomes",
            accounts=self.accounts.units(cohorts, observed, months, pooled),
            months=months,
        )
        return Sample(self.book.engine, sql, self.distrusted, borrower_loans)

    def pool_counts(
        self, pools: Sequence[list[Month]], model: Model, months: int | None = None
    ) -> Iterator[ScoreCounts]:
        """Counts by score for each of several pools of cohorts, which may overlap."""
        if self.book.is_large or (self.settings.repeats and any(len(pool) > 1 for pool in pools)):
            for pool in pools:
                yield (
                    self.sample(self.trusted(pool, model), months)
                    .scored(model)
                    .ranked_counts(model.higher_is)
                )
            return
        # Otherwise one query serves every pool.
        everyone = self.every(sorted(set().union(*pools)), months).scored(model)
        counts, cells = everyone.score_counts(model.higher_is, "cohort")
        for pool in pools:
            yield counts.take(np.isin(cells["cohort"], [cohort.number for cohort in pool]))

    def widened(
        self, cohorts: list[Month], min_cohorts: int, bads: int, model: Model, months: int | None = None
    ) -> tuple[list[Month], ScoreCounts]:
        """The latest `min_cohorts` cohorts, widened backwards until they have so many bads or none is left."""
        pools = [cohorts[-size:] for size in range(min(min_cohorts, len(cohorts)), len(cohorts) + 1)]
        for pool, counts in zip(pools, self.pool_counts(pools, model, months), strict=True):
            if counts.bads >= bads or pool == cohorts:
                break
        return pool, counts

    def cohorts(self) -> list[Month]:
        """From the oldest account's to this month's."""
        oldest = self.accounts.oldest()
        return oldest.through(self.month) if oldest else []

    def trusted(self, cohorts: list[Month], model: Model) -> list[Month]:
        """Those whose scores can be taken for this model's. In a pool, any other would hide later observations."""
        return [cohort for cohort in cohorts if not (model.is_external and cohort in self.distrusted)]

    def judged_cohorts(self, after: Month) -> list[Month]:
        return self.calendar.latest(self.settings.policy.gini_cohorts, self.window, after)

    def newest_cohorts(self, month: Month) -> list[Month]:
        """Those whose stability is measured in a month."""
        last = month - self.settings.policy.booking_lag_months
        return (last - self.settings.policy.stability_cohorts + 1).through(last)

    def typical(self, cohorts: list[Month]) -> list[Month]:
        """Those of a development sample that later months' stability is measured against.

        First observations in a behavioural pool are mostly of new accounts with no history, which no month's
        book resembles. So there it is the latest cohorts, as many as a month pools.
        """
        if not self.settings.is_behavioural:
            return cohorts
        return self.calendar.observed(cohorts, 0)[-self.settings.policy.stability_cohorts :]
