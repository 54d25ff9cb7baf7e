"""An undecided challenger, scored beside the champion as new cohorts mature."""

from monitoring.measure.paired import paired_test
from monitoring.measure.stability import shift
from monitoring.months import span
from monitoring.portfolio.portfolio import Portfolio
from monitoring.portfolio.profile import count_score_cells
from monitoring.portfolio.version import Version
from monitoring.results import Figures


def measure_shadow(portfolio: Portfolio, champion: Version, challenger: Version) -> Figures:
    policy, bands = portfolio.settings.policy, challenger.baseline.score
    cohorts = portfolio.judged_cohorts(max(champion.trained_through, challenger.trained_through))
    both = portfolio.sample(portfolio.trusted(cohorts, champion.model)).beside(
        champion.model, challenger.model
    )
    tested, _ = paired_test(both, champion.model.higher_is, challenger.model.higher_is, policy.min_bads)
    newest = portfolio.population(portfolio.newest_cohorts(portfolio.month)).scored(challenger.model)
    psi = shift(bands, count_score_cells(newest, bands.binning), policy.alpha)["psi"]
    figures = {"challenger": challenger.version, "cohorts": span(cohorts), "psi": psi}
    return figures | tested
