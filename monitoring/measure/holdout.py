"""The hold-out, and the fair test of a challenger against the champion on it."""

from monitoring.errors import FitError
from monitoring.measure.discrimination import for_drawing
from monitoring.measure.portfolio import Portfolio
from monitoring.measure.sample import Sample, as_risk
from monitoring.measure.version import Version
from monitoring.models.documents import Model
from monitoring.months import Month
from monitoring.results import Figures
from monitoring.stats.discrimination import ScoreCounts, discrimination, paired_gain, roc_curve
from monitoring.stats.significance import interval, upper_tail
from monitoring.warehouse.sqltext import stored_column


def holdout_cohorts(portfolio: Portfolio, champion: Version) -> list[Month]:
    """The latest mature cohorts that the champion has not trained on, widened until they hold enough bads."""
    policy, window = portfolio.settings.policy, portfolio.window
    unseen = portfolio.calendar.observed((champion.trained_through + 1).through(portfolio.month), window)
    if not unseen:
        raise FitError(
            f"there is no hold-out: {portfolio.calendar.why_none(window, champion.trained_through)}"
        )
    counts, cells = (
        portfolio.sample(unseen).scored(champion.model).score_counts(champion.model.higher_is, "cohort")
    )
    needed = max(policy.min_bads, 2)
    for size in range(min(policy.holdout_cohorts, len(unseen)), len(unseen) + 1):
        if counts.take(cells["cohort"] >= unseen[-size].number).bads >= needed:
            return unseen[-size:]
    raise FitError(
        f"the mature cohorts that {champion.version} has not trained on hold {counts.bads} bads, "
        f"and a hold-out needs {needed} (policy.min_bads)"
    )


def head_to_head(holdout: Sample, champion: Model, challenger: Model) -> Figures:
    """Both models on the accounts that both score."""
    both = (
        holdout.scored(champion).adding(rival=challenger.score_sql(stored_column)).where("rival is not null")
    )
    counts, cells = both.score_counts(champion.higher_is, "rival")
    rival_risk = as_risk(cells["rival"], challenger.higher_is)
    rival = ScoreCounts(rival_risk, counts.is_bad, counts.rows, counts.weight, counts.weight_sq)
    figures: Figures = {"accounts": counts.accounts, "bads": counts.bads}
    for side, side_counts in (("champion", counts), ("challenger", rival)):
        found = discrimination(side_counts)
        figures |= _with_interval(f"{side}_gini", found.gini.value, found.interval) | {f"{side}_ks": found.ks}
    gain = paired_gain(counts, rival_risk)
    return (
        figures
        | _with_interval("gain", gain.value, interval(gain.value, gain.variance, limit=2))
        | {
            "p_value": upper_tail(gain.value, gain.variance),
            "roc": {
                "champion": for_drawing(roc_curve(counts)),
                "challenger": for_drawing(roc_curve(rival)),
            },
        }
    )


def overlap(training: Sample, holdout: Sample, has_borrowers: bool) -> Figures:
    known = "is_bad is not null"
    shared = holdout.database.rows(
        "overlap", training=training.where(known).relation, holdout=holdout.where(known).relation
    )[0]
    return shared if has_borrowers else shared | {"shared_borrowers": None}


def _with_interval(name: str, value: float, limits: tuple[float, float]) -> Figures:
    return {name: value, f"{name}_low": limits[0], f"{name}_high": limits[1]}
