import math
from dataclasses import replace
from functools import partial

import numpy as np

from monitoring.checks.colours import more_needed
from monitoring.checks.samples import MonthSamples, SamplePair
from monitoring.checks.stability.faults import feed_fault
from monitoring.checks.stability.history import psi_history
from monitoring.checks.stability.labels import without_names
from monitoring.checks.stability.result import (
    BinShift,
    CharacteristicShift,
    DistributionTests,
    PsiTest,
    Shift,
    StabilityResult,
)
from monitoring.months import span
from monitoring.portfolio.profile import Cell, Profile, side_by_side
from monitoring.portfolio.samples.distribution import Distribution
from monitoring.portfolio.samples.sample import Sample
from monitoring.settings import Policy
from monitoring.stats import stability as stats
from monitoring.stats.sample_size import growth_for_shift
from monitoring.terms import Terms

# Halim and Humira's number of bands for the chi-square test.
TEST_BANDS = 20


def of_month(samples: MonthSamples) -> StabilityResult:
    portfolio, champion, unfitted = samples.portfolio, samples.champion, samples.model.unfitted_reason
    found = _measure(samples, samples.newest, samples.terms)
    return replace(
        found,
        score=Shift(reason=unfitted) if unfitted else found.score,
        cohorts=span(samples.newest_cohorts),
        development_cohorts=span(champion.typical_cohorts or champion.development_cohorts),
        history=psi_history(portfolio, champion),
    )


def of_pair(pair: SamplePair) -> StabilityResult:
    return _measure(pair, pair.current, Terms())


def shift(profile: Profile, current: dict[str, Cell], policy: Policy, terms: Terms) -> Shift:
    pairs = side_by_side(profile.cells, current)
    then, now = _counts([pair[0] for pair in pairs]), _counts([pair[1] for pair in pairs])
    if not then.rows or not now.rows:
        return Shift(reason=f"no {terms.new_accounts}" if then.rows else f"no development {terms.accounts}")
    moved = stats.stability(then, now, policy.alpha)
    bins = [
        BinShift(
            bin=old.label,
            development_accounts=old.accounts,
            accounts=new.accounts,
            development_share=old_share,
            share=new_share,
            psi=term,
            empty=not (old.accounts and new.accounts),
            new=not old.accounts,
            points=profile.points_of(old),
        )
        for (old, new), old_share, new_share, term in zip(
            pairs, then.shares.tolist(), now.shares.tolist(), moved.by_bin, strict=True
        )
    ]
    return Shift(
        **vars(psi_test(then, now, moved, policy, terms)),
        critical_psi=moved.critical_psi,
        chi_square=moved.test.statistic,
        degrees_of_freedom=moved.test.degrees_of_freedom,
        bins=bins,
        fault=feed_fault(profile, current),
    )


def psi_test(
    then: stats.BinCounts, now: stats.BinCounts, moved: stats.Stability, policy: Policy, terms: Terms
) -> PsiTest:
    growth = partial(growth_for_shift, then, now, moved.psi, policy.psi_amber, moved.p_value)
    return PsiTest(
        psi=moved.psi,
        p_value=moved.p_value,
        pooled_p_value=moved.replaced_p_value,
        settled_by=more_needed(now.rows, terms.account, growth),
    )


def _measure(samples: MonthSamples | SamplePair, current: Sample, terms: Terms) -> StabilityResult:
    baseline, policy, scores = samples.baseline, samples.policy, samples.distributions
    rewarding = {each.name for each in samples.model.points_table if each.is_best_if_missing}
    score_cells, counted = baseline.count(current)
    return StabilityResult(
        accounts=sum(cell.accounts for cell in score_cells.values()),
        development_accounts=baseline.accounts,
        score=shift(baseline.score, score_cells, policy, terms),
        distribution=distribution_tests(*scores, policy.alpha),
        characteristics={
            name: _characteristic(name, profile, counted[name], policy, terms, name in rewarding)
            for name, profile in baseline.characteristics.items()
        },
    )


def _characteristic(
    name: str, profile: Profile, cells: dict[str, Cell], policy: Policy, terms: Terms, rewards_blanks: bool
) -> CharacteristicShift:
    moved = shift(profile, cells, policy, terms)
    points = [
        (each.share - each.development_share) * each.points for each in moved.bins if each.points is not None
    ]
    return CharacteristicShift(
        **vars(replace(moved, bins=without_names(name, moved.bins))),
        points_shift=sum(points) if points else None,
        in_model=profile.points is not None,
        unmatched=sum(cell.accounts for cell in cells.values() if profile.is_unmatched(cell)),
        rewarded_blanks=_blanks(profile) if rewards_blanks else None,
    )


def _blanks(profile: Profile) -> int:
    [position] = profile.binning.positions([math.nan])
    return sum(cell.accounts for cell in profile.cells.values() if cell.position == position)


def distribution_tests(then: Distribution, now: Distribution, alpha: float) -> DistributionTests | None:
    if not then.counts.rows or not now.counts.rows:
        return None
    ks = stats.two_sample_ks(then.pages(), then.counts, now.pages(), now.counts, alpha)
    edges = stats.equal_weight_edges(then.pages(), TEST_BANDS)
    test = stats.chi_square(then.in_bands(edges), now.in_bands(edges))
    return DistributionTests(
        mean_score=now.mean,
        development_mean_score=then.mean,
        ks=ks.statistic,
        critical_ks=ks.critical,
        ks_p_value=ks.p_value,
        chi_square=test.statistic,
        degrees_of_freedom=test.degrees_of_freedom,
        critical_chi_square=stats.critical_chi_square(test.degrees_of_freedom, alpha),
        p_value=test.p_value,
    )


def _counts(cells: list[Cell]) -> stats.BinCounts:
    weights = np.array([cell.weight for cell in cells], dtype=float)
    rows = np.array([cell.accounts for cell in cells], dtype=np.int64)
    return stats.BinCounts(weights, int(rows.sum()), sum(cell.weight_sq for cell in cells), rows)
