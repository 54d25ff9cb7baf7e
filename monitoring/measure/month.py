"""All of one month's figures, before any colour is given to them."""

from collections.abc import Callable

from monitoring.measure.calibration import measure_calibration
from monitoring.measure.discrimination import measure_discrimination, ranking
from monitoring.measure.distribution import Distribution, measure_concentration
from monitoring.measure.early import early_warning
from monitoring.measure.groups import measure_groups
from monitoring.measure.history import stability_history
from monitoring.measure.migration import measure_migration
from monitoring.measure.stability import measure_stability, no_shift
from monitoring.measure.trend import gini_by_cohort, gini_trend
from monitoring.models.external import PdColumn, Unfitted
from monitoring.months import Month, holes, in_words, span
from monitoring.portfolio.portfolio import Portfolio
from monitoring.portfolio.samples.sample import Sample
from monitoring.portfolio.version import Version, development_scores
from monitoring.results import Figures, to_document


def measure_month(portfolio: Portfolio, champion_in: Callable[[Month], Version]) -> Figures:
    champion, settings = champion_in(portfolio.month), portfolio.settings
    model, baseline, policy = champion.model, champion.baseline, settings.policy
    latest = portfolio.trusted(portfolio.newest_cohorts(portfolio.month), model)
    newest = portfolio.population(latest).scored(model).kept_as("newest")
    cohorts = portfolio.trusted(portfolio.judged_cohorts(champion.trained_through), model)
    judged = portfolio.sample(cohorts).scored(model).kept_as("judged")
    scores = development_scores(portfolio.book.database, champion), newest.distribution()
    ranked = _discrimination(portfolio, champion, judged, cohorts)
    trend = gini_trend(portfolio, champion_in, first=settings.development.last + 1 + portfolio.window)
    calibration, priced = _calibration(portfolio, champion, judged)

    def groups(names: list[str]) -> Figures:
        samples, tested = (newest, judged, priced), not ranked["overlaps_development"]
        return {
            name: list(measure_groups(name, baseline, samples, model.higher_is, policy, tested))
            for name in names
        }

    return {
        "stability": _stability(portfolio, champion, newest, scores),
        "discrimination": ranked | {"trend": trend, "by_cohort": gini_by_cohort(portfolio, champion)},
        "calibration": calibration,
        "concentration": measure_concentration(*scores, baseline.score),
        "early_warning": early_warning(portfolio, champion, newest),
        "segments": groups(settings.characteristics.segments),
        "fairness": groups(settings.characteristics.protected),
        "behaviour": _behaviour(portfolio),
        "migration": measure_migration(portfolio, champion) if settings.is_behavioural else None,
        "warnings": [
            *champion.warnings,
            *_distrust(portfolio, champion),
            *portfolio.calendar.warnings(since=_pool_start(portfolio)),
        ],
    }


def judged_gini(portfolio: Portfolio, champion: Version) -> float | None:
    """The month's Gini alone, as `measure_month` gives it."""
    [counts] = portfolio.pool_counts([portfolio.judged_cohorts(champion.trained_through)], champion.model)
    return ranking(counts, portfolio.settings.policy.min_bads)[0]["gini"]


def cohort_states(portfolio: Portfolio, champion: Version) -> list[Figures]:
    """The cohorts from the start of the judged pool on, and why each is or is not judged."""
    calendar, cohorts = portfolio.calendar, _pool_start(portfolio).through(portfolio.month)
    counted = {Month(row.pop("cohort")): row for row in portfolio.every(cohorts).rows("checks/data/cohorts")}
    states = []
    for cohort in sorted(counted):
        matures = cohort + portfolio.window
        if cohort <= champion.trained_through:
            state = "development"
        elif not portfolio.trusted([cohort], champion.model):
            state = "gap"
        elif calendar.first_complete and cohort < calendar.first_complete:
            state = "survivors"
        elif matures > portfolio.month:
            state = "immature"
        else:
            state = "judged" if calendar.is_observed(cohort, portfolio.window) else "gap"
        hidden = {} if state == "judged" else dict.fromkeys(("bads", "unknown", "left_early"))
        states.append(
            {"cohort": str(cohort), "state": state, "matures": str(matures)} | counted[cohort] | hidden
        )
    return states


def _behaviour(portfolio: Portfolio) -> Figures | None:
    """How the month's own snapshot was scored."""
    settings = portfolio.settings
    if not settings.is_behavioural:
        return None
    accounts = portfolio.behavioural
    return {
        "lookback_months": settings.behaviour.lookback_months,
        "recent_months": settings.behaviour.recent_months,
        "derived": settings.definitions,
    } | to_document(accounts.scoring_counts(accounts.open_units(portfolio.month)))


def _distrust(portfolio: Portfolio, champion: Version) -> list[str]:
    recent = _pool_start(portfolio).through(portfolio.month)
    doubtful = in_words(sorted(set(recent) - set(portfolio.trusted(recent, champion.model))))
    said = f"Cohorts {doubtful} are left out: another model was in use, and may have filled the score column."
    return [said] if doubtful else []


def _pool_start(portfolio: Portfolio) -> Month:
    return portfolio.month - portfolio.window - portfolio.settings.policy.gini_cohorts + 1


def _stability(
    portfolio: Portfolio, champion: Version, newest: Sample, scores: tuple[Distribution, Distribution]
) -> Figures:
    figures = measure_stability(champion.baseline, newest, scores, portfolio.settings.policy.alpha)
    if isinstance(champion.model, Unfitted):
        figures["score"] = no_shift(champion.model.reason)
    return figures | {
        "cohorts": span(portfolio.newest_cohorts(portfolio.month)),
        "development_cohorts": span(champion.typical_cohorts or champion.development_cohorts),
        "history": stability_history(portfolio, champion),
    }


def _discrimination(portfolio: Portfolio, champion: Version, judged: Sample, cohorts: list[Month]) -> Figures:
    figures = measure_discrimination(
        champion.baseline, judged, champion.model.higher_is, portfolio.settings.policy
    )
    return figures | {
        "cohorts": span(cohorts),
        "left_out": holes(cohorts),
        "overlaps_development": bool(set(cohorts) & set(champion.gini_cohorts)),
        "reason": _why_not(portfolio, champion, cohorts, portfolio.window) or figures["reason"],
    }


def _calibration(portfolio: Portfolio, champion: Version, judged: Sample) -> tuple[Figures, Sample]:
    """PDs are judged over their own horizon, where that is not the window."""
    model, policy = champion.model, portfolio.settings.policy
    months = model.months if isinstance(model, PdColumn) and model.months else portfolio.window
    cohorts = portfolio.calendar.latest(policy.gini_cohorts, months, champion.trained_through)
    is_same = months == portfolio.window and not portfolio.has_later_loans
    sample = judged if is_same else portfolio.sample(portfolio.trusted(cohorts, model), months).scored(model)
    figures = measure_calibration(sample, champion.baseline.score, model.higher_is, policy)
    reason = _why_not(portfolio, champion, cohorts, months) or figures["reason"]
    return figures | {"months": months, "cohorts": span(cohorts), "reason": reason}, sample


def _why_not(portfolio: Portfolio, champion: Version, cohorts: list[Month], months: int) -> str | None:
    if not cohorts and portfolio.calendar.latest(1, months, champion.trained_through):
        return "the latest mature cohorts were scored while this model was out of use"
    if not cohorts:
        return portfolio.calendar.why_none(months, champion.trained_through)
    return champion.model.reason if isinstance(champion.model, Unfitted) else None
