"""Boosted trees as they are stored and scored, with no need of the library that grew them."""

from collections.abc import Sequence
from typing import Any, ClassVar, Literal, NoReturn, Self

import numpy as np
from pydantic import model_validator

from monitoring.errors import SettingsError
from monitoring.models.binning.bins import Binning, Stored
from monitoring.models.binning.woe import Floats
from monitoring.models.model import Model
from monitoring.models.scorecard.links import pd_of
from monitoring.models.scorecard.model import SCORE_DECIMALS
from monitoring.models.sql import ColumnSql
from monitoring.settings import Scale


class Feature(Binning):
    """One column for the trees: the code of a value's bin or, without `codes`, the number itself.

    A number that falls in one of the bins counts as missing.
    """

    codes: tuple[float, ...] = ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.codes) != len(self.bins) if self.codes else not self.numeric:
            raise ValueError(f'"{self.name}" needs a code for each of its bins')
        return self

    def column(self, values: Any) -> Floats:
        if self.codes:
            return np.array([*self.codes, np.nan])[self.positions(values)]
        return np.where(self.positions(values) < 0, np.asarray(values, dtype=float), np.nan)


class Tree(Stored):
    """Nodes in parallel lists, the root first. A leaf has no `left`, and its `value` adds to the log-odds of bad.

    Elsewhere `value` is the highest that goes left, and None sends all but missing values that way.
    """

    feature: tuple[int, ...]
    value: tuple[float | None, ...]
    missing_left: tuple[bool, ...]
    left: tuple[int, ...]
    right: tuple[int, ...]

    @model_validator(mode="after")
    def _check(self) -> Self:
        size = len(self.value)
        if not size or {len(each) for each in (self.feature, self.missing_left, self.left, self.right)} != {
            size
        }:
            raise ValueError("a tree's lists must be of one length")
        for node, children in enumerate(zip(self.left, self.right, strict=True)):
            if children[0] and not all(node < child < size for child in children):
                raise ValueError("a tree's nodes must lead on to later nodes")
        reached = [child for pair in zip(self.left, self.right, strict=True) if pair[0] for child in pair]
        if len(set(reached)) < len(reached):
            raise ValueError("a tree's branches must not meet again")
        return self

    def add_to(self, total: Floats, columns: list[Floats]) -> None:
        waiting = [(0, np.arange(len(total)))]
        while waiting:
            node, rows = waiting.pop()
            value = self.value[node]
            if not self.left[node]:
                total[rows] += value or 0
                continue
            found, limit = columns[self.feature[node]][rows], np.inf if value is None else value
            goes_left = ~(found > limit) if self.missing_left[node] else found <= limit
            waiting += [(self.left[node], rows[goes_left]), (self.right[node], rows[~goes_left])]


class BoostedTrees(Model):
    """A benchmark of what a scorecard leaves out. Its scores are on a logit scorecard's scale."""

    section: ClassVar[str] = "boosted_trees"

    kind: Literal["boosted trees"] = "boosted trees"
    family: str = "boosting"
    features: tuple[Feature, ...]
    intercept: float
    trees: tuple[Tree, ...]
    scale: Scale = Scale()

    @model_validator(mode="after")
    def _check(self) -> Self:
        used = {at for tree in self.trees for at, left in zip(tree.feature, tree.left, strict=True) if left}
        if not self.features or not used <= set(range(len(self.features))):
            raise ValueError("the trees must split on features that the model lists")
        if any(self.inputs[each.name] != each.numeric for each in self.features):
            raise ValueError("a column cannot be both a number and a category")
        return self

    @property
    def higher_is(self) -> str:
        return "safer"

    @property
    def inputs(self) -> dict[str, bool]:
        return {each.name: each.numeric for each in self.features}

    @property
    def binnings(self) -> tuple[Binning, ...]:
        return tuple(each for each in self.features if each.codes)

    @property
    def codes(self) -> dict[str, set[float]]:
        codes: dict[str, set[float]] = {}
        for each in self.features:
            codes.setdefault(each.name, set()).update(code for bin in each.bins for code in bin.codes)
        return codes

    @property
    def amounts(self) -> dict[str, Sequence[float]]:
        nodes = (node for tree in self.trees for node in zip(tree.value, tree.left, strict=True))
        return {
            "the intercept": [self.intercept],
            "a leaf": [value or 0 for value, left in nodes if not left],
        }

    @property
    def has_sql(self) -> bool:
        return False

    def scores(self, rows: Any) -> Floats:
        columns = [each.column(rows[each.name]) for each in self.features]
        log_odds = np.full(len(rows), self.intercept)
        for tree in self.trees:
            tree.add_to(log_odds, columns)
        return np.round(self.scale.offset - self.scale.factor * log_odds, SCORE_DECIMALS)

    def pds(self, scores: Floats) -> Floats:
        return pd_of((self.scale.offset - scores) / self.scale.factor, "logit")

    def score_sql(self, column: ColumnSql) -> str:
        _refuse_sql()

    def pd_sql(self, score: str) -> str:
        _refuse_sql()


def _refuse_sql() -> NoReturn:
    raise SettingsError(
        "A boosting model is only a benchmark: it has no SQL and cannot be monitored. "
        "Fit a scorecard family, such as logit."
    )
