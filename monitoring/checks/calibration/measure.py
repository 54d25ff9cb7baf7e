import contextlib
from dataclasses import replace
from functools import partial

from monitoring.checks.calibration.result import Calibration, CalibrationResult, GradeTest, PdTest
from monitoring.checks.colours import more_needed
from monitoring.checks.samples import MonthSamples, SamplePair
from monitoring.errors import UndefinedError
from monitoring.months import holes, span
from monitoring.portfolio.grades import Grades
from monitoring.portfolio.profile import Profile
from monitoring.portfolio.samples.sample import Sample
from monitoring.settings import Policy
from monitoring.stats import calibration as stats
from monitoring.stats.sample_size import growth_for_pd
from monitoring.terms import Terms

LIMIT_CONFIDENCE = 0.999
# With fewer bads than this both seen and expected, no test could tell a right PD from a wrong one.
MIN_BADS = 5


def of_month(samples: MonthSamples) -> CalibrationResult:
    cohorts, months, higher_is = samples.calibration_cohorts, samples.pd_months, samples.model.higher_is
    found = calibration(
        samples.calibration_sample, samples.baseline.score, higher_is, samples.policy, samples.terms
    )
    found = replace(found, reason=samples.why_unjudged(cohorts, months) or found.reason)
    return CalibrationResult(**vars(found), months=months, cohorts=span(cohorts), left_out=holes(cohorts))


def of_pair(pair: SamplePair) -> CalibrationResult | None:
    if not pair.model.has_pds:
        return None
    found = calibration(pair.current, pair.baseline.score, pair.model.higher_is, pair.policy, Terms())
    return CalibrationResult(**vars(replace(found, reason=pair.no_outcomes or found.reason)))


def calibration(scored: Sample, bands: Profile, higher_is: str, policy: Policy, terms: Terms) -> Calibration:
    judged = Grades.of(scored, bands).with_outcomes()
    if not judged.has_pds:
        unknown = f"no scored {terms.account} has a known outcome"
        return Calibration(reason="the champion has no PDs" if judged.accounts else unknown)
    grades = list(judged.by_grade(higher_is))
    overall, test = against_pd(judged, policy, terms), None
    with contextlib.suppress(UndefinedError):
        test = stats.hosmer_lemeshow([(stats.bad_rate(each.counts), mean_pd(each)) for _, each in grades])
    return Calibration(
        reason=overall.reason,
        overall=overall,
        grades=[GradeTest(**vars(against_pd(each, policy, terms)), grade=label) for label, each in grades],
        hosmer_lemeshow=test,
        brier=judged.total("squared_error") / judged.total("weight"),
    )


def against_pd(graded: Grades, policy: Policy, terms: Terms) -> PdTest:
    rate, pd, correlation = stats.bad_rate(graded.counts), mean_pd(graded), policy.asset_correlation
    bads, size = rate.bads, rate.size
    limit = stats.critical_bads(size, pd, correlation, LIMIT_CONFIDENCE)
    is_thin = max(bads, pd * size) < MIN_BADS - 1e-9
    return PdTest(
        accounts=graded.counts.accounts,
        bads=graded.counts.bads,
        bad_rate=rate.value,
        mean_pd=pd,
        actual_over_expected=rate.value / pd if pd > 1e-12 else None,
        jeffreys_p_value=stats.jeffreys_p_value(bads, size, pd),
        binomial_p_value=stats.at_least(bads, size, pd),
        limit_bad_rate=limit / size if limit <= size + 1e-9 else None,
        beyond_limit=stats.at_least(bads, size, pd, correlation) <= 1 - LIMIT_CONFIDENCE,
        p_value=None if is_thin else stats.two_sided_p_value(bads, size, pd, 0),
        correlated_p_value=None if is_thin else stats.two_sided_p_value(bads, size, pd, correlation),
        settled_by=more_needed(graded.counts.accounts, terms.account, partial(growth_for_pd, rate, pd)),
        reason=f"fewer than {MIN_BADS} bads, seen or expected" if is_thin else None,
    )


def mean_pd(graded: Grades) -> float:
    return min(graded.total("pd_weight") / graded.total("weight"), 1.0)
