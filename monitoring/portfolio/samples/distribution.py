"""The weight at each distinct score, whole where that is small, and otherwise by the page."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from monitoring.engines.engine import Engine
from monitoring.models.binning.bins import Binning, intervals
from monitoring.portfolio.samples import pages as paging
from monitoring.portfolio.samples.counting import count_in_sql
from monitoring.portfolio.samples.pages import Pages
from monitoring.portfolio.samples.query import Query
from monitoring.stats.discrimination import Floats
from monitoring.stats.sorting import tally
from monitoring.stats.stability import BinCounts, Page


@dataclass(frozen=True)
class Distribution(ABC):
    """`counts` has all the weight in one bin."""

    counts: BinCounts
    mean: float | None

    @staticmethod
    def of_scores(scores: Floats, weights: Floats | None) -> "Distribution":
        return _Whole.of_cells(*tally(scores, weights))

    @staticmethod
    def of_counts(engine: Engine, counts: str) -> "Distribution":
        """`counts` is a query with the columns of score_weights.sql."""
        cells = engine.arrays("portfolio/samples/score_list", counts=counts, max_rows=paging.MAX_CELLS + 1)
        if len(cells["score"]) <= paging.MAX_CELLS:
            return _Whole.of_cells(cells["score"], cells["accounts"], cells["weight"], cells["weight_sq"])
        return Distribution.of_pages(Pages.keep(engine, counts))

    @staticmethod
    def of_pages(kept: Pages) -> "Distribution":
        weight, rows, weight_sq, score_weight = kept.totals(
            "weight", "accounts", "weight_sq", "weight * score"
        )
        return _Paged(BinCounts(np.array([weight]), int(rows), weight_sq), score_weight / weight, kept)

    @abstractmethod
    def pages(self) -> Iterator[Page]:
        """Scores and their shares of the weight, lowest first."""

    def in_bands(self, edges: Sequence[float]) -> BinCounts:
        return BinCounts(self._band_weights(edges), self.counts.rows, self.counts.weight_sq)

    @abstractmethod
    def _band_weights(self, edges: Sequence[float]) -> Any: ...


@dataclass(frozen=True)
class _Whole(Distribution):
    scores: Any
    weights: Any

    @classmethod
    def of_cells(cls, scores: Any, accounts: Any, weights: Any, weights_sq: Any) -> "_Whole":
        total = weights.sum()
        counts = BinCounts(np.array([total]), int(accounts.sum()), float(weights_sq.sum()))
        return cls(counts, float((weights * scores).sum() / total) if counts.rows else None, scores, weights)

    def pages(self) -> Iterator[Page]:
        for start in range(0, len(self.scores), paging.MAX_CELLS):
            page = slice(start, start + paging.MAX_CELLS)
            yield self.scores[page], self.weights[page] / self.counts.weights[0]

    def _band_weights(self, edges: Sequence[float]) -> Any:
        return np.array([band.sum() for band in np.split(self.weights, np.searchsorted(self.scores, edges))])


@dataclass(frozen=True)
class _Paged(Distribution):
    kept: Pages

    def pages(self) -> Iterator[Page]:
        for cells in self.kept:
            yield cells["score"], cells["weight"] / self.counts.weights[0]

    def _band_weights(self, edges: Sequence[float]) -> Any:
        bands, weights = Binning(name="score", numeric=True, bins=intervals(edges)), np.zeros(len(edges) + 1)
        scores = Query(self.kept.engine, f"select * from {self.kept.table}")
        for row in count_in_sql(scores, [(bands, "score")], by=())[0]:
            weights[row["position"]] = row["weight"]
        return weights
