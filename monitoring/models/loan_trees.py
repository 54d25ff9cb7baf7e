"""A two-stage model as it is stored and scored: a tree for each loan type, and points for each loan score."""

from collections.abc import Iterator, Sequence
from typing import Any, ClassVar, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from monitoring.models.binning.bins import Bin, Binning, Stored, key_sql
from monitoring.models.binning.woe import Floats
from monitoring.models.model import Model, Speller
from monitoring.models.recalibration import scale_of
from monitoring.models.scorecard.links import logistic_sql, pd_of
from monitoring.models.sql import ColumnSql, case
from monitoring.names import category_key
from monitoring.settings import Scale
from monitoring.warehouse.sqltext import literal

LOAN_SCORES = 7


class TreeSplit(Stored):
    """Yes for a `listed` value, or for an amount from `low` and below `high`. Codes `apart` are not amounts."""

    name: str
    numeric: bool
    listed: Bin = Bin()
    low: float | None = None
    high: float | None = None
    apart: tuple[float, ...] = ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        wrong = self.listed.categories if self.numeric else self.listed.codes or self.amounts or self.apart
        if wrong or self.listed.kind != "values" or (self.listed == Bin() and not self.amounts):
            raise ValueError(f'a question on "{self.name}" needs values of its own kind')
        return self

    @property
    def amounts(self) -> Bin | None:
        is_open = self.low is None and self.high is None
        return None if is_open else Bin(kind="interval", low=self.low, high=self.high)

    def sql(self, column: ColumnSql) -> str:
        value = column(self.name, True) if self.numeric else key_sql(column(self.name, False))
        tests = [self.listed.condition_sql(value)]
        if self.amounts:
            codes = "".join(f" AND {value} <> {literal(code)}" for code in self.apart)
            tests.append(self.amounts.condition_sql(value) + codes)
        return " OR ".join(filter(None, tests))

    def answers(self, values: Any) -> NDArray[np.bool_]:
        bins = (self.listed, *([self.amounts, Bin(codes=self.apart)] if self.amounts else []))
        return np.isin(Binning(name=self.name, numeric=self.numeric, bins=bins).positions(values), (0, 1))


class Node(Stored):
    """A split with its two branches, or a leaf with its loan score."""

    # Stored models call a split by this name.
    question: TreeSplit | None = None
    yes: "Node | None" = None
    no: "Node | None" = None
    loan_score: int | None = Field(default=None, ge=1, le=LOAN_SCORES)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if {part is None for part in (self.question, self.yes, self.no)} != {self.loan_score is not None}:
            raise ValueError("a node needs a question with both branches, or else a loan score")
        return self

    def walk(self) -> Iterator["Node"]:
        """Itself, then all under yes, then all under no."""
        yield self
        for branch in filter(None, (self.yes, self.no)):
            yield from branch.walk()

    def leaves(self, rows: Any, among: NDArray[np.intp]) -> Iterator[tuple[int, NDArray[np.intp]]]:
        """Each leaf's loan score, and the positions `among` the rows that reach it."""
        if not (self.question and self.yes and self.no):
            yield self.loan_score or 0, among
            return
        is_yes = self.question.answers(rows[self.question.name].iloc[among])
        yield from self.yes.leaves(rows, among[is_yes])
        yield from self.no.leaves(rows, among[~is_yes])

    def sql(self, column: ColumnSql, points: Sequence[float], depth: int) -> str:
        if not (self.question and self.yes and self.no):
            return literal(points[(self.loan_score or 0) - 1])
        yes, no = self.yes.sql(column, points, depth + 1), self.no.sql(column, points, depth + 1)
        return case([(self.question.sql(column), yes)], no, depth)

    def with_spellings(self, spell: Speller) -> "Node":
        if not (self.question and self.yes and self.no):
            return self
        split = self.question
        listed = split.listed.with_categories(spell(split.name, split.listed.categories))
        return Node(
            question=split.model_copy(update={"listed": listed}),
            yes=self.yes.with_spellings(spell),
            no=self.no.with_spellings(spell),
        )


class LoanTree(Stored):
    """The tree of one loan type, under each of its spellings. With none, the tree for every other loan."""

    types: tuple[str, ...] = ()
    root: Node


class TwoStage(Model):
    """A logit on shares is linear, so a borrower's score is the mean of their loans' points. Higher is safer."""

    section: ClassVar[str] = "two_stage"

    kind: Literal["two-stage"] = "two-stage"
    family: str = "two-stage"
    # The lender's columns. Without `borrower` each loan is scored alone.
    product: str | None = None
    borrower: str | None = None
    trees: tuple[LoanTree, ...]
    # For each loan score from 1, with the intercept.
    points: tuple[float, ...]
    scale: Scale = Scale()

    @model_validator(mode="after")
    def _check(self) -> Self:
        if [bool(tree.types) for tree in self.trees] != [True] * (len(self.trees) - 1) + [False]:
            raise ValueError("the last tree, and no other, must be without loan types")
        keys = [category_key(name) for tree in self.trees for name in tree.types]
        if len(set(keys)) < len(keys) or "" in keys or (keys and not self.product):
            raise ValueError("loan types need a product column, a name and one tree each")
        if any((node.loan_score or 0) > len(self.points) for tree in self.trees for node in tree.root.walk()):
            raise ValueError("each loan score needs its points")
        if any(self.inputs[each.name] != each.numeric for each in self.splits):
            raise ValueError("a column cannot be both a number and a category")
        return self

    @property
    def higher_is(self) -> str:
        return "safer"

    @property
    def splits(self) -> list[TreeSplit]:
        return [node.question for tree in self.trees for node in tree.root.walk() if node.question]

    @property
    def inputs(self) -> dict[str, bool]:
        """The columns that a loan's points depend on, and whether each is a number."""
        used = {each.name: each.numeric for each in self.splits}
        return used | ({self.product: False} if self.product else {})

    @property
    def categories(self) -> dict[str, set[str]]:
        listed = [(each.name, each.listed.categories) for each in self.splits if not each.numeric]
        listed += [(self.product, tree.types) for tree in self.trees if self.product]
        keys: dict[str, set[str]] = {}
        for name, categories in listed:
            keys.setdefault(name, set()).update(map(category_key, categories))
        return keys

    @property
    def cuts(self) -> dict[str, set[float]]:
        edges: dict[str, set[float]] = {}
        for each in (each for each in self.splits if each.numeric):
            edges.setdefault(each.name, set()).update(end for end in (each.low, each.high) if end is not None)
        return edges

    @property
    def codes(self) -> dict[str, set[float]]:
        codes: dict[str, set[float]] = {}
        for each in self.splits:
            codes.setdefault(each.name, set()).update(each.listed.codes, each.apart)
        return codes

    @property
    def amounts(self) -> dict[str, Sequence[float]]:
        return {"the points": self.points}

    def with_spellings(self, spell: Speller) -> Self:
        trees = tuple(
            LoanTree(types=spell(self.product or "", tree.types), root=tree.root.with_spellings(spell))
            for tree in self.trees
        )
        return self.model_copy(update={"trees": trees})

    @property
    def scores_loans(self) -> bool:
        return True

    @property
    def loan_types(self) -> Binning | None:
        """A bin for each tree, in their order."""
        if not self.product:
            return None
        bins = [Bin(categories=tree.types) if tree.types else Bin(kind="other") for tree in self.trees]
        return Binning(name=self.product, numeric=False, bins=tuple(bins))

    @property
    def borrower_column(self) -> str | None:
        return self.borrower

    def with_calibration(self, intercept: float, slope: float) -> Self:
        return self.model_copy(update={"scale": scale_of(intercept, slope)})

    def score_sql(self, column: ColumnSql) -> str:
        """One loan's points."""
        # It is indented to fit inside an export's mean over a borrower's loans.
        depth, types = 2 if self.borrower else 1, self.loan_types
        if not types or len(self.trees) == 1:
            return self.trees[0].root.sql(column, self.points, depth)
        trees = [tree.root.sql(column, self.points, depth + 1) for tree in self.trees]
        return types.case_sql(key_sql(column(types.name, False)), trees, trees[-1], depth)

    def pd_sql(self, score: str) -> str:
        return logistic_sql(f"({literal(self.scale.offset)} - {score}) / {literal(self.scale.factor)}")

    def loan_scores(self, rows: Any) -> NDArray[np.intp]:
        found = np.zeros(len(rows), dtype=np.intp)
        tree_of = self.loan_types.positions(rows[self.product]) if self.loan_types else found.copy()
        for position, tree in enumerate(self.trees):
            for loan_score, reached in tree.root.leaves(rows, np.flatnonzero(tree_of == position)):
                found[reached] = loan_score
        return found

    def scores(self, rows: Any) -> Floats:
        """Each loan's points, which are the score of a borrower who has no other."""
        return np.array(self.points)[self.loan_scores(rows) - 1]

    def pds(self, scores: Floats) -> Floats:
        return pd_of((self.scale.offset - scores) / self.scale.factor, "logit")
