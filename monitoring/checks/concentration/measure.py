from monitoring.checks.concentration.result import ConcentrationResult
from monitoring.checks.samples import MonthSamples, SamplePair
from monitoring.errors import UndefinedError
from monitoring.portfolio.grades import band_edges
from monitoring.portfolio.profile import Profile, bin_label
from monitoring.portfolio.samples.distribution import Distribution
from monitoring.stats.concentration import concentration
from monitoring.terms import Terms


def of_month(samples: MonthSamples) -> ConcentrationResult:
    return _measure(*samples.distributions, samples.baseline.score, samples.terms)


def of_pair(pair: SamplePair) -> ConcentrationResult:
    return _measure(*pair.distributions, pair.baseline.score, Terms())


def _measure(then: Distribution, now: Distribution, bands: Profile, terms: Terms) -> ConcentrationResult:
    edges = band_edges(bands)
    grades, current = len(edges) + 1, now.in_bands(edges)
    try:
        if edges and not (then.counts.rows and now.counts.rows):
            raise UndefinedError(f"no {'' if terms.is_behavioural else 'new '}{terms.account} has a score")
        found = concentration(then.in_bands(edges).weights.tolist(), current.weights.tolist())
    except UndefinedError as error:
        return ConcentrationResult(grades=grades, reason=str(error))
    largest = int(current.weights.argmax())
    return ConcentrationResult(
        grades=grades,
        herfindahl=found.herfindahl,
        development_herfindahl=found.development_herfindahl,
        p_value=found.p_value,
        largest_grade=bin_label(bands.binning.bins[largest]),
        largest_share=float(current.shares[largest]),
    )
