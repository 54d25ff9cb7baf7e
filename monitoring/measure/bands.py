"""The judged accounts by rating grade."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from monitoring.measure.profile import Profile, bin_label
from monitoring.measure.sample import Sample
from monitoring.results import Figures
from monitoring.stats.calibration import bad_rate, rise_p_value
from monitoring.stats.discrimination import ScoreCounts


@dataclass(frozen=True)
class Graded:
    """Counts by score and outcome, with each cell's score, PD (NaN if the model has none) and group."""

    counts: ScoreCounts
    scores: Any
    pds: Any
    groups: Any

    @classmethod
    def of(cls, sample: Sample, higher_is: str, group: str = "0") -> "Graded":
        counts, cells = sample.adding(part=group).score_counts(higher_is, "part", "pd")
        return cls(counts, cells["score"], np.ma.filled(cells["pd"], np.nan), cells["part"])

    def take(self, chosen: Any) -> "Graded":
        return Graded(self.counts.take(chosen), self.scores[chosen], self.pds[chosen], self.groups[chosen])

    @property
    def has_pds(self) -> bool:
        return len(self.pds) > 0 and not np.isnan(self.pds).any()

    def by_grade(self, bands: Profile, higher_is: str) -> Iterator[tuple[int, str, "Graded"]]:
        """Each grade that has accounts, riskiest first: its position, its label and its accounts."""
        positions = bands.binning.positions(self.scores)
        for position in sorted(np.unique(positions).tolist(), reverse=higher_is == "riskier"):
            yield position, bin_label(bands.binning.bins[position]), self.take(positions == position)


def bad_rate_by_band(graded: Graded, bands: Profile, higher_is: str, alpha: float) -> list[Figures]:
    rows, riskier = [], None
    for position, label, grade in graded.by_grade(bands, higher_is):
        rate, then = bad_rate(grade.counts), bands.cells.get(str(position))
        known = then.good_weight + then.bad_weight if then else 0
        rows.append(
            {
                "band": label,
                "accounts": grade.counts.accounts,
                "bads": grade.counts.bads,
                "bad_rate": rate.value,
                "development_bad_rate": then.bad_weight / known if then and known else None,
                "reversal": riskier is not None and rate.value > riskier.value + 1e-12,
                "reversal_significant": riskier is not None and rise_p_value(riskier, rate) <= alpha,
            }
        )
        riskier = rate
    return rows
