"""The columns that a regression chooses among, and the sums over their rows that its fits and tests need."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from monitoring.models.binning.screening import p_value
from monitoring.models.binning.woe import Floats
from monitoring.models.parallel import each_of, in_blocks
from monitoring.models.scorecard.links import Link, score_and_information


@dataclass(frozen=True)
class Derivatives:
    """The log-likelihood's gradient, and minus its curvature: for a constant, then for some columns."""

    gradient: Floats
    information: Floats


@dataclass(frozen=True)
class Sandwich(Derivatives):
    """The derivatives for every column, in the model or not, and the sandwich variance of their gradient."""

    variance: Floats

    def of(self, places: Sequence[int]) -> "Sandwich":
        square = np.ix_(places, places)
        return Sandwich(self.gradient[list(places)], self.information[square], self.variance[square])

    @property
    def errors(self) -> Floats:
        """The sandwich errors of a model that has all these columns."""
        bread = np.linalg.inv(self.information)
        return np.sqrt(np.diag(bread @ self.variance @ bread))


@dataclass(frozen=True)
class Design:
    """One column a name, with the degrees of freedom that went into making it.

    Coefficients are always the constant's, then one for each of some names. Columns are quickest in Fortran order.
    """

    names: Sequence[str]
    degrees_of_freedom: Sequence[int]
    columns: Floats
    is_bad: NDArray[np.bool_]
    weight: Floats
    link: Link = "logit"
    # Numbers from zero that rows of one subject share. None where every row stands alone.
    clusters: NDArray[np.intp] | None = None

    def places(self, names: Sequence[str]) -> list[int]:
        """Where the constant and the named columns stand in a sandwich."""
        return [0, *(position + 1 for position in self._positions(names))]

    def index(self, names: Sequence[str], coefficients: Floats) -> Floats:
        """Each row's index of bad."""
        slopes = self._for_every_column(names, coefficients)
        return self.columns @ slopes + coefficients[0]

    def max_index(self, names: Sequence[str], coefficients: Floats) -> float:
        """A size that no row's index exceeds, without a pass over the rows."""
        return float(np.abs(coefficients) @ self._reach[self.places(names)])

    def derivatives(self, names: Sequence[str], coefficients: Floats) -> Derivatives:
        positions = self._positions(names)

        def sums(rows: slice) -> tuple[Floats, Floats]:
            block = self.columns.T[positions, rows]
            residual, information = self._by_row(coefficients[1:] @ block + coefficients[0], rows)
            return np.append(residual.sum(), block @ residual), _cross_products(block, np.sqrt(information))

        return Derivatives(*_added(in_blocks(sums, len(self.weight))))

    def gradient(self, names: Sequence[str], coefficients: Floats) -> Floats:
        """The cheap part of the derivatives."""
        slopes = self._for_every_column(names, coefficients)

        def sums(rows: slice) -> Floats:
            block = self.columns.T[:, rows]
            residual, _ = self._by_row(slopes @ block + coefficients[0], rows)
            return np.append(residual.sum(), block @ residual)

        return np.sum(in_blocks(sums, len(self.weight)), axis=0)[self.places(names)]

    def sandwich(self, names: Sequence[str], coefficients: Floats) -> Sandwich:
        slopes, residuals = self._for_every_column(names, coefficients), np.empty(len(self.weight))

        def sums(rows: slice) -> list[Floats]:
            block = self.columns.T[:, rows]
            residual, information = self._by_row(slopes @ block + coefficients[0], rows)
            residuals[rows] = residual
            found = [
                np.append(residual.sum(), block @ residual),
                _cross_products(block, np.sqrt(information)),
            ]
            return [*found, _cross_products(block, residual)] if self.clusters is None else found

        found = _added(in_blocks(sums, len(self.weight)))
        if (clusters := self.clusters) is None:
            return Sandwich(*found)
        columns = [1.0, *self.columns.T]
        by_cluster = np.array(
            each_of(lambda each: np.bincount(clusters, each * residuals), columns, len(clusters))
        )
        return Sandwich(found[0], found[1], by_cluster @ by_cluster.T)

    def tolerances(self, names: Sequence[str]) -> Floats:
        positions = self._positions(names)
        return _tolerances(self._scatter[np.ix_(positions, positions)])

    def test(self, name: str, chi_square: float) -> tuple[float, float]:
        """The p-value, and a second key that orders those too small to tell apart."""
        freedom = self.degrees_of_freedom[self.names.index(name)]
        return p_value(chi_square, freedom), float(freedom - chi_square)

    def _positions(self, names: Sequence[str]) -> list[int]:
        return [self.names.index(name) for name in names]

    def _for_every_column(self, names: Sequence[str], coefficients: Floats) -> Floats:
        slopes = np.zeros(len(self.names))
        slopes[self._positions(names)] = coefficients[1:]
        return slopes

    def _by_row(self, index: Floats, rows: slice) -> tuple[Floats, Floats]:
        """Each row's weighted score and information."""
        score, information = score_and_information(index, self.is_bad[rows], self.link)
        return self.weight[rows] * score, self.weight[rows] * information

    @cached_property
    def _reach(self) -> Floats:
        return np.append(1, np.maximum(self.columns.max(axis=0), -self.columns.min(axis=0)))

    @cached_property
    def _scatter(self) -> Floats:
        return _scatter(self.columns, self.weight)


def tolerances(columns: Floats, weight: Floats) -> Floats:
    """The share of each column's variance that the others do not explain."""
    return _tolerances(_scatter(columns, weight))


def _tolerances(scatter: Floats) -> Floats:
    return 1 / (np.diag(scatter) * np.diag(np.linalg.inv(scatter)))


def _scatter(columns: Floats, weight: Floats) -> Floats:
    """Weighted sums of squares and products about the means."""
    means = weight @ columns / weight.sum()
    parts = in_blocks(
        lambda rows: _cross_products((columns[rows] - means).T, np.sqrt(weight[rows])), len(weight)
    )
    return np.sum(parts, axis=0)[1:, 1:]


def _cross_products(block: Floats, factor: Floats) -> Floats:
    """Of a constant and the block's lines, after each is multiplied by `factor`."""
    scaled = np.empty((len(block) + 1, len(factor)))
    scaled[0] = factor
    np.multiply(block, factor, out=scaled[1:])
    return np.dot(scaled, scaled.T)


def _added(parts: Sequence[Sequence[Any]]) -> list[Floats]:
    return [np.sum(each, axis=0) for each in zip(*parts, strict=True)]
