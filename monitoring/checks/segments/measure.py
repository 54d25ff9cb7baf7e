from collections.abc import Iterator, Sequence
from functools import partial

from monitoring.checks.calibration.measure import against_pd
from monitoring.checks.calibration.result import PdTest
from monitoring.checks.colours import more_needed
from monitoring.checks.discrimination.judge import is_material_fall
from monitoring.checks.discrimination.ranking import ranking
from monitoring.checks.samples import MonthSamples
from monitoring.checks.segments.result import Group, GroupDiscrimination, Groups, GroupStability
from monitoring.checks.stability.measure import psi_test
from monitoring.checks.stability.result import PsiTest
from monitoring.portfolio.baseline import GroupBaseline
from monitoring.portfolio.grades import Grades
from monitoring.portfolio.grouping import grouping
from monitoring.stats.discrimination import Estimate, ScoreCounts, fall_p_value
from monitoring.stats.sample_size import growth_for_fall
from monitoring.stats.stability import stability

# Figures for a smaller group are mostly noise, and come close to describing single accounts.
MIN_GROUP_SIZE = 30
TOO_SMALL = f"fewer than {MIN_GROUP_SIZE} accounts"


def groups(samples: MonthSamples, columns: Sequence[str]) -> Groups:
    return {name: [group for group, _ in groups_of(samples, name)] for name in columns}


def groups_of(samples: MonthSamples, name: str) -> Iterator[tuple[Group, Grades]]:
    """Each group of a column, with its accounts that have outcomes."""
    baseline = samples.baseline
    cut = grouping(name, baseline.characteristics.get(name), [samples.newest, samples.judged])
    newest = Grades.of(samples.newest, baseline.score, cut.sql)
    ranked, parts = samples.judged.adding(part=cut.sql).ranked_within(samples.model.higher_is, "part")
    outcomes = Grades.of(samples.calibration_sample, baseline.score, cut.sql).with_outcomes()
    for position, (label, key) in enumerate(zip(cut.labels, cut.keys, strict=True)):
        then = baseline.groups.get(name, {}).get(key) if key is not None else None
        now, own = newest.of_group(position), ranked.take(parts == position)
        if now.accounts or own.accounts:
            known = outcomes.of_group(position)
            group = Group(
                group=label,
                stability=_stability(then, now, newest.total("weight"), samples),
                discrimination=_discrimination(then, own, samples),
                calibration=_calibration(known, samples) if outcomes.has_pds else None,
            )
            yield group, known


def _stability(
    then: GroupBaseline | None, now: Grades, total: float, samples: MonthSamples
) -> GroupStability:
    is_small = now.accounts < MIN_GROUP_SIZE
    known = then if then and then.accounts >= MIN_GROUP_SIZE else None
    test = PsiTest(reason=TOO_SMALL if is_small else f"{TOO_SMALL} at development")
    if known and not is_small:
        old, new = known.in_bands, now.in_bands
        test = psi_test(old, new, stability(old, new, samples.policy.alpha), samples.policy, samples.terms)
    return GroupStability(
        **vars(test),
        accounts=now.accounts,
        share=now.total("weight") / total if total else None,
        development_share=then.share if then else None,
        mean_score=None if is_small else now.mean_score,
        development_mean_score=known.mean_score if known else None,
    )


def _discrimination(
    then: GroupBaseline | None, own: ScoreCounts, samples: MonthSamples
) -> GroupDiscrimination:
    """Tested against the group's own development Gini, since some groups are always harder to rank.

    Without one, or while the samples overlap, the test is against the floor.
    """
    policy = samples.policy
    ranked, found = ranking(own, policy.min_bads, samples.terms)
    old = then.performance.gini if then and then.performance.bads >= policy.min_bads else None
    yardstick = old if old and not samples.overlaps_development else Estimate(policy.gini_floor, 0)
    return GroupDiscrimination(
        **vars(ranked),
        development_gini=old.value if old else None,
        against="development" if yardstick is old else "floor",
        p_value=fall_p_value(yardstick, found.gini) if found else None,
        settled_by=more_needed(own.bads, "bad", partial(_growth, yardstick, found.gini, policy.gini_floor))
        if found
        else None,
    )


def _growth(yardstick: Estimate, gini: Estimate, floor: float, level: float) -> float | None:
    """Until a material fall is significant, or the 95% interval is below the floor."""
    ways = [growth_for_fall(Estimate(floor, 0), gini, 0.025)]
    if is_material_fall(gini.value, yardstick.value):
        ways.append(growth_for_fall(yardstick, gini, level))
    return min((each for each in ways if each is not None), default=None)


def _calibration(own: Grades, samples: MonthSamples) -> PdTest:
    if own.counts.accounts < MIN_GROUP_SIZE:
        return PdTest(accounts=own.counts.accounts, bads=own.counts.bads, reason=TOO_SMALL)
    return against_pd(own, samples.policy, samples.terms)
