"""The hold-out test taken apart: by cohort, by group, and by how accounts move between grades."""

from typing import Any

import numpy as np

from monitoring.measure.groups import MIN_GROUP_SIZE, TOO_SMALL
from monitoring.measure.paired import paired_figures
from monitoring.measure.trend import MIN_COHORT_BADS
from monitoring.months import Month
from monitoring.portfolio.grouping import grouping
from monitoring.portfolio.profile import bin_label
from monitoring.portfolio.samples.sample import Sample
from monitoring.portfolio.version import Version
from monitoring.results import Figures
from monitoring.settings import Settings
from monitoring.stats.discrimination import ScoreCounts

_SHOWN = ("champion_gini", "challenger_gini", "gain", "gain_low", "gain_high")


def breakdown(
    holdout: Sample, every: Sample, champion: Version, challenger: Version, settings: Settings
) -> Figures:
    """`every` is the hold-out with each cohort whole, where pooling takes an account only once."""
    both = holdout.beside(champion.model, challenger.model).kept_as("holdout_both")
    directions = champion.model.higher_is, challenger.model.higher_is
    min_bads, listed = settings.policy.min_bads, settings.characteristics

    def groups(name: str) -> list[Figures]:
        cut = grouping(name, challenger.baseline.characteristics.get(name), [both])
        old, new, cells = both.adding(part=cut.sql).paired_counts(*directions, "part", "pd", "rival_pd")
        parts = {part: cells["part"] == part for part in np.unique(cells["part"]).tolist()}
        return [
            {"group": cut.labels[part]}
            | _test(old.take(own), new.take(own), min_bads)
            | _levels(old, cells, own)
            for part, own in parts.items()
        ]

    whole = every.beside(champion.model, challenger.model) if settings.repeats else both
    old, new, cells = whole.paired_counts(*directions, "cohort")
    pooled, _, scores = both.paired_counts(*directions) if settings.repeats else (old, new, cells)
    cohorts = {Month(number): cells["cohort"] == number for number in np.unique(cells["cohort"]).tolist()}
    needed = min(MIN_COHORT_BADS, min_bads)
    return {
        "by_cohort": [
            {"cohort": str(c)} | _test(old.take(own), new.take(own), needed) for c, own in cohorts.items()
        ],
        "segments": {name: groups(name) for name in listed.segments},
        "fairness": {name: groups(name) for name in listed.protected},
        "grade_moves": _grade_moves(pooled, (champion, scores["score"]), (challenger, scores["rival"])),
    }


def _test(old: ScoreCounts, new: ScoreCounts, min_bads: int) -> Figures:
    figures = paired_figures(old, new, min_bads)
    if old.accounts < MIN_GROUP_SIZE:
        figures = {"reason": TOO_SMALL}
    return {"accounts": old.accounts, "bads": old.bads} | {
        key: figures.get(key) for key in (*_SHOWN, "reason")
    }


def _levels(counts: ScoreCounts, cells: dict[str, Any], own: Any) -> Figures:
    values = {
        "bad_rate": counts.is_bad,
        "champion_mean_pd": cells["pd"],
        "challenger_mean_pd": cells["rival_pd"],
    }
    is_small = counts.take(own).accounts < MIN_GROUP_SIZE
    return {
        name: None
        if is_small or np.ma.is_masked(each[own])
        else float(np.average(each[own], weights=counts.weight[own]))
        for name, each in values.items()
    }


def _grade_moves(counts: ScoreCounts, *sides: tuple[Version, Any]) -> Figures:
    labels, grades = [], []
    for version, scores in sides:
        bands = version.baseline.score.binning
        names, positions = (
            [bin_label(bin) for bin in bands.bins if bin.kind == "interval"],
            bands.positions(scores),
        )
        is_reversed = version.model.higher_is == "riskier"
        labels.append(names[::-1] if is_reversed else names)
        grades.append(len(names) - 1 - positions if is_reversed else positions)
    accounts, weights = (np.zeros([len(names) for names in labels], dtype=kind) for kind in (int, float))
    np.add.at(accounts, tuple(grades), counts.rows)
    np.add.at(weights, tuple(grades), counts.weight)
    shares = weights / weights.sum()
    return {
        "champion": labels[0],
        "challenger": labels[1],
        "accounts": accounts.tolist(),
        "shares": shares.tolist(),
    }
