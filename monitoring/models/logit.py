"""The weight-of-evidence stepwise logit."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits  # type: ignore[import-untyped, unused-ignore]

from monitoring.errors import FitError
from monitoring.models.coding import UNSEEN_RULE, Coded, CodedSet, code_training_set
from monitoring.models.points import to_scorecard
from monitoring.models.scorecard import DEFAULT_SCALE
from monitoring.models.stepwise import LEVEL, Design, refuse_separation, select
from monitoring.models.training import Fit, Recipe, TrainingSet
from monitoring.models.woe import Floats
from monitoring.settings import Scale

LOW_TOLERANCE = 0.80


@dataclass(frozen=True)
class Estimate:
    """A logit of bad. `errors` are sandwich errors; `information_errors` hold only for equal weights."""

    coefficients: Floats
    errors: Floats
    information_errors: Floats
    log_likelihood: float
    null_log_likelihood: float


def fit_logit(training: TrainingSet, scale: Scale = DEFAULT_SCALE) -> Fit:
    """Bin, code, select and fit, and turn the result into points."""
    # On matrices this narrow, more threads only wait for each other, and their number changes the last bits.
    with threadpool_limits(limits=1, user_api="blas"):
        return _fit(code_training_set(training), scale)


def fit(training: TrainingSet, recipe: Recipe) -> Fit:
    return fit_logit(training, recipe.scale)


def _fit(coded: CodedSet, scale: Scale) -> Fit:
    design = _design(coded)
    selection = select(design)
    if not selection.chosen:
        raise FitError(
            f"No characteristic predicts the outcome at the {LEVEL:.0%} level, among {len(coded.is_bad):,} "
            f"accounts with {coded.is_bad.sum():,} bads. Use more cohorts or other characteristics."
        )
    by_name = {each.name: each for each in coded.characteristics}
    chosen = [by_name[name] for name in selection.chosen]
    matrix = design.matrix(selection.chosen)
    refuse_separation(selection.chosen, matrix[: len(coded.is_bad)] @ selection.coefficients, coded.is_bad)
    estimate = estimate_logit(matrix, design.is_bad, design.weight, selection.coefficients)
    dropped = coded.unusable | selection.dropped
    statistics = {
        "accounts": len(coded.is_bad),
        "bads": int(coded.is_bad.sum()),
        "intercept": _term(estimate, 0),
        "coefficients": _coefficients(chosen, estimate, tolerances(matrix[:, 1:], design.weight)),
        "log_likelihood": estimate.log_likelihood,
        "null_log_likelihood": estimate.null_log_likelihood,
        "pseudo_r_squared": 1 - estimate.log_likelihood / estimate.null_log_likelihood,
        "steps": selection.steps,
        "dropped": {name: dropped[name] for name in by_name if name in dropped},
        "binning": {name: each.table() for name, each in by_name.items()},
        "unseen_values": UNSEEN_RULE,
    }
    return Fit(to_scorecard("logit", chosen, estimate.coefficients, scale), statistics)


def estimate_logit(
    matrix: Floats, is_bad: NDArray[np.bool_], weight: Floats, start: Floats | None = None
) -> Estimate:
    """Fit by statsmodels. `matrix` includes the constant."""
    from statsmodels.genmod.families import Binomial
    from statsmodels.genmod.generalized_linear_model import GLM
    from statsmodels.tools.sm_exceptions import ConvergenceWarning, PerfectSeparationWarning

    weight = weight / weight.mean()
    model = GLM(is_bad.astype(float), matrix, family=Binomial(), var_weights=weight, hasconst=True)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", ConvergenceWarning)
            warnings.simplefilter("error", PerfectSeparationWarning)
            fitted = model.fit(start_params=start, method="newton", max_start_irls=0, disp=False)
    except (ConvergenceWarning, PerfectSeparationWarning, np.linalg.LinAlgError) as error:
        raise FitError(
            "The logit did not converge. Leave out any characteristic that records the outcome or repeats "
            "another, or use more cohorts."
        ) from error
    bread = np.linalg.inv(-model.hessian(fitted.params))
    influence = model.score_obs(fitted.params) @ bread
    bad_rate = np.average(is_bad, weights=weight)
    null = len(weight) * (bad_rate * np.log(bad_rate) + (1 - bad_rate) * np.log1p(-bad_rate))
    errors = np.sqrt((influence**2).sum(axis=0))
    return Estimate(fitted.params, errors, np.sqrt(np.diag(bread)), float(fitted.llf), float(null))


def tolerances(columns: Floats, weight: Floats) -> Floats:
    """The share of each column's variance that the others do not explain."""
    covariance = np.atleast_2d(np.cov(columns, rowvar=False, aweights=weight))
    return 1 / (np.diag(covariance) * np.diag(np.linalg.inv(covariance)))


def _design(coded: CodedSet) -> Design:
    candidates = coded.candidates
    columns = np.array([each.column for each in candidates]).reshape(-1, len(coded.weight)).T
    added_rows, added_outcomes, added_weights = [], [], []
    for each in candidates:
        for position, outcome in _separating_bins(each):
            # Half an average account of the outcome that the bin lacks keeps the coefficient finite.
            inside = each.positions == position
            added_rows.append(np.average(columns[inside], axis=0, weights=coded.weight[inside]))
            added_outcomes.append(outcome)
            added_weights.append(coded.weight[coded.is_bad == outcome].mean() / 2)
    return Design(
        [each.name for each in candidates],
        [each.degrees_of_freedom for each in candidates],
        np.asfortranarray(np.vstack([columns, *added_rows])),
        np.append(coded.is_bad, np.array(added_outcomes, dtype=bool)),
        np.append(coded.weight, added_weights),
    )


def _separating_bins(coded: Coded) -> list[tuple[int, bool]]:
    """Bins of one outcome that would send the coefficient to infinity, and whether each lacks bads."""
    goods, bads = coded.counts.good_rows, coded.counts.bad_rows
    if ((goods > 0) & (bads > 0) & coded.totals.can_be_read(coded.counts)).sum() > 1:
        return []
    return [(int(i), bool(bads[i] == 0)) for i in np.flatnonzero((goods == 0) != (bads == 0))]


def _term(estimate: Estimate, position: int) -> dict[str, float]:
    coefficient, error = float(estimate.coefficients[position]), float(estimate.errors[position])
    return {"coefficient": coefficient, "standard_error": error, "z": coefficient / error}


def _coefficients(chosen: Sequence[Coded], estimate: Estimate, tolerance: Floats) -> dict[str, Any]:
    return {
        each.name: {
            **_term(estimate, i + 1),
            "degrees_of_freedom": each.degrees_of_freedom,
            "tolerance": float(tolerance[i]),
            "low_tolerance": bool(tolerance[i] < LOW_TOLERANCE),
        }
        for i, each in enumerate(chosen)
    }
