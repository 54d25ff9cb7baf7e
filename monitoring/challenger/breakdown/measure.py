from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from monitoring.challenger.breakdown.result import CohortGain, GradeMoves, GroupGain, PartGain
from monitoring.checks.discrimination.paired import NoPairedTest, paired_counts_test
from monitoring.checks.discrimination.trend import MIN_COHORT_BADS
from monitoring.checks.segments.measure import MIN_GROUP_SIZE, TOO_SMALL
from monitoring.months import Month
from monitoring.portfolio.grouping import grouping
from monitoring.portfolio.profile import bin_label
from monitoring.portfolio.samples.sample import Sample
from monitoring.portfolio.version import Version
from monitoring.settings import Settings
from monitoring.stats.discrimination import ScoreCounts


class Breakdown:
    def __init__(self, holdout: Sample, champion: Version, challenger: Version, settings: Settings) -> None:
        self.champion, self.challenger, self.settings = champion, challenger, settings
        self.both = holdout.beside(champion.model, challenger.model).kept_as("holdout_both")
        self.directions = champion.model.higher_is, challenger.model.higher_is

    def by_cohort(self, every: Sample) -> list[CohortGain]:
        """`every` is the hold-out with each cohort whole, where pooling takes an account only once."""
        if self.settings.repeats:
            whole = every.beside(self.champion.model, self.challenger.model)
            old, new, cells = whole.paired_counts(*self.directions, "cohort")
        else:
            old, new, cells = self._counts
        needed = min(MIN_COHORT_BADS, self.settings.policy.min_bads)
        return [
            CohortGain(**vars(self._test(old.take(own), new.take(own), needed)), cohort=str(Month(number)))
            for number, own in _parts(cells["cohort"])
        ]

    def by_group(self, columns: list[str]) -> dict[str, list[GroupGain]]:
        return {name: list(self._groups(name)) for name in columns}

    def grade_moves(self) -> GradeMoves:
        counts, _, cells = self._counts
        (old, old_grades), (new, new_grades) = (
            _grades(self.champion, cells["score"]),
            _grades(self.challenger, cells["rival"]),
        )
        accounts, weights = (np.zeros((len(old), len(new)), dtype=kind) for kind in (int, float))
        np.add.at(accounts, (old_grades, new_grades), counts.rows)
        np.add.at(weights, (old_grades, new_grades), counts.weight)
        shares = weights / weights.sum()
        return GradeMoves(champion=old, challenger=new, accounts=accounts.tolist(), shares=shares.tolist())

    @cached_property
    def _counts(self) -> tuple[ScoreCounts, ScoreCounts, dict[str, Any]]:
        """Where nobody is in two cohorts, one query serves both the cohorts and the grades."""
        return self.both.paired_counts(*self.directions, *([] if self.settings.repeats else ["cohort"]))

    def _groups(self, name: str) -> Iterator[GroupGain]:
        cut = grouping(name, self.challenger.baseline.characteristics.get(name), [self.both])
        old, new, cells = self.both.adding(part=cut.sql).paired_counts(
            *self.directions, "part", "pd", "rival_pd"
        )
        for part, own in _parts(cells["part"]):
            counts = old.take(own)
            yield GroupGain(
                **vars(self._test(counts, new.take(own), self.settings.policy.min_bads)),
                group=cut.labels[part],
                bad_rate=_mean(counts.is_bad, counts),
                champion_mean_pd=_mean(cells["pd"][own], counts),
                challenger_mean_pd=_mean(cells["rival_pd"][own], counts),
            )

    def _test(self, old: ScoreCounts, new: ScoreCounts, min_bads: int) -> PartGain:
        if old.accounts < MIN_GROUP_SIZE:
            return PartGain(accounts=old.accounts, bads=old.bads, reason=TOO_SMALL)
        test = paired_counts_test(old, new, min_bads, self.settings.terms)
        if isinstance(test, NoPairedTest):
            return PartGain(accounts=test.accounts, bads=test.bads, reason=test.reason)
        return PartGain(
            accounts=test.accounts,
            bads=test.bads,
            champion_gini=test.champion_gini,
            challenger_gini=test.challenger_gini,
            gain=test.gain,
            gain_low=test.gain_low,
            gain_high=test.gain_high,
        )


def _parts(values: Any) -> Iterator[tuple[int, Any]]:
    """Each distinct value, and which cells have it."""
    return ((value, values == value) for value in np.unique(values).tolist())


def _mean(values: Any, counts: ScoreCounts) -> float | None:
    if counts.accounts < MIN_GROUP_SIZE or np.ma.is_masked(values):
        return None
    return float(np.average(values, weights=counts.weight))


def _grades(version: Version, scores: Any) -> tuple[list[str], Any]:
    """A model's grades, riskiest first, and the place of each score among them."""
    bands = version.baseline.score.binning
    names, positions = (
        [bin_label(bin) for bin in bands.bins if bin.kind == "interval"],
        bands.positions(scores),
    )
    return (
        (names[::-1], len(names) - 1 - positions)
        if version.model.higher_is == "riskier"
        else (names, positions)
    )
