"""Accounts that leave before their window closes count as goods, though some would have gone bad."""

from monitoring.checks.discrimination.result import Leavers, Ranking
from monitoring.portfolio.baseline import Baseline, performance_of
from monitoring.portfolio.samples.sample import Sample

# Leavers are many when their share is this much above development's, or this large where that is unknown.
MANY_MORE, MANY = 0.15, 1 / 3
# Fewer matter if there are this many more than at development, and leaving them out moves Gini this far.
MORE, MIN_MOVE = 0.03, 0.02


def leavers_that_matter(
    judged: Sample, ranked: Ranking, share: float | None, baseline: Baseline, higher_is: str, floor: float
) -> Leavers | None:
    """Ordinary prepayment is in the development Gini too, so it is no news."""
    if ranked.gini is None or share is None:
        return None
    usual = _at_development(baseline)
    if share - (usual or 0) < MORE:
        return None
    stayed = performance_of(judged.where("is_bad or not coalesce(left_early, false)"), higher_is)
    without = stayed.gini.value if stayed.gini else None
    is_many = share >= MANY if usual is None else share - usual >= MANY_MORE
    has_moved = without is not None and (
        (without < floor) != (ranked.gini < floor) or abs(without - ranked.gini) >= MIN_MOVE
    )
    if not (is_many or has_moved):
        return None
    rate = stayed.bad_rate.value if stayed.bad_rate else None
    return Leavers(share=share, development_share=usual, gini_without=without, bad_rate_without=rate)


def _at_development(baseline: Baseline) -> float | None:
    known = baseline.in_sample or baseline.performance
    # A development file has no dates, so it cannot show who left.
    if not (baseline.vintage and known.bad_rate):
        return None
    if baseline.left_early_share is not None:
        return baseline.left_early_share
    # Only rows were kept. Leavers are goods, so they are taken to weigh as other goods do.
    of_goods = baseline.exclusions.get("left_early", 0) / max(known.accounts - known.bads, 1)
    return of_goods * (1 - known.bad_rate.value)
