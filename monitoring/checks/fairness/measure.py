"""A model that fails everyone alike is not unfair, so each group is set against the others, this month."""

from collections.abc import Iterator

from monitoring.checks.calibration.measure import MIN_BADS, mean_pd
from monitoring.checks.colours import more_needed
from monitoring.checks.discrimination.result import Ranking
from monitoring.checks.fairness.result import Gap, Gaps, ProtectedGroup, ProtectedGroups
from monitoring.checks.samples import MonthSamples
from monitoring.checks.segments.measure import MIN_GROUP_SIZE, groups_of
from monitoring.portfolio.grades import Grades
from monitoring.stats.calibration import Rate, bad_rate, two_sided_p_value
from monitoring.stats.discrimination import Estimate, fall_p_value
from monitoring.stats.sample_size import growth_for_fall, growth_for_pd
from monitoring.stats.significance import Z_95
from monitoring.terms import Terms


def of_month(samples: MonthSamples) -> ProtectedGroups:
    return {name: list(_groups(samples, name)) for name in samples.settings.characteristics.protected}


def _groups(samples: MonthSamples, name: str) -> Iterator[ProtectedGroup]:
    measured = list(groups_of(samples, name))
    for group, outcomes in measured:
        others = [each for each in measured if each[0] is not group]
        rest = Grades(outcomes.bands, [cell for _, known in others for cell in known.cells])
        pds = group.calibration
        gaps = Gaps(
            gini=_gini_gap(group.discrimination, [each.discrimination for each, _ in others]),
            actual_over_expected=_pd_gap(outcomes, rest, samples.terms) if pds else None,
        )
        yield ProtectedGroup(**vars(group), gaps=gaps)


def _gini_gap(own: Ranking, others: list[Ranking]) -> Gap:
    """Against the mean of the others' Ginis. Pooled, they would gain from any difference in risk between them."""
    gini, known = _estimate(own), [(each.bads, found) for each in others if (found := _estimate(each))]
    if not gini or not known:
        return Gap(own=own.gini, reason=own.reason or "no other group has enough bads for a Gini")
    total = sum(bads for bads, _ in known)
    rest = Estimate(
        sum(bads * each.value for bads, each in known) / total,
        sum(bads**2 * each.variance for bads, each in known) / total**2,
    )
    # More months would enlarge both sides.
    exact, both = Estimate(rest.value, 0), Estimate(gini.value, gini.variance + rest.variance)
    return Gap(
        own=gini.value,
        others=rest.value,
        p_value=fall_p_value(rest, gini),
        settled_by=more_needed(own.bads, "bad", lambda level: growth_for_fall(exact, both, level)),
    )


def _estimate(found: Ranking) -> Estimate | None:
    if found.gini is None or found.gini_low is None or found.gini_high is None:
        return None
    # One end of the interval may have been cut off at 100%.
    return Estimate(found.gini, (max(found.gini - found.gini_low, found.gini_high - found.gini) / Z_95) ** 2)


def _pd_gap(own: Grades, rest: Grades, terms: Terms) -> Gap:
    """Whether the group's share of all the bads is its share of those expected, which a bad year does not change."""
    if min(own.accounts, rest.accounts) < MIN_GROUP_SIZE:
        return Gap(reason=f"fewer than {MIN_GROUP_SIZE} {terms.accounts} in the group, or in the others")
    rates = bad_rate(own.counts), bad_rate(rest.counts)
    expected = [rate.size * mean_pd(side) for rate, side in zip(rates, (own, rest), strict=True)]
    if min(expected) <= 1e-9:
        return Gap(reason="no bads are expected")
    ratios = [rate.bads / each for rate, each in zip(rates, expected, strict=True)]
    bads, share = sum(rate.bads for rate in rates), expected[0] / sum(expected)
    if (
        min(max(rate.bads, bads * due) for rate, due in zip(rates, (share, 1 - share), strict=True))
        < MIN_BADS
    ):
        return Gap(own=ratios[0], others=ratios[1], reason=f"fewer than {MIN_BADS} bads, seen or expected")
    seen = Rate(rates[0].bads / bads, bads)
    return Gap(
        own=ratios[0],
        others=ratios[1],
        p_value=two_sided_p_value(seen.bads, bads, share, 0),
        settled_by=more_needed(own.accounts, terms.account, lambda level: growth_for_pd(seen, share, level)),
    )
