"""Stepwise selection among weight-of-evidence columns, by sandwich score and Wald tests."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from monitoring.errors import FitError
from monitoring.models.binning.woe import Floats
from monitoring.models.families.regression.design import Derivatives, Design, Sandwich
from monitoring.models.fit_statistics import SelectionStep
from monitoring.models.scorecard.links import index_of
from monitoring.models.scorecard.terms import REDUNDANT

LEVEL = 0.10
MAX_ITERATIONS = 30
# In units of the index. After a move this small, the information is not worked out afresh.
SMALL_MOVE = 2e-3
PRECISION = 1e-9


@dataclass
class Selection:
    """`coefficients` are on the link's index of bad: the constant's, then one for each of `chosen`."""

    coefficients: Floats
    # At those coefficients. Every test is worked out from it.
    sandwich: Sandwich
    chosen: list[str] = field(default_factory=list)
    dropped: dict[str, str] = field(default_factory=dict)
    steps: list[SelectionStep] = field(default_factory=list)


def select(
    design: Design, level: float = LEVEL, forced: Sequence[str] = (), min_tolerance: float = 0
) -> Selection:
    """Add the most significant column, remove any that it makes insignificant, and repeat.

    None enters twice. Those that are `forced` enter first and stay, whatever their sign or significance.
    """
    bad_rate = float(np.average(design.is_bad, weights=design.weight))
    constant = np.array([index_of(bad_rate, design.link)])
    selection = Selection(constant, design.sandwich([], constant))
    for name in dict.fromkeys(forced):
        _force(design, selection, name)
    while _enter(design, selection, level, forced, min_tolerance):
        while _remove(design, selection, level, forced):
            pass
    return selection


def _force(design: Design, selection: Selection, name: str) -> None:
    (z,) = score_tests(design, selection, [name])
    if not z or not _add(design, selection, name):
        fault = "the fit does not converge" if z else "its bins do not differ in risk, or it repeats another"
        raise FitError(f'"{name}" cannot be forced in: {fault}. Fix its bins, or take it out of force_in.')
    selection.steps.append(
        SelectionStep(action="forced", characteristic=name, p_value=design.test(name, z**2)[0])
    )


def _lowest_tolerance(design: Design, names: Sequence[str], forced: Sequence[str]) -> float:
    found = design.tolerances(names)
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
    best = min(tests[name] for name in eligible)
    # Of columns that repeat each other, only rounding would favour a later one.
    name = next(name for name in eligible if np.allclose(tests[name], best, rtol=1e-9, atol=0))
    if (
        min_tolerance
        and (low := _lowest_tolerance(design, [*selection.chosen, name], forced)) < min_tolerance
    ):
        selection.dropped[name] = f"With it, a tolerance would fall to {low:.2f}, below {min_tolerance:.2f}."
        return True
    if not _add(design, selection, name):
        selection.dropped[name] = (
            "With it, some accounts' outcomes are certain and the fit does not converge."
        )
    else:
        selection.steps.append(SelectionStep(action="entered", characteristic=name, p_value=tests[name][0]))
    return True


def _why_left_out(z: float, p: float, level: float) -> str:
    if z == 0:
        return "It repeats what is already in the model."
    if p < level:
        return "It would have the wrong sign beside the others."
    return f"It adds nothing significant (p = {p:.2f})."


def _remove(design: Design, selection: Selection, level: float, forced: Sequence[str]) -> bool:
    wald = selection.coefficients / selection.sandwich.of(design.places(selection.chosen)).errors
    tests = zip(selection.chosen, wald[1:], strict=True)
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
    selection.steps.append(SelectionStep(action="removed", characteristic=name, p_value=p_values[name]))
    start = np.delete(selection.coefficients, selection.chosen.index(name) + 1)
    selection.chosen.remove(name)
    coefficients = _newton(design, selection.chosen, start, design.derivatives(selection.chosen, start))
    if coefficients is None:
        raise FitError(f'The fit did not converge after "{name}" was removed. Use more cohorts.')
    _settle(design, selection, coefficients)
    return True


def _add(design: Design, selection: Selection, name: str) -> bool:
    """Refit with one more column, unless that does not converge."""
    names, start = [*selection.chosen, name], np.append(selection.coefficients, 0)
    coefficients = _newton(design, names, start, selection.sandwich.of(design.places(names)))
    if coefficients is None:
        return False
    selection.chosen = names
    _settle(design, selection, coefficients)
    return True


def _settle(design: Design, selection: Selection, coefficients: Floats) -> None:
    """The sandwich gives one more Newton step for nothing, which puts the last digits right."""
    selection.sandwich = design.sandwich(selection.chosen, coefficients)
    inside = selection.sandwich.of(design.places(selection.chosen))
    selection.coefficients = coefficients + np.linalg.solve(inside.information, inside.gradient)


def score_tests(design: Design, selection: Selection, names: Sequence[str]) -> Floats:
    """The signed root of each column's score statistic, were it added. Zero for a redundant column."""
    sandwich, size = (
        selection.sandwich.of(design.places([*selection.chosen, *names])),
        len(selection.coefficients),
    )
    explained = np.linalg.solve(sandwich.information[:size, :size], sandwich.information[:size, size:])
    # What is new in each column, as a mix of all of them.
    new = np.vstack([-explained, np.eye(len(names))])
    information, variance = (
        (new * (each @ new)).sum(axis=0) for each in (sandwich.information, sandwich.variance)
    )
    useful = information > REDUNDANT * np.diag(sandwich.information)[size:]
    return np.where(useful, sandwich.gradient @ new / np.sqrt(np.where(useful, variance, 1)), 0)


def _newton(
    design: Design, names: Sequence[str], coefficients: Floats, derivatives: Derivatives
) -> Floats | None:
    """The maximum-likelihood coefficients, from a start with these derivatives. None if they run off to infinity."""
    moved = 0.0
    for _ in range(MAX_ITERATIONS):
        try:
            step = np.linalg.solve(derivatives.information, derivatives.gradient).astype(float)
        except np.linalg.LinAlgError:
            break
        largest = design.max_index(names, step)
        # The error that a step leaves is about its size times how far its information is out of date.
        if largest * (largest + moved) < PRECISION:
            return coefficients + step
        # A full step overshoots for a small bin of high risk, so no index moves by more than two.
        if largest > 2:
            step *= min(1, 2 / np.abs(design.index(names, step)).max())
        coefficients = coefficients + step
        if not moved and largest < SMALL_MOVE:
            derivatives, moved = (
                Derivatives(design.gradient(names, coefficients), derivatives.information),
                largest,
            )
        else:
            derivatives, moved = design.derivatives(names, coefficients), 0
    refuse_separation(names, design.index(names, coefficients), design.is_bad)
    return None


def refuse_separation(names: Sequence[str], index: Floats, is_bad: NDArray[np.bool_]) -> None:
    if index[is_bad].min() > index[~is_bad].max():
        listed = ", ".join(f'"{name}"' for name in sorted(names))
        raise FitError(
            f"Together, {listed} separate the goods from the bads completely, so no model can be estimated. "
            "Leave out any that records the outcome, or use more cohorts."
        )
