from collections.abc import Iterator
from dataclasses import replace

from monitoring.checks.discrimination.information import information_values
from monitoring.checks.discrimination.leavers import leavers_that_matter
from monitoring.checks.discrimination.ranking import for_drawing, more_bads, ranking
from monitoring.checks.discrimination.result import Band, DiscriminationResult, GiniIfUnknown
from monitoring.checks.discrimination.trend import gini_by_cohort, gini_trend
from monitoring.checks.samples import MonthSamples, SamplePair
from monitoring.checks.stability.faults import FeedFault, feed_fault
from monitoring.months import holes, span
from monitoring.portfolio.baseline import Baseline
from monitoring.portfolio.grades import unranked_counts
from monitoring.portfolio.portfolio import Portfolio
from monitoring.portfolio.profile import Cell, Profile, bin_label, count_score_cells
from monitoring.portfolio.samples.sample import Sample
from monitoring.portfolio.version import Version
from monitoring.settings import Policy
from monitoring.stats.calibration import bad_rate, rise_p_value
from monitoring.stats.discrimination import (
    Curve,
    Estimate,
    ScoreCounts,
    cap_curve,
    discrimination,
    fall_p_value,
    ks_reading,
)
from monitoring.terms import Terms


def of_month(samples: MonthSamples) -> DiscriminationResult:
    portfolio, cohorts, higher_is = samples.portfolio, samples.judged_cohorts, samples.model.higher_is
    found = _measure(
        samples.baseline, samples.judged, samples.ranked, higher_is, samples.policy, samples.terms
    )
    return replace(
        found,
        cohorts=span(cohorts),
        left_out=holes(cohorts),
        overlaps_development=samples.overlaps_development,
        reason=samples.why_unjudged(cohorts, portfolio.window) or found.reason,
        trend=gini_trend(portfolio, samples.champion_in),
        by_cohort=gini_by_cohort(portfolio, samples.champion),
    )


def of_pair(pair: SamplePair) -> DiscriminationResult:
    found = _measure(pair.baseline, pair.current, pair.ranked, pair.model.higher_is, pair.policy, Terms())
    return replace(found, reason=pair.no_outcomes or found.reason)


def judged_gini(portfolio: Portfolio, champion: Version) -> float | None:
    """The month's Gini alone, as `of_month` gives it."""
    [counts] = portfolio.pool_counts([portfolio.judged_cohorts(champion.trained_through)], champion.model)
    return ranking(counts, portfolio.settings.policy.min_bads, portfolio.settings.terms)[0].gini


def _measure(
    baseline: Baseline,
    judged: Sample,
    ranked: tuple[ScoreCounts, Curve],
    higher_is: str,
    policy: Policy,
    terms: Terms,
) -> DiscriminationResult:
    counts, curve = ranked
    gini, found = ranking(counts, policy.min_bads, terms)
    bands, cells = (
        baseline.count(judged) if found else (count_score_cells(judged, baseline.score.binning), {})
    )
    then, exclusions = baseline.performance.gini, judged.exclusions()
    return DiscriminationResult(
        **vars(gini),
        not_scored=exclusions.not_scored,
        unknown=exclusions.unknown,
        left_early=exclusions.left_early,
        auc=found.auc if found else None,
        ks=found.ks if found else None,
        ks_reading=ks_reading(found.ks) if found else None,
        floor=policy.gini_floor,
        development_gini=then.value if then else None,
        p_value=fall_p_value(then, found.gini) if then and found else None,
        settled_by=more_bads(then, found.gini, gini.bads) if then and found else None,
        leavers=leavers_that_matter(
            judged, gini, exclusions.left_early_share, baseline, higher_is, policy.gini_floor
        ),
        faults=_faults(baseline, cells),
        ecb_p_value=fall_p_value(Estimate(then.value, 0), found.gini) if then and found else None,
        gini_if_unknown=_with_unknowns(judged, higher_is) if found and exclusions.unknown else None,
        roc=for_drawing(curve) if found else [],
        cap=for_drawing(cap_curve(curve, bad_rate(counts).value)) if found else [],
        bands=list(_bands(bands, baseline.score, higher_is, policy.alpha)),
        information_value=information_values(baseline, cells),
    )


def _faults(baseline: Baseline, judged: dict[str, dict[str, Cell]]) -> dict[str, FeedFault]:
    """Of the characteristics that the score reads. What goes into an external score is unknown, so any may."""
    profiles = baseline.characteristics
    used = {name for name, each in profiles.items() if each.points is not None} or set(profiles)
    found = {name: feed_fault(profiles[name], cells) for name, cells in judged.items() if name in used}
    return {name: fault for name, fault in found.items() if fault}


def _with_unknowns(judged: Sample, higher_is: str) -> GiniIfUnknown:
    def gini(is_bad: str) -> float:
        assumed = f"select score, weight, coalesce(is_bad, {is_bad}) as is_bad from {judged.relation}"
        return discrimination(replace(judged, sql=assumed).ranked_counts(higher_is)).gini.value

    return GiniIfUnknown(bad=gini("true"), good=gini("false"))


def _bands(cells: dict[str, Cell], bands: Profile, higher_is: str, alpha: float) -> Iterator[Band]:
    """`cells` are the judged accounts in the bins of `bands`."""
    riskier = None
    for cell in sorted(cells.values(), key=lambda cell: cell.position, reverse=higher_is == "riskier"):
        bin = bands.binning.bins[cell.position]
        if bin.missing or not cell.goods + cell.bads:
            continue
        goods = (False, cell.goods, cell.good_weight, cell.good_weight_sq)
        counts = unranked_counts([goods, (True, cell.bads, cell.bad_weight, cell.bad_weight_sq)])
        rate, then = bad_rate(counts), bands.cells.get(str(cell.position))
        known = then.good_weight + then.bad_weight if then else 0
        yield Band(
            band=bin_label(bin),
            accounts=counts.accounts,
            bads=counts.bads,
            bad_rate=rate.value,
            development_bad_rate=then.bad_weight / known if then and known else None,
            reversal=riskier is not None and rate.value > riskier.value + 1e-12,
            reversal_significant=riskier is not None and rise_p_value(riskier, rate) <= alpha,
        )
        riskier = rate
