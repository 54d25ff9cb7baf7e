"""The hold-out, and the fair test of a challenger against the champion on it."""

from monitoring.challenger.result import HoldoutTest
from monitoring.checks.discrimination.paired import NoPairedTest, paired_test
from monitoring.errors import FitError
from monitoring.models.model import Model
from monitoring.months import Month
from monitoring.portfolio.portfolio import Portfolio
from monitoring.portfolio.samples.sample import Sample
from monitoring.portfolio.version import Version
from monitoring.terms import Terms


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


def head_to_head(holdout: Sample, champion: Model, challenger: Model, terms: Terms) -> HoldoutTest:
    """Both models on the accounts that both score."""
    test, roc = paired_test(
        holdout.beside(champion, challenger), champion.higher_is, challenger.higher_is, 2, terms
    )
    if isinstance(test, NoPairedTest):
        raise FitError(f"the hold-out cannot rank anything: {test.reason}")
    return HoldoutTest(**vars(test), roc=roc)


def overlap(training: Sample, holdout: Sample) -> tuple[int, int]:
    """How many of the hold-out's accounts, and of its borrowers, are in training too."""
    known = "is_bad is not null"
    [shared] = holdout.engine.rows(
        "challenger/overlap", training=training.where(known).relation, holdout=holdout.where(known).relation
    )
    return shared["shared_accounts"], shared["shared_borrowers"]
