"""What a model is monitored against: its development sample, counted once and frozen."""

from collections.abc import Iterator, Sequence

import numpy as np

from monitoring.errors import UndefinedError
from monitoring.measure.ageing import at_age, cumulative_bad_rates, early_ages
from monitoring.measure.distribution import band_edges, gini_of_mix
from monitoring.measure.grouping import grouping
from monitoring.measure.profile import DECILES, Profile, characteristic_profile, quantile_edges, score_profile
from monitoring.measure.sample import Sample
from monitoring.models.bins import Stored
from monitoring.models.documents import Model
from monitoring.models.scorecard import Scorecard
from monitoring.settings.schema import Characteristics
from monitoring.stats.calibration import Rate, bad_rate
from monitoring.stats.discrimination import Estimate, ScoreCounts, discrimination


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
    weight_sq: float
    performance: Performance


class Baseline(Stored):
    score: Profile
    characteristics: dict[str, Profile]
    performance: Performance
    # For a model fitted here, `performance` is out of sample, and this is on its training sample.
    in_sample: Performance | None = None
    # Development accounts that were `not_scored`, had an `unknown` outcome, or `left_early` as goods.
    exclusions: dict[str, int] = {}
    expected_gini: float | None = None
    # By months on book. A development file has no dates, and so has neither.
    early: dict[int, Performance] = {}
    vintage: tuple[float | None, ...] | None = None
    groups: dict[str, dict[str, GroupBaseline]] = {}

    @property
    def accounts(self) -> int:
        return sum(cell.accounts for cell in self.score.cells.values())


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
    scored = {each.name: each for each in model.characteristics} if isinstance(model, Scorecard) else {}
    score = score_profile(population, bands or quantile_edges(population, "score", DECILES))
    characteristics = {
        name: characteristic_profile(
            population, name, numeric, listed.special.get(name, ()), scored.get(name)
        )
        for name, numeric in listed.kinds.items()
    }
    performance = performance_of(unseen, model.higher_is)
    ages = early_ages(window) if window else []
    return Baseline(
        score=score,
        characteristics=characteristics,
        performance=performance,
        in_sample=None if unseen is whole else performance_of(whole, model.higher_is),
        exclusions=population.rows("exclusions")[0],
        expected_gini=gini_of_mix(population, model.higher_is) if window else None,
        early={age: performance_of(at_age(unseen, age), model.higher_is) for age in ages},
        vintage=_vintage(whole, window) if window else None,
        groups={
            name: dict(_groups(name, characteristics.get(name), population, unseen, score, model.higher_is))
            for name in dict.fromkeys(listed.segments + listed.protected)
        },
    )


def performance_of(sample: Sample, higher_is: str) -> Performance:
    return _performance(sample.score_counts(higher_is)[0])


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
    lives = population.where("is_observed").arrays("vintages", months=window)
    everyone = np.ones(len(lives["cohort"]), dtype=bool)
    return tuple(cumulative_bad_rates(lives, everyone, window)) if len(everyone) else None


def _groups(
    name: str, profile: Profile | None, population: Sample, unseen: Sample, score: Profile, higher_is: str
) -> Iterator[tuple[str, GroupBaseline]]:
    groups = grouping(name, profile, [population])
    distributions = list(groups.distributions(population))
    counts, cells = unseen.adding(part=groups.sql).score_counts(higher_is, "part")
    total = sum(each.counts.weights.sum() for each in distributions)
    for position, (key, scores) in enumerate(zip(groups.keys, distributions, strict=True)):
        if key is not None and scores.counts.rows:
            group = GroupBaseline(
                accounts=scores.counts.rows,
                share=float(scores.counts.weights.sum() / total),
                mean_score=scores.mean,
                band_weights=tuple(scores.in_bands(band_edges(score)).weights.tolist()),
                weight_sq=scores.counts.weight_sq,
                performance=_performance(counts.take(cells["part"] == position)),
            )
            yield key, group
