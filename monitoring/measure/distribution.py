"""The whole distribution of the score, then and now."""

from monitoring.errors import UndefinedError
from monitoring.portfolio.grades import band_edges
from monitoring.portfolio.profile import Profile, bin_label
from monitoring.portfolio.samples.distribution import Distribution
from monitoring.results import Figures
from monitoring.stats import stability as stats
from monitoring.stats.concentration import concentration

# Halim and Humira's number of bands for the chi-square test.
TEST_BANDS = 20


def distribution_tests(then: Distribution, now: Distribution, alpha: float) -> Figures | None:
    if not then.counts.rows or not now.counts.rows:
        return None
    ks = stats.two_sample_ks(then.pages(), then.counts, now.pages(), now.counts, alpha)
    edges = stats.equal_weight_edges(then.pages(), TEST_BANDS)
    test = stats.chi_square(then.in_bands(edges), now.in_bands(edges))
    return {
        "mean_score": now.mean,
        "development_mean_score": then.mean,
        "ks": ks.statistic,
        "critical_ks": ks.critical,
        "ks_p_value": ks.p_value,
        "chi_square": test.statistic,
        "degrees_of_freedom": test.degrees_of_freedom,
        "critical_chi_square": stats.critical_chi_square(test.degrees_of_freedom, alpha),
        "p_value": test.p_value,
    }


def measure_concentration(then: Distribution, now: Distribution, bands: Profile) -> Figures:
    edges = band_edges(bands)
    current = now.in_bands(edges)
    figures = {"grades": len(edges) + 1}
    try:
        found = concentration(then.in_bands(edges).weights.tolist(), current.weights.tolist())
    except UndefinedError as error:
        names = ("herfindahl", "development_herfindahl", "p_value", "largest_grade", "largest_share")
        return figures | dict.fromkeys(names) | {"reason": str(error)}
    largest = int(current.weights.argmax())
    label, share = bin_label(bands.binning.bins[largest]), float(current.shares[largest])
    return figures | vars(found) | {"largest_grade": label, "largest_share": share, "reason": None}
