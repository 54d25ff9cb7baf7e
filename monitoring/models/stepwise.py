"""Stepwise selection among weight-of-evidence columns, by sandwich score and Wald tests."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from monitoring.errors import FitError
from monitoring.models.links import Link, index_of, score_and_information
from monitoring.models.screening import p_value
from monitoring.models.woe import Floats

LEVEL = 0.10
MAX_ITERATIONS = 30
# Below this tolerance, a column repeats those in the model.
REDUNDANT = 1e-6


@dataclass(frozen=True)
class Design:
    """One column a name, with the degrees of freedom that went into making it."""

    names: Sequence[str]
    degrees_of_freedom: Sequence[int]
    columns: Floats
    is_bad: NDArray[np.bool_]
    weight: Floats
    link: Link = "logit"
    # Numbers from zero that rows of one subject share. None where every row stands alone.
    clusters: NDArray[np.intp] | None = None

    def matrix(self, names: Sequence[str]) -> Floats:
        """A constant, then the named columns."""
        matrix = np.ones((len(self.weight), len(names) + 1), order="F")
        matrix[:, 1:] = self.columns[:, [self.names.index(name) for name in names]]
        return matrix

    def derivatives(self, index: Floats) -> tuple[Floats, Floats]:
        """Each row's weighted score and information."""
        score, information = score_and_information(index, self.is_bad, self.link)
        return self.weight * score, self.weight * information

    def test(self, name: str, chi_square: float) -> tuple[float, float]:
        """The p-value, and a second key that orders those too small to tell apart."""
        freedom = self.degrees_of_freedom[self.names.index(name)]
        return p_value(chi_square, freedom), float(freedom - chi_square)


@dataclass
class Selection:
    """`coefficients` are on the link's index of bad: the constant's, then one for each of `chosen`."""

    coefficients: Floats
    chosen: list[str] = field(default_factory=list)
    dropped: dict[str, str] = field(default_factory=dict)
    steps: list[dict[str, Any]] = field(default_factory=list)


def select(
    design: Design, level: float = LEVEL, forced: Sequence[str] = (), min_tolerance: float = 0
) -> Selection:
    """Add the most significant column, remove any that it makes idle, and repeat.

    None enters twice. Those that are `forced` enter first and stay, whatever their sign or significance.
    """
    bad_rate = float(np.average(design.is_bad, weights=design.weight))
    selection = Selection(np.array([index_of(bad_rate, design.link)]))
    for name in dict.fromkeys(forced):
        _force(design, selection, name)
    while _enter(design, selection, level, forced, min_tolerance):
        while _remove(design, selection, level, forced):
            pass
    return selection


def tolerances(columns: Floats, weight: Floats) -> Floats:
    """The share of each column's variance that the others do not explain."""
    covariance = np.atleast_2d(np.cov(columns, rowvar=False, aweights=weight))
    return 1 / (np.diag(covariance) * np.diag(np.linalg.inv(covariance)))


def sandwich_variances(influence: Floats, clusters: NDArray[np.intp] | None) -> Floats:
    """The variance of each column's sum, where rows in one cluster may move together."""
    if clusters is None:
        return np.einsum("ij,ij->j", influence, influence)
    return np.array([np.square(np.bincount(clusters, column)).sum() for column in influence.T])


def _force(design: Design, selection: Selection, name: str) -> None:
    (z,) = score_tests(design, selection, [name])
    coefficients = (
        _newton(design, [*selection.chosen, name], np.append(selection.coefficients, 0)) if z else None
    )
    if coefficients is None:
        fault = "the fit does not converge" if z else "its bins do not differ in risk, or it repeats another"
        raise FitError(f'"{name}" cannot be forced in: {fault}. Fix its bins, or take it out of force_in.')
    selection.chosen.append(name)
    selection.coefficients = coefficients
    selection.steps.append(
        {"action": "forced", "characteristic": name, "p_value": design.test(name, z**2)[0]}
    )


def _lowest_tolerance(design: Design, names: Sequence[str], forced: Sequence[str]) -> float:
    found = tolerances(design.matrix(names)[:, 1:], design.weight)
    return min(each for name, each in zip(names, found, strict=True) if name not in forced)


def _enter(
    design: Design, selection: Selection, level: float, forced: Sequence[str], min_tolerance: float
) -> bool:
    waiting = [name for name in design.names if name not in (*selection.chosen, *selection.dropped)]
    z = dict(zip(waiting, score_tests(design, selection, waiting), strict=True))
    tests = {name: design.test(name, z[name] ** 2) for name in waiting}
    eligible = [name for name in waiting if z[name] < 0 and tests[name][0] < level]
    if not eligible:
        selection.dropped |= {name: _why_left_out(z[name], tests[name][0], level) for name in waiting}
        return False
    name = min(eligible, key=tests.__getitem__)
    if (
        min_tolerance
        and (low := _lowest_tolerance(design, [*selection.chosen, name], forced)) < min_tolerance
    ):
        selection.dropped[name] = f"With it, a tolerance would fall to {low:.2f}, below {min_tolerance:.2f}."
        return True
    coefficients = _newton(design, [*selection.chosen, name], np.append(selection.coefficients, 0))
    if coefficients is None:
        selection.dropped[name] = (
            "With it, some accounts' outcomes are certain and the fit does not converge."
        )
    else:
        selection.chosen.append(name)
        selection.coefficients = coefficients
        selection.steps.append({"action": "entered", "characteristic": name, "p_value": tests[name][0]})
    return True


def _why_left_out(z: float, p: float, level: float) -> str:
    if z == 0:
        return "It repeats what is already in the model."
    if p < level:
        return "It would have the wrong sign beside the others."
    return f"It adds nothing significant (p = {p:.2f})."


def _remove(design: Design, selection: Selection, level: float, forced: Sequence[str]) -> bool:
    tests = zip(selection.chosen, _wald_tests(design, selection), strict=True)
    z = {name: each for name, each in tests if name not in forced}
    if not z:
        return False
    p_values = {name: design.test(name, z[name] ** 2)[0] for name in z}
    name = max(z, key=lambda name: (z[name] >= 0, p_values[name]))
    if z[name] < 0 and p_values[name] < level:
        return False
    selection.dropped[name] = (
        "It took the wrong sign beside the others."
        if z[name] >= 0
        else f"It entered, but is not significant in the fitted model (p = {p_values[name]:.2f})."
    )
    selection.steps.append({"action": "removed", "characteristic": name, "p_value": p_values[name]})
    start = np.delete(selection.coefficients, selection.chosen.index(name) + 1)
    selection.chosen.remove(name)
    coefficients = _newton(design, selection.chosen, start)
    if coefficients is None:
        raise FitError(f'The fit did not converge after "{name}" was removed. Use more cohorts.')
    selection.coefficients = coefficients
    return True


def score_tests(design: Design, selection: Selection, names: Sequence[str]) -> Floats:
    """The signed root of each column's score statistic, were it added. Zero for a redundant column."""
    inside, outside = design.matrix(selection.chosen), design.matrix(names)[:, 1:]
    residual, information = design.derivatives(inside @ selection.coefficients)
    weighted = inside.T * information
    new = outside - inside @ np.linalg.solve(weighted @ inside, weighted @ outside)
    variance = sandwich_variances(residual[:, None] * new, design.clusters)
    useful = information @ new**2 > REDUNDANT * (information @ outside**2)
    return np.where(useful, residual @ new / np.sqrt(np.where(useful, variance, 1)), 0)


def _wald_tests(design: Design, selection: Selection) -> Floats:
    matrix = design.matrix(selection.chosen)
    residual, information = design.derivatives(matrix @ selection.coefficients)
    bread = np.linalg.inv((matrix.T * information) @ matrix)
    variance = sandwich_variances(residual[:, None] * (matrix @ bread), design.clusters)
    return (selection.coefficients / np.sqrt(variance))[1:]


def _newton(design: Design, names: Sequence[str], coefficients: Floats) -> Floats | None:
    """The maximum-likelihood coefficients, or None if they run off to infinity."""
    matrix = design.matrix(names)
    index = matrix @ coefficients
    for _ in range(MAX_ITERATIONS):
        residual, information = design.derivatives(index)
        try:
            step = np.linalg.solve((matrix.T * information) @ matrix, matrix.T @ residual)
        except np.linalg.LinAlgError:
            break
        move = matrix @ step
        largest = np.abs(move).max()
        if largest < 1e-5:
            return coefficients + step
        # A full step overshoots for a small bin of high risk, so no index moves by more than two.
        length = min(1, 2 / largest)
        coefficients, index = coefficients + length * step, index + length * move
    refuse_separation(names, index, design.is_bad)
    return None


def refuse_separation(names: Sequence[str], index: Floats, is_bad: NDArray[np.bool_]) -> None:
    if index[is_bad].min() > index[~is_bad].max():
        listed = ", ".join(f'"{name}"' for name in sorted(names))
        raise FitError(
            f"Together, {listed} separate the goods from the bads completely, so no model can be estimated. "
            "Leave out any that records the outcome, or use more cohorts."
        )
