from monitoring.checks.discrimination.paired import PairedTest, paired_test
from monitoring.checks.samples import MonthSamples
from monitoring.checks.shadow.result import InShadow, ShadowResult, TestedShadow, UntestedShadow
from monitoring.checks.stability.measure import shift
from monitoring.months import span
from monitoring.portfolio.profile import count_score_cells
from monitoring.portfolio.suspects import is_above_ceiling


def of_month(samples: MonthSamples) -> ShadowResult | None:
    if not (challenger := samples.challenger):
        return None
    portfolio, policy, model, bands = (
        samples.portfolio,
        samples.policy,
        samples.model,
        challenger.baseline.score,
    )
    cohorts = portfolio.judged_cohorts(max(samples.champion.trained_through, challenger.trained_through))
    cohorts = portfolio.trusted(cohorts, model)
    both = portfolio.sample(cohorts).beside(model, challenger.model)
    test, _ = paired_test(both, model.higher_is, challenger.model.higher_is, policy.min_bads, samples.terms)
    newest = portfolio.population(portfolio.newest_cohorts(portfolio.month)).scored(challenger.model)
    psi = shift(bands, count_score_cells(newest, bands.binning), policy, samples.terms).psi
    about = InShadow(
        challenger=challenger.version,
        cohorts=span(cohorts),
        psi=psi,
        above_ceiling=is_above_ceiling(challenger, samples.settings),
        suspects=list(challenger.suspects or ()),
    )
    return (TestedShadow if isinstance(test, PairedTest) else UntestedShadow)(**vars(about), **vars(test))
