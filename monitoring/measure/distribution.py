"""The whole distribution of the score, then and now."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from monitoring.errors import UndefinedError
from monitoring.measure.profile import Profile, bin_label
from monitoring.measure.sample import Sample, as_risk
from monitoring.results import Figures
from monitoring.stats import stability as stats
from monitoring.stats.concentration import concentration
from monitoring.stats.discrimination import expected_gini

# Halim and Humira's number of bands for the chi-square test.
TEST_BANDS = 20


@dataclass(frozen=True)
class Distribution:
    """The weight at each distinct score, lowest first."""

    scores: Any
    counts: stats.BinCounts

    @classmethod
    def of(cls, sample: Sample) -> "Distribution":
        return cls.from_cells(sample.arrays("score_weights", by=()))

    @classmethod
    def from_cells(cls, cells: dict[str, Any]) -> "Distribution":
        rows, weight_sq = int(cells["accounts"].sum()), float(cells["weight_sq"].sum())
        return cls(cells["score"], stats.BinCounts(cells["weight"], rows, weight_sq))

    @property
    def mean(self) -> float | None:
        return float(self.counts.shares @ self.scores) if self.counts.rows else None

    def in_bands(self, edges: Any) -> stats.BinCounts:
        weights = np.bincount(
            np.searchsorted(edges, self.scores, side="right"), self.counts.weights, len(edges) + 1
        )
        return stats.BinCounts(weights.astype(float), self.counts.rows, self.counts.weight_sq)


def band_edges(bands: Profile) -> list[float]:
    return [bin.low for bin in bands.binning.bins if bin.low is not None]


def distribution_tests(then: Distribution, now: Distribution, alpha: float) -> Figures | None:
    if not then.counts.rows or not now.counts.rows:
        return None
    ks = stats.two_sample_ks(then.scores, then.counts, now.scores, now.counts, alpha)
    edges = stats.equal_weight_edges(then.scores, then.counts, TEST_BANDS)
    test = stats.chi_square(then.in_bands(edges), now.in_bands(edges))
    return {
        "mean_score": now.mean,
        "development_mean_score": then.mean,
        "ks": ks.statistic,
        "critical_ks": ks.critical,
        "ks_p_value": ks.p_value,
        "chi_square": test.statistic,
        "degrees_of_freedom": test.degrees_of_freedom,
        "critical_chi_square": stats.critical_chi_square(test.degrees_of_freedom, alpha),
        "p_value": test.p_value,
    }


def measure_concentration(then: Distribution, now: Distribution, bands: Profile) -> Figures:
    edges = band_edges(bands)
    current = now.in_bands(edges)
    figures = {"grades": len(edges) + 1}
    try:
        found = concentration(then.in_bands(edges).weights.tolist(), current.weights.tolist())
    except UndefinedError as error:
        names = ("herfindahl", "development_herfindahl", "p_value", "largest_grade", "largest_share")
        return figures | dict.fromkeys(names) | {"reason": str(error)}
    largest = int(current.weights.argmax())
    label, share = bin_label(bands.binning.bins[largest]), float(current.shares[largest])
    return figures | vars(found) | {"largest_grade": label, "largest_share": share, "reason": None}


def gini_of_mix(sample: Sample, higher_is: str) -> float | None:
    """The Gini that a scored sample would show if its PDs were right."""
    cells = sample.where("pd is not null").arrays("score_weights", by=["pd"])
    try:
        return expected_gini(as_risk(cells["score"], higher_is), cells["pd"], cells["weight"])
    except UndefinedError:
        return None
