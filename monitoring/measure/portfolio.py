"""The portfolio as it was known at the end of a month: the one gate against look-ahead."""

from dataclasses import dataclass, replace

from monitoring.measure.calendar import Calendar
from monitoring.measure.sample import Sample, in_cohorts
from monitoring.models.documents import Model
from monitoring.models.outside import PdColumn, ScoreColumn
from monitoring.months import Month
from monitoring.names import category_key
from monitoring.settings import Settings
from monitoring.warehouse.database import Database, render
from monitoring.warehouse.snapshots import current_snapshots, visible_at
from monitoring.warehouse.sqltext import stored_column, stored_name


@dataclass(frozen=True)
class Portfolio:
    settings: Settings
    calendar: Calendar
    accounts: Sample

    @property
    def month(self) -> Month:
        return self.calendar.month

    @property
    def window(self) -> int:
        return self.settings.outcome.window_months

    def sample(self, cohorts: list[Month], months: int | None = None) -> Sample:
        """These cohorts with their outcomes at `months` on book, by default the window.

        A cohort that has not been observed for so long has no outcomes, not even its early bads.
        """
        months = months or self.window
        observed = self.calendar.observed(cohorts, months)
        accounts = self.accounts.of_cohorts(cohorts).adding(is_observed=in_cohorts(observed)).relation
        return replace(self.accounts, sql=render("outcomes", accounts=accounts, months=months))

    def cohorts(self) -> list[Month]:
        """From the oldest account's to this month's."""
        [(oldest,)] = self.accounts.database.execute(
            f"select min(cohort) from {self.accounts.relation}"
        ).fetchall()
        return Month(oldest).through(self.month) if oldest else []

    def trusted(self, cohorts: list[Month], model: Model) -> list[Month]:
        """Those whose scores can be taken for this model's."""
        is_outside = isinstance(model, ScoreColumn | PdColumn)
        return [cohort for cohort in cohorts if not (is_outside and cohort in self.accounts.distrusted)]

    def judged_cohorts(self, after: Month) -> list[Month]:
        return self.calendar.latest(self.settings.policy.gini_cohorts, self.window, after)

    def newest_cohorts(self, month: Month) -> list[Month]:
        """Those whose stability is measured in a month."""
        last = month - self.settings.policy.booking_lag_months
        return (last - self.settings.policy.stability_cohorts + 1).through(last)


def portfolio_at(
    database: Database,
    settings: Settings,
    month: Month,
    table: str = "accounts_now",
    distrusted: tuple[Month, ...] = (),
) -> Portfolio:
    visible = visible_at(current_snapshots(database), month)
    sql = render(
        "accounts",
        visible=visible,
        as_of=month.number,
        outcome=settings.outcome,
        bad_values=[category_key(value) for value in settings.outcome.bad_values],
        weighted=settings.columns.weight is not None,
        columns=lender_columns(database, settings),
    )
    return Portfolio(
        settings, Calendar(month, tuple(visible)), Sample(database, sql, distrusted).kept_as(table)
    )


def lender_columns(database: Database, settings: Settings) -> list[str]:
    """A segment that was added to the settings after every stored file is missing throughout."""
    stored = {name.lower() for name in database.columns("snapshot_rows")}
    return [
        ("" if stored_name(name, numeric).lower() in stored else "cast(null as varchar) as ")
        + stored_column(name, numeric)
        for name, numeric in settings.lender_columns
    ]
