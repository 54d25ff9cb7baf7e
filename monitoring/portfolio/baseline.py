"""What a model is monitored against: its development sample, counted once and frozen."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict

import numpy as np

from monitoring.errors import UndefinedError
from monitoring.models.binning.bins import Stored
from monitoring.models.model import Model
from monitoring.portfolio.ageing import at_age, cumulative_bad_rates, early_ages
from monitoring.portfolio.grades import Grades
from monitoring.portfolio.grouping import grouping
from monitoring.portfolio.profile import Cell, Profile, count_all, development_profiles
from monitoring.portfolio.samples.sample import Sample
from monitoring.settings.schema import Characteristics
from monitoring.stats.calibration import Rate, bad_rate
from monitoring.stats.discrimination import Estimate, ScoreCounts, discrimination
from monitoring.stats.stability import BinCounts


class Performance(Stored):
    """How the model ranked at development."""

    accounts: int
    bads: int
    bad_rate: Rate | None = None
    gini: Estimate | None = None
    ks: float | None = None
    reason: str | None = None


class GroupBaseline(Stored):
    accounts: int
    share: float
    mean_score: float | None
    band_weights: tuple[float, ...]
    band_rows: tuple[int, ...] | None = None
    weight_sq: float
    performance: Performance

    @property
    def in_bands(self) -> BinCounts:
        weights = np.array(self.band_weights)
        # The first release kept no rows, so they are taken to be spread as the weights are.
        rows = self.band_rows or np.rint(self.accounts * weights / weights.sum())
        return BinCounts(weights, self.accounts, self.weight_sq, np.array(rows, dtype=np.int64))


class Baseline(Stored):
    score: Profile
    characteristics: dict[str, Profile]
    performance: Performance
    # For a model fitted here, `performance` is out of sample, and this is on its training sample.
    in_sample: Performance | None = None
    # Development accounts that were `not_scored`, had an `unknown` outcome, or `left_early` as goods.
    exclusions: dict[str, int] = {}
    # The weighted share of the last among those with outcomes. The first release did not keep it.
    left_early_share: float | None = None
    expected_gini: float | None = None
    # By months on book. A development file has no dates, and so has neither.
    early: dict[int, Performance] = {}
    vintage: tuple[float | None, ...] | None = None
    groups: dict[str, dict[str, GroupBaseline]] = {}

    @property
    def accounts(self) -> int:
        return sum(cell.accounts for cell in self.score.cells.values())

    def count(self, sample: Sample) -> tuple[dict[str, Cell], dict[str, dict[str, Cell]]]:
        """A scored sample in these bins: the cells of the score, and of each characteristic."""
        return count_all(sample, self.score.binning, [each.binning for each in self.characteristics.values()])


def freeze(
    model: Model,
    population: Sample,
    unseen: Sample,
    listed: Characteristics,
    bands: Sequence[float] = (),
    window: int | None = None,
    typical: Sample | None = None,
) -> Baseline:
    """Count a scored development sample into the bins that later months will use.

    Performance comes from `unseen`: for a model fitted here, accounts that it was not trained on.
    `typical` is the part of the sample that is counted into bins, if not all of it.
    """
    whole, population = population, typical or population
    scored = {each.name: each for each in model.points_table}
    score, characteristics = development_profiles(population, bands, listed, scored)
    performance = performance_of(unseen, model.higher_is)
    ages = early_ages(window) if window else []
    exclusions = asdict(whole.exclusions())
    return Baseline(
        score=score,
        characteristics=characteristics,
        performance=performance,
        in_sample=None if unseen is whole else performance_of(whole, model.higher_is),
        left_early_share=exclusions.pop("left_early_share"),
        exclusions=exclusions,
        expected_gini=gini_of_mix(population, model.higher_is) if window else None,
        early={age: performance_of(at_age(unseen, age), model.higher_is) for age in ages},
        vintage=_vintage(whole, window) if window else None,
        groups={
            name: dict(_groups(name, characteristics.get(name), population, unseen, score, model.higher_is))
            for name in dict.fromkeys(listed.segments + listed.protected)
        },
    )


def performance_of(sample: Sample, higher_is: str) -> Performance:
    return _performance(sample.ranked_counts(higher_is))


def gini_of_mix(sample: Sample, higher_is: str) -> float | None:
    """The Gini that a scored sample would show if its PDs were right."""
    [expected] = sample.rows("portfolio/expected_gini", higher_is=higher_is)
    if not expected["goods"] or not expected["bads"]:
        return None
    return 2 * expected["ranked_rightly"] / expected["goods"] / expected["bads"] - 1


def _performance(counts: ScoreCounts) -> Performance:
    known = Performance(
        accounts=counts.accounts, bads=counts.bads, bad_rate=bad_rate(counts) if counts.accounts else None
    )
    try:
        found = discrimination(counts)
    except UndefinedError as error:
        return known.model_copy(update={"reason": str(error)})
    return known.model_copy(update={"gini": found.gini, "ks": found.ks})


def _vintage(population: Sample, window: int) -> tuple[float | None, ...] | None:
    vintages = population.where("is_observed").arrays("portfolio/vintages", months=window)
    everyone = np.ones(len(vintages["cohort"]), dtype=bool)
    return tuple(cumulative_bad_rates(vintages, everyone, window)) if len(everyone) else None


def _groups(
    name: str, profile: Profile | None, population: Sample, unseen: Sample, score: Profile, higher_is: str
) -> Iterator[tuple[str, GroupBaseline]]:
    groups = grouping(name, profile, [population])
    grades = Grades.of(population, score, groups.sql)
    counts, parts = unseen.adding(part=groups.sql).ranked_within(higher_is, "part")
    for position, key in enumerate(groups.keys):
        own = grades.of_group(position)
        if key is not None and own.accounts:
            in_bands = own.in_bands
            assert in_bands.bin_rows is not None
            group = GroupBaseline(
                accounts=own.accounts,
                share=own.total("weight") / grades.total("weight"),
                mean_score=own.mean_score,
                band_weights=tuple(in_bands.weights.tolist()),
                band_rows=tuple(in_bands.bin_rows.tolist()),
                weight_sq=own.total("weight_sq"),
                performance=_performance(counts.take(parts == position)),
            )
            yield key, group
