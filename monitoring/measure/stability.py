"""The stability figures of a result."""

import numpy as np

from monitoring.errors import UndefinedError
from monitoring.measure.distribution import Distribution, distribution_tests
from monitoring.portfolio.baseline import Baseline
from monitoring.portfolio.profile import Cell, Profile, side_by_side
from monitoring.portfolio.samples.sample import Sample
from monitoring.results import Figures
from monitoring.stats.stability import BinCounts, stability

_FIGURES = ("psi", "critical_psi", "chi_square", "degrees_of_freedom", "p_value")


def measure_stability(
    baseline: Baseline, current: Sample, scores: tuple[Distribution, Distribution], alpha: float
) -> Figures:
    """A scored sample against the baseline, for the score and every characteristic."""
    score_cells, counted = baseline.count(current)
    characteristics = {}
    for name, profile in baseline.characteristics.items():
        cells = counted[name]
        moved = shift(profile, cells, alpha)
        characteristics[name] = moved | {
            "points_shift": _points_shift(moved["bins"]) if profile.points and moved["bins"] else None,
            "in_model": profile.points is not None,
            "unmatched": sum(cell.accounts for cell in cells.values() if profile.is_unmatched(cell)),
        }
    return {
        "accounts": sum(cell.accounts for cell in score_cells.values()),
        "development_accounts": baseline.accounts,
        "score": shift(baseline.score, score_cells, alpha),
        "distribution": distribution_tests(*scores, alpha),
        "characteristics": characteristics,
    }


def _points_shift(bins: list[Figures]) -> float:
    return sum((each["share"] - each["development_share"]) * each["points"] for each in bins)


def shift(profile: Profile, current: dict[str, Cell], alpha: float) -> Figures:
    pairs = side_by_side(profile.cells, current)
    then, now = _counts([pair[0] for pair in pairs]), _counts([pair[1] for pair in pairs])
    try:
        moved = stability(then, now, alpha)
    except UndefinedError as error:
        return no_shift(str(error))
    bins = [
        {
            "bin": old.label,
            "development_accounts": old.accounts,
            "accounts": new.accounts,
            "development_share": old_share,
            "share": new_share,
            "psi": term,
            "empty": not (old.accounts and new.accounts),
            "new": not old.accounts,
            "points": profile.points_of(old),
        }
        for (old, new), old_share, new_share, term in zip(
            pairs, then.shares.tolist(), now.shares.tolist(), moved.by_bin, strict=True
        )
    ]
    test = moved.test
    figures = (moved.psi, moved.critical_psi, test.statistic, test.degrees_of_freedom, test.p_value)
    return dict(zip(_FIGURES, figures, strict=True)) | {"reason": None, "bins": bins}


def no_shift(reason: str) -> Figures:
    return dict.fromkeys(_FIGURES) | {"reason": reason, "bins": []}


def _counts(cells: list[Cell]) -> BinCounts:
    weights = np.array([cell.weight for cell in cells], dtype=float)
    return BinCounts(weights, sum(cell.accounts for cell in cells), sum(cell.weight_sq for cell in cells))
