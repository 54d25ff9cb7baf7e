"""The posterior of a probit or logit under a normal prior, and its Laplace approximation."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from monitoring.errors import FitError
from monitoring.models.binning.woe import Floats
from monitoring.models.scorecard.links import Link, log_probability

MAX_ITERATIONS = 100


def derivatives(link: Link, index: Floats) -> tuple[Floats, Floats]:
    """The slope of the log probability, and minus its second derivative."""
    if link == "logit":
        slope = 1 / (1 + np.exp(np.minimum(index, 700)))
        return slope, slope * (1 - slope)
    slope = np.exp(-(index**2) / 2 - log_probability(link, index)) / np.sqrt(2 * np.pi)
    return slope, slope * (slope + index)


@dataclass(frozen=True)
class Normal:
    mean: Floats
    precision: Floats

    @property
    def covariance(self) -> Floats:
        return np.linalg.inv(self.precision).astype(float)

    def distance(self, points: Floats) -> Floats:
        """The squared Mahalanobis distance of each row from the mean."""
        away = points - self.mean
        return ((away @ self.precision) * away).sum(axis=-1)


@dataclass(frozen=True)
class Likelihood:
    """Each line of `signed` stands for `rows` accounts, with the sum of their weights and of their squares.

    A good's inputs are negated. Both links are symmetric, so every account then has the same formula.
    """

    link: Link
    signed: Floats
    rows: NDArray[np.intp]
    weight: Floats
    squared_weight: Floats
    is_weighted: bool

    @classmethod
    def of(cls, link: Link, matrix: Floats, is_bad: NDArray[np.bool_], weight: Floats) -> "Likelihood":
        """`matrix` includes the constant. The weights are scaled to be as sure of the bad rate as the rows are.

        Scaling them to average one would make 25 bads count as three where the goods are a sample.
        """
        is_weighted = bool(np.ptp(weight) > 1e-9 * weight.max())
        if is_weighted:
            weight = weight / weight.max()
            rate = np.average(is_bad, weights=weight)
            weight = weight * weight.sum() * rate * (1 - rate) / ((weight * (is_bad - rate)) ** 2).sum()
        else:
            weight = np.ones(len(weight))
        signed = np.where(is_bad, 1.0, -1.0)[:, None] * matrix
        return cls(link, signed, np.ones(len(weight), dtype=np.intp), weight, weight**2, is_weighted)

    def collapsed(self) -> "Likelihood":
        """The same likelihood with one line for identical accounts, in an order that the rows' cannot affect."""
        order = np.lexsort(self.signed.T)
        signed = self.signed[order]
        starts = np.flatnonzero(np.append(True, (signed[1:] != signed[:-1]).any(axis=1)))
        return replace(
            self,
            signed=np.asfortranarray(signed[starts]),
            rows=np.add.reduceat(self.rows[order], starts),
            weight=np.add.reduceat(self.weight[order], starts),
            squared_weight=np.add.reduceat(self.squared_weight[order], starts),
        )

    def to_power(self, power: float) -> "Likelihood":
        """As if there were `power` times as many accounts."""
        return replace(self, weight=self.weight * power, squared_weight=self.squared_weight * power)

    def log_probabilities(self, coefficients: Floats) -> Floats:
        return log_probability(self.link, coefficients @ self.signed.T)

    def gradient_and_information(self, coefficients: Floats, weight: Floats) -> tuple[Floats, Floats]:
        slope, curvature = derivatives(self.link, self.signed @ coefficients)
        return (weight * slope) @ self.signed, (self.signed.T * (weight * curvature)) @ self.signed


@dataclass(frozen=True)
class Posterior:
    likelihood: Likelihood
    prior: Normal

    def log_density(self, coefficients: Floats) -> Floats:
        """Up to a constant, for one vector of coefficients or for each row of several."""
        fit = self.likelihood.log_probabilities(coefficients) @ self.likelihood.weight
        return fit - self.prior.distance(coefficients) / 2

    def gradients(self, coefficients: Floats) -> Floats:
        """Of the log density, at each row of coefficients."""
        likelihood = self.likelihood
        slope, _ = derivatives(likelihood.link, coefficients @ likelihood.signed.T)
        pull = (coefficients - self.prior.mean) @ self.prior.precision
        return (slope * likelihood.weight) @ likelihood.signed - pull

    def laplace(self, start: Floats | None = None) -> Normal:
        """The normal with the posterior's mode and its curvature there, by Newton's method."""
        mode = np.zeros(len(self.prior.mean)) if start is None else start
        height = self.log_density(mode)
        for _ in range(MAX_ITERATIONS):
            gradient, information = self.likelihood.gradient_and_information(mode, self.likelihood.weight)
            gradient -= self.prior.precision @ (mode - self.prior.mean)
            precision = information + self.prior.precision
            step = np.linalg.solve(precision, gradient)
            if step @ gradient < 1e-6:
                return Normal(mode + step, precision)
            while (higher := self.log_density(mode + step)) < height:
                step /= 2
            mode, height = mode + step, higher
        raise FitError(
            "The posterior's mode was not found. Leave out any characteristic with extreme values."
        )

    def sandwich(self, laplace: Normal) -> Floats:
        """A matrix that stretches rows of distances from the centre to the spread that sampled rows support.

        It turns the covariance A^-1 into A^-1 (J + P) A^-1, where J is the variance of the weighted score and
        P the prior's precision. Equal weights give a true posterior, which is left alone.
        """
        likelihood = self.likelihood
        if not likelihood.is_weighted:
            return np.eye(len(laplace.mean))
        slope, _ = derivatives(likelihood.link, likelihood.signed @ laplace.mean)
        meat = (likelihood.signed.T * (likelihood.squared_weight * slope**2)) @ likelihood.signed
        root = np.linalg.cholesky(laplace.precision)
        whiten = np.linalg.inv(root)
        values, vectors = np.linalg.eigh(whiten @ (meat + self.prior.precision) @ whiten.T)
        return root @ (vectors * np.sqrt(values.clip(0))) @ vectors.T @ whiten

    def approximation(self, laplace: Normal) -> Normal:
        """The Laplace approximation with the sandwich's spread."""
        stretch = self.sandwich(laplace)
        return Normal(laplace.mean, np.linalg.inv(stretch.T @ laplace.covariance @ stretch).astype(float))
