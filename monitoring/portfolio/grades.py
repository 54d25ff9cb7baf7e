"""The scored accounts by rating grade."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from monitoring.portfolio.profile import Profile, bin_label
from monitoring.portfolio.samples.sample import Sample
from monitoring.portfolio.samples.steps import step_sql
from monitoring.stats.discrimination import ScoreCounts
from monitoring.stats.stability import BinCounts
from monitoring.warehouse.database import Row


def band_edges(bands: Profile) -> list[float]:
    return [bin.low for bin in bands.binning.bins if bin.low is not None]


@dataclass(frozen=True)
class Grades:
    """Scored accounts counted by group, grade and outcome: the rows of band_counts.sql."""

    bands: Profile
    cells: list[Row]

    @classmethod
    def of(cls, sample: Sample, bands: Profile, group: str = "0") -> "Grades":
        return cls(
            bands, sample.rows("portfolio/band_counts", part=group, band=step_sql("score", band_edges(bands)))
        )

    def total(self, name: str) -> float:
        return sum(cell[name] for cell in self.cells)

    def of_group(self, position: int) -> "Grades":
        return Grades(self.bands, [cell for cell in self.cells if cell["part"] == position])

    def with_outcomes(self) -> "Grades":
        return Grades(self.bands, [cell for cell in self.cells if cell["is_bad"] is not None])

    def by_grade(self, higher_is: str) -> Iterator[tuple[str, "Grades"]]:
        """Each grade that has accounts, riskiest first: its label and its accounts."""
        for band in sorted({cell["band"] for cell in self.cells}, reverse=higher_is == "riskier"):
            own = Grades(self.bands, [cell for cell in self.cells if cell["band"] == band])
            yield bin_label(self.bands.binning.bins[band]), own

    @property
    def accounts(self) -> int:
        return int(self.total("accounts"))

    @property
    def has_pds(self) -> bool:
        return self.total("with_pd") == self.accounts > 0

    @property
    def mean_score(self) -> float | None:
        return self.total("score_weight") / self.total("weight") if self.cells else None

    @property
    def in_bands(self) -> BinCounts:
        weights = np.zeros(len(band_edges(self.bands)) + 1)
        rows = np.zeros(len(weights), dtype=np.int64)
        for cell in self.cells:
            weights[cell["band"]] += cell["weight"]
            rows[cell["band"]] += cell["accounts"]
        return BinCounts(weights, self.accounts, float(self.total("weight_sq")), rows)

    @property
    def counts(self) -> ScoreCounts:
        """For the bad rate of accounts `with_outcomes`. They are not ranked."""
        return unranked_counts(
            [(c["is_bad"], c["accounts"], c["weight"], c["weight_sq"]) for c in self.cells]
        )


def unranked_counts(cells: list[tuple[bool, int, float, float]]) -> ScoreCounts:
    is_bad, rows, weight, weight_sq = np.array(cells, dtype=float).reshape(-1, 4).T
    return ScoreCounts(np.zeros(len(cells)), is_bad.astype(bool), rows.astype(np.int64), weight, weight_sq)
