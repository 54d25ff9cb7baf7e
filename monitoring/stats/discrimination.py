"""How well a score ranks: Gini with DeLong's variance, KS, and the tests between two Ginis."""

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from monitoring.errors import UndefinedError
from monitoring.stats.significance import interval, upper_tail

Floats = NDArray[np.float64]
Curve = list[tuple[float, float]]

ROC_POINTS = 101


@dataclass(frozen=True)
class ScoreCounts:
    """Cells of accounts that share a score and an outcome, in any order. A higher `risk` is riskier."""

    risk: Floats
    is_bad: NDArray[np.bool_]
    rows: NDArray[np.int64]
    weight: Floats
    weight_sq: Floats

    @classmethod
    def of_rows(cls, risk: Any, is_bad: Any, weight: Any = None) -> "ScoreCounts":
        """One cell an account."""
        weights = np.ones(len(risk)) if weight is None else np.asarray(weight, dtype=float)
        ones = np.ones(len(risk), dtype=np.int64)
        return cls(np.asarray(risk, dtype=float), np.asarray(is_bad, dtype=bool), ones, weights, weights**2)

    def take(self, chosen: NDArray[np.bool_]) -> "ScoreCounts":
        return ScoreCounts(*(getattr(self, field.name)[chosen] for field in fields(self)))

    @property
    def accounts(self) -> int:
        return int(self.rows.sum())

    @property
    def bads(self) -> int:
        return int(self.rows[self.is_bad].sum())


@dataclass(frozen=True)
class Estimate:
    """A Gini, or the difference between two, with its sampling variance."""

    value: float
    variance: float


@dataclass(frozen=True)
class Discrimination:
    gini: Estimate
    ks: float

    @property
    def auc(self) -> float:
        return (self.gini.value + 1) / 2

    @property
    def interval(self) -> tuple[float, float]:
        return interval(self.gini.value, self.gini.variance, limit=1)


def discrimination(counts: ScoreCounts) -> Discrimination:
    """Exact Gini and KS. Tied scores are one step, so the order of the rows does not matter."""
    step, goods, bads = _steps(counts)
    ks = float(np.abs(np.cumsum(goods) - np.cumsum(bads)).max())
    return Discrimination(_gini(counts, _placements(counts, step, goods, bads)), min(ks, 1.0))


def point_gini(counts: ScoreCounts) -> float:
    """Gini alone, which unlike its variance needs only one good and one bad."""
    return expected_gini(counts.risk, counts.is_bad.astype(float), counts.weight)


def paired_gain(counts: ScoreCounts, other_risk: Floats) -> Estimate:
    """The Gini of `other_risk` less that of `counts.risk`, on the same accounts."""
    other = replace(counts, risk=other_risk)
    return _gini(counts, _placements(other, *_steps(other)) - _placements(counts, *_steps(counts)))


def fall_p_value(development: Estimate, current: Estimate) -> float:
    """One-sided test that Gini has fallen, between independent samples."""
    return upper_tail(development.value - current.value, development.variance + current.variance)


def roc_curve(counts: ScoreCounts, max_points: int = ROC_POINTS) -> Curve:
    """Shares of goods and of bads rejected as the cut-off moves from the riskiest score, thinned to draw."""
    _, goods, bads = _steps(counts)
    return thinned_roc([(goods[::-1], bads[::-1])], max_points)


def thinned_roc(pages: Iterable[tuple[Floats, Floats]], max_points: int = ROC_POINTS) -> Curve:
    """From the shares of goods and of bads at each score, riskiest first, a page at a time."""
    curve, marks, reached = [(0.0, 0.0)], np.linspace(0, 2, max_points)[1:], (np.zeros(1), np.zeros(1))
    ends_on_a_point = True
    for page in pages:
        x, y = (np.cumsum(np.concatenate(pair))[1:].clip(max=1) for pair in zip(reached, page, strict=True))
        reached, places = (x[-1:], y[-1:]), np.searchsorted(x + y, marks)
        kept, marks = np.unique(places[places < len(x)]), marks[places == len(x)]
        curve += zip(x[kept].tolist(), y[kept].tolist(), strict=True)
        ends_on_a_point = len(x) - 1 in kept
    # Rounding can leave the last score just short of the last mark.
    return (
        [*curve, (float(reached[0][0]), float(reached[1][0]))]
        if len(marks) and not ends_on_a_point
        else curve
    )


def cap_curve(roc: Curve, bad_rate: float) -> Curve:
    """The same cut-offs as shares of all accounts and of bads."""
    return [(goods * (1 - bad_rate) + bads * bad_rate, bads) for goods, bads in roc]


def expected_gini(risk: Floats, pds: Floats, weight: Floats) -> float:
    """The Gini of a ranking if every PD in it were right."""
    _, step = np.unique(risk, return_inverse=True)
    goods, bads = np.bincount(step, weight * (1 - pds)), np.bincount(step, weight * pds)
    if not goods.sum() or not bads.sum():
        raise UndefinedError("no PDs")
    return float(bads @ (2 * np.cumsum(goods) - goods) / goods.sum() / bads.sum() - 1)


def ks_reading(ks: float) -> str:
    """Halim and Humira's words for it."""
    readings = {0.15: "not useful", 0.20: "poor, to be evaluated", 0.28: "poor but useful", 0.35: "average"}
    return next(
        (words for limit, words in readings.items() if ks < limit), "high" if ks <= 0.45 else "very high"
    )


def _steps(counts: ScoreCounts) -> tuple[NDArray[np.intp], Floats, Floats]:
    """Each cell's step, and the shares of goods and of bads at each step, safest first."""
    for kind, rows in (("bad", counts.bads), ("good", counts.accounts - counts.bads)):
        if rows < 2:
            raise UndefinedError(f"only one {kind}" if rows else f"no {kind}s")
    _, step = np.unique(counts.risk, return_inverse=True)
    goods = np.bincount(step, counts.weight * ~counts.is_bad)
    bads = np.bincount(step, counts.weight * counts.is_bad)
    return step, goods / goods.sum(), bads / bads.sum()


def _placements(counts: ScoreCounts, step: NDArray[np.intp], goods: Floats, bads: Floats) -> Floats:
    """For each cell, the share of the other class that it outranks correctly, less the share wrongly."""
    of_a_bad = 2 * np.cumsum(goods) - goods - 1
    of_a_good = 1 - 2 * np.cumsum(bads) + bads
    return np.where(counts.is_bad, of_a_bad[step], of_a_good[step])


def _gini(counts: ScoreCounts, placements: Floats) -> Estimate:
    """DeLong's estimate in sandwich form: with equal weights it is his, and their scale cancels."""
    value = float(np.average(placements[counts.is_bad], weights=counts.weight[counts.is_bad]))
    variance = 0.0
    for side in (counts.is_bad, ~counts.is_bad):
        rows = counts.rows[side].sum()
        spread = np.sum(counts.weight_sq[side] * (placements[side] - value) ** 2)
        variance += float(rows / (rows - 1) * spread / counts.weight[side].sum() ** 2)
    return Estimate(value, variance)
