"""Figures for each segment and protected group."""

from collections.abc import Iterator

import numpy as np

from monitoring.measure.calibration import against_pd, untested
from monitoring.measure.discrimination import ranking
from monitoring.portfolio.baseline import Baseline, GroupBaseline
from monitoring.portfolio.grades import Grades
from monitoring.portfolio.grouping import grouping
from monitoring.portfolio.samples.sample import Sample
from monitoring.results import Figures
from monitoring.settings import Policy
from monitoring.stats.discrimination import Estimate, ScoreCounts, fall_p_value
from monitoring.stats.stability import BinCounts, stability

# Figures for a smaller group are mostly noise, and come close to describing single accounts.
MIN_GROUP_SIZE = 30
TOO_SMALL = f"fewer than {MIN_GROUP_SIZE} accounts"


def measure_groups(
    name: str,
    baseline: Baseline,
    samples: tuple[Sample, Sample, Sample | None],
    higher_is: str,
    policy: Policy,
    tested: bool,
) -> Iterator[Figures]:
    """`samples` are those for stability, discrimination and calibration. Gini is tested only if `tested`."""
    newest, judged, calibrated = samples
    groups = grouping(name, baseline.characteristics.get(name), [newest, judged])
    grades = Grades.of(newest, baseline.score, groups.sql)
    ranked, parts = judged.adding(part=groups.sql).ranked_within(higher_is, "part")
    priced = Grades.of(calibrated, baseline.score, groups.sql).with_outcomes() if calibrated else None
    for position, (label, key) in enumerate(zip(groups.labels, groups.keys, strict=True)):
        then = baseline.groups.get(name, {}).get(key) if key is not None else None
        now, own = grades.of_group(position), ranked.take(parts == position)
        if now.accounts or own.accounts:
            yield {
                "group": label,
                "stability": _stability(then, now, grades.total("weight"), policy),
                "discrimination": _discrimination(then, own, policy, tested),
                "calibration": _calibration(priced.of_group(position), policy)
                if priced and priced.has_pds
                else None,
            }


def _stability(then: GroupBaseline | None, now: Grades, total: float, policy: Policy) -> Figures:
    is_small = now.accounts < MIN_GROUP_SIZE
    known = then if then and then.accounts >= MIN_GROUP_SIZE else None
    moved = None
    if known and not is_small:
        old = BinCounts(np.array(known.band_weights), known.accounts, known.weight_sq)
        moved = stability(old, now.in_bands, policy.alpha)
    return {
        "accounts": now.accounts,
        "share": now.total("weight") / total if total else None,
        "development_share": then.share if then else None,
        "mean_score": None if is_small else now.mean_score,
        "development_mean_score": known.mean_score if known else None,
        "psi": moved.psi if moved else None,
        "p_value": moved.test.p_value if moved else None,
        "reason": None if moved else TOO_SMALL if is_small else f"{TOO_SMALL} at development",
    }


def _discrimination(then: GroupBaseline | None, own: ScoreCounts, policy: Policy, tested: bool) -> Figures:
    """Tested against the group's own development Gini, since some groups are always harder to rank.

    Without one, the test is against the floor.
    """
    figures, found = ranking(own, policy.min_bads)
    old = then.performance.gini if then and then.performance.bads >= policy.min_bads else None
    yardstick = old if old and tested else Estimate(policy.gini_floor, 0)
    return figures | {
        "development_gini": old.value if old else None,
        "against": "development" if yardstick is old else "floor",
        "p_value": fall_p_value(yardstick, found.gini) if found else None,
    }


def _calibration(own: Grades, policy: Policy) -> Figures:
    if own.counts.accounts < MIN_GROUP_SIZE:
        return untested(own.counts.accounts, own.counts.bads, TOO_SMALL)
    return against_pd(own, policy)
