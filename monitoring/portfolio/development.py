"""The first model's development sample: a range of cohorts, or a file."""

from dataclasses import dataclass, field

from monitoring.engines.engine import Engine
from monitoring.errors import SettingsError
from monitoring.months import Month, in_words
from monitoring.portfolio.application import as_units
from monitoring.portfolio.book import lender_columns
from monitoring.portfolio.portfolio import Portfolio
from monitoring.portfolio.samples.sample import BorrowerLoans, Sample
from monitoring.settings import Settings
from monitoring.warehouse.database import subquery
from monitoring.warehouse.snapshots import signature
from monitoring.warehouse.sqltext import stored_column


@dataclass(frozen=True)
class DevelopmentSample:
    # Each account once, and in every cohort that has it.
    sample: Sample
    every: Sample
    cohorts: list[Month]
    with_outcomes: list[Month]
    # The PSI baseline, where that is not the whole sample.
    typical: Sample | None = None
    typical_cohorts: list[Month] = field(default_factory=list)
    # Why a model cannot be fitted to it yet, if one cannot.
    not_ready: str | None = None
    warnings: tuple[str, ...] = ()
    snapshots: tuple[str, ...] = ()
    load_id: int | None = None


def from_file(engine: Engine, settings: Settings, load_id: int) -> DevelopmentSample:
    development = settings.development
    columns = lender_columns(engine, settings) + [stored_column(name, True) for name in settings.derived]
    loans = subquery(
        "portfolio/development_file", load_id=load_id, cohort=development.last.number, columns=columns
    )
    borrower_loans = BorrowerLoans.of(
        settings, lambda: loans, lambda: subquery("portfolio/outcomes", accounts=loans, months=0)
    )
    outcomes = subquery("portfolio/outcomes", accounts=as_units(loans, settings), months=0)
    # A file has no dates, so nothing can be said of earlier ages.
    sample = Sample(
        engine, f"select * exclude (is_observed), false as is_observed from {outcomes}", (), borrower_loans
    )
    cohorts = development.first.through(development.last) if development.first else []
    return DevelopmentSample(sample, sample, cohorts, cohorts, load_id=load_id)


def from_cohorts(portfolio: Portfolio) -> DevelopmentSample:
    development, calendar = portfolio.settings.development, portfolio.calendar
    is_behavioural, matured = portfolio.settings.is_behavioural, development.last + portfolio.window
    cohorts = (development.first or development.last).through(development.last)
    observed, typical = calendar.observed(cohorts, portfolio.window), portfolio.typical(cohorts)
    # A first observation in a cohort with no outcomes would hide the account's later ones.
    sample = portfolio.sample(observed or typical if is_behavioural else cohorts).kept_as("development")
    if sample.is_empty():
        was = "scored" if is_behavioural else "opened"
        raise SettingsError(
            f"No stored account was {was} in the development months, {in_words(cohorts)}. "
            "Correct [development], or ingest those months."
        )
    survivors = [cohort for cohort in cohorts if calendar.first_complete and cohort < calendar.first_complete]
    not_ready = None
    if len(survivors) == len(cohorts) or (portfolio.month >= matured and not observed):
        remedy = "the months that follow them" if is_behavioural else "an extract with --history"
        not_ready = (
            f"no model: the snapshots do not show the development cohorts' outcomes. Ingest {remedy}, "
            "give a development file, or describe your own model under [champion]"
        )
    elif portfolio.month < matured:
        not_ready = f"no model yet: one is fitted when the development sample matures, in {matured}"
    return DevelopmentSample(
        sample,
        portfolio.every(cohorts) if portfolio.settings.repeats else sample,
        cohorts,
        observed,
        portfolio.sample(typical) if is_behavioural else None,
        typical if is_behavioural else [],
        not_ready,
        (*_too_old(survivors, is_behavioural), *short_lookback(portfolio, typical)),
        tuple(signature(list(calendar.snapshots))),
    )


def _too_old(survivors: list[Month], is_behavioural: bool) -> list[str]:
    so = "they hold survivors only: they are in the PSI baseline, but their outcomes are not used"
    said = f"Development cohorts {in_words(survivors)} are older than the first snapshot, so "
    return [f"{said}{'they are not used' if is_behavioural else so}."] if survivors else []


def short_lookback(portfolio: Portfolio, typical: list[Month]) -> list[str]:
    """A warning where a PSI baseline has fewer snapshots behind it than later months will have."""
    lookback = portfolio.settings.behaviour.lookback_months
    if not portfolio.settings.derived or not typical:
        return []
    stored = len(portfolio.book.between(typical[0] - lookback + 1, typical[0]))
    said = (
        f"The PSI baseline, {in_words(typical)}, has only {stored} of the {lookback} months of its look-back stored. "
        "Derived characteristics, and a score built on them, will shift as history grows, even if behaviour does not."
    )
    return [said] if stored < lookback else []
