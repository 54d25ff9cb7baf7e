"""The final estimate of a logit or probit, by statsmodels: the figures that a validator reads."""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from monitoring.errors import FitError
from monitoring.models.binning.woe import Floats
from monitoring.models.families.regression.design import Design
from monitoring.models.fit_statistics import Coefficient
from monitoring.models.parallel import each_of
from monitoring.models.scorecard.links import Link, index_of, log_probability

# statsmodels works from probabilities, which it clips, so it goes wrong for an outcome that is less likely than
# this, and for an index whose probability rounds to one.
MIN_PROBABILITY, MAX_INDEX = 1e-8, 30


@dataclass(frozen=True)
class RegressionEstimate:
    """A logit or probit of bad. `errors` are sandwich errors; `information_errors` hold only for equal weights."""

    coefficients: Floats
    errors: Floats
    information_errors: Floats
    log_likelihood: float
    null_log_likelihood: float

    @property
    def pseudo_r_squared(self) -> float:
        """McFadden's."""
        return 1 - self.log_likelihood / self.null_log_likelihood

    def terms(self) -> list[Coefficient]:
        return [
            Coefficient(coefficient=coefficient, standard_error=error, z=coefficient / error)
            for coefficient, error in zip(self.coefficients, self.errors, strict=True)
        ]


def estimate_regression(
    matrix: Floats,
    is_bad: NDArray[np.bool_],
    weight: Floats,
    start: Floats | None = None,
    link: Link = "logit",
    clusters: NDArray[np.intp] | None = None,
) -> RegressionEstimate:
    """`matrix` includes the constant. From a `start` that has converged already, it takes one Newton step."""
    from statsmodels.genmod.families import Binomial, links
    from statsmodels.tools.sm_exceptions import ConvergenceWarning, PerfectSeparationWarning

    from monitoring.models.families.regression.glm import LargeGLM

    weight = weight / weight.mean()
    family = Binomial(links.Logit() if link == "logit" else links.Probit())
    model = LargeGLM(is_bad.astype(float), matrix, family=family, var_weights=weight, hasconst=True)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", ConvergenceWarning)
            warnings.simplefilter("error", PerfectSeparationWarning)
            fitted = model.fit(start_params=start, method="newton", max_start_irls=0, disp=False)
    except (ConvergenceWarning, PerfectSeparationWarning, np.linalg.LinAlgError) as error:
        raise FitError(
            f"The {link} did not converge. Leave out any characteristic that records the outcome or repeats "
            "another, or use more cohorts."
        ) from error
    bread, scores = fitted.cov_params(), model.score_factor(fitted.params)
    # statsmodels' own robust errors do not support these weights, so its scores are summed here.
    meat = model.cross_products(scores**2) if clusters is None else _clustered(matrix, scores, clusters)
    errors = np.sqrt(np.diag(bread @ meat @ bread))
    null = family.loglike(model.endog, np.average(is_bad, weights=weight), var_weights=weight)
    return RegressionEstimate(fitted.params, errors, fitted.bse, float(fitted.llf), float(null))


def is_far_in_a_tail(index: Floats, is_bad: NDArray[np.bool_], link: Link) -> bool:
    """Whether any row is beyond what statsmodels computes exactly. It takes outcomes that are nearly separated."""
    least_likely = np.where(is_bad, index, -index).min()
    return bool(least_likely < index_of(MIN_PROBABILITY, link) or np.abs(index).max() > MAX_INDEX)


def tail_estimate(
    matrix: Floats,
    is_bad: NDArray[np.bool_],
    weight: Floats,
    coefficients: Floats,
    link: Link,
    clusters: NDArray[np.intp] | None,
) -> RegressionEstimate:
    """The same figures for `coefficients` that have converged, by the selection's arithmetic, which is in logs."""
    weight, names = weight / weight.mean(), [str(i) for i in range(1, len(coefficients))]
    design = Design(names, [1] * len(names), matrix[:, 1:], is_bad, weight, link, clusters)
    sandwich = design.sandwich(names, coefficients)
    fitted, null = (
        float(weight @ log_probability(link, np.where(is_bad, index, -index)))
        for index in (matrix @ coefficients, index_of(float(np.average(is_bad, weights=weight)), link))
    )
    information_errors = np.sqrt(np.diag(np.linalg.inv(sandwich.information)))
    return RegressionEstimate(coefficients, sandwich.errors, information_errors, fitted, null)


def _clustered(matrix: Floats, scores: Floats, clusters: NDArray[np.intp]) -> Floats:
    """The variance of the gradient, where rows in one cluster may move together."""
    sums = np.array(
        each_of(lambda column: np.bincount(clusters, column * scores), list(matrix.T), len(scores))
    )
    return sums @ sums.T
