"""The hold-out, and the fair test of a challenger against the champion on it."""

from monitoring.errors import FitError
from monitoring.measure.paired import paired_test
from monitoring.models.model import Model
from monitoring.months import Month
from monitoring.portfolio.portfolio import Portfolio
from monitoring.portfolio.samples.sample import Sample
from monitoring.portfolio.version import Version
from monitoring.results import Figures


def holdout_cohorts(portfolio: Portfolio, champion: Version) -> list[Month]:
    """The latest mature cohorts that the champion has not trained on, widened until they hold enough bads."""
    policy, window = portfolio.settings.policy, portfolio.window
    unseen = portfolio.calendar.observed((champion.trained_through + 1).through(portfolio.month), window)
    unseen = portfolio.trusted(unseen, champion.model)
    if not unseen:
        raise FitError(
            f"there is no hold-out: {portfolio.calendar.why_none(window, champion.trained_through)}"
        )
    needed = max(policy.min_bads, 2)
    cohorts, counts = portfolio.widened(unseen, policy.holdout_cohorts, needed, champion.model)
    if counts.bads >= needed:
        return cohorts
    raise FitError(
        f"the mature cohorts that {champion.version} has not trained on hold {counts.bads} bads, "
        f"and a hold-out needs {needed} (policy.min_bads)"
    )


def head_to_head(holdout: Sample, champion: Model, challenger: Model) -> Figures:
    """Both models on the accounts that both score."""
    figures, roc = paired_test(
        holdout.beside(champion, challenger), champion.higher_is, challenger.higher_is, min_bads=2
    )
    if reason := figures.pop("reason"):
        raise FitError(f"the hold-out cannot rank anything: {reason}")
    return figures | {"roc": roc}


def overlap(training: Sample, holdout: Sample, has_borrowers: bool) -> Figures:
    known = "is_bad is not null"
    shared = holdout.engine.rows(
        "refresh/overlap", training=training.where(known).relation, holdout=holdout.where(known).relation
    )[0]
    return shared if has_borrowers else shared | {"shared_borrowers": None}
