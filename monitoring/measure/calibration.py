"""The calibration figures of a result."""

import contextlib
from dataclasses import asdict

from monitoring.errors import UndefinedError
from monitoring.portfolio.grades import Grades
from monitoring.portfolio.profile import Profile
from monitoring.portfolio.samples.sample import Sample
from monitoring.results import Figures
from monitoring.settings import Policy
from monitoring.stats import calibration as stats

LIMIT_CONFIDENCE = 0.999
# With fewer bads than this both seen and expected, no test could tell a right PD from a wrong one.
MIN_BADS = 5

_TESTS = ("actual_over_expected", "jeffreys_p_value", "binomial_p_value", "limit_bad_rate", "p_value")


def measure_calibration(sample: Sample, bands: Profile, higher_is: str, policy: Policy) -> Figures:
    judged = Grades.of(sample, bands).with_outcomes()
    if not judged.has_pds:
        reason = "the champion has no PDs" if judged.accounts else "no scored account has a known outcome"
        return {"reason": reason, "overall": None, "grades": [], "hosmer_lemeshow": None, "brier": None}
    grades = list(judged.by_grade(higher_is))
    overall, test = against_pd(judged, policy), None
    with contextlib.suppress(UndefinedError):
        test = asdict(
            stats.hosmer_lemeshow([(stats.bad_rate(each.counts), mean_pd(each)) for _, each in grades])
        )
    return {
        "reason": overall["reason"],
        "overall": overall,
        "grades": [{"grade": label} | against_pd(each, policy) for label, each in grades],
        "hosmer_lemeshow": test,
        "brier": judged.total("squared_error") / judged.total("weight"),
    }


def mean_pd(graded: Grades) -> float:
    return min(graded.total("pd_weight") / graded.total("weight"), 1.0)


def against_pd(graded: Grades, policy: Policy) -> Figures:
    """The bad rate of some accounts against their mean PD."""
    rate, pd, correlation = stats.bad_rate(graded.counts), mean_pd(graded), policy.asset_correlation
    bads, size = rate.bads, rate.size
    limit = stats.critical_bads(size, pd, correlation, LIMIT_CONFIDENCE)
    is_thin = max(bads, pd * size) < MIN_BADS - 1e-9
    return {
        "accounts": graded.counts.accounts,
        "bads": graded.counts.bads,
        "bad_rate": rate.value,
        "mean_pd": pd,
        "actual_over_expected": rate.value / pd if pd > 1e-12 else None,
        "jeffreys_p_value": stats.jeffreys_p_value(bads, size, pd),
        "binomial_p_value": stats.at_least(bads, size, pd),
        "limit_bad_rate": limit / size if limit <= size + 1e-9 else None,
        "beyond_limit": stats.at_least(bads, size, pd, correlation) <= 1 - LIMIT_CONFIDENCE,
        "p_value": None if is_thin else stats.two_sided_p_value(bads, size, pd, correlation),
        "reason": f"fewer than {MIN_BADS} bads, seen or expected" if is_thin else None,
    }


def untested(accounts: int, bads: int, reason: str) -> Figures:
    blank = dict.fromkeys(("bad_rate", "mean_pd", *_TESTS))
    return {"accounts": accounts, "bads": bads} | blank | {"beyond_limit": False, "reason": reason}
