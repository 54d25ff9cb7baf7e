"""Stage one of a two-stage model: a classification tree on some loans, over-sampled to 80:20."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from monitoring.models.binning.bins import Binning
from monitoring.models.binning.thin import Mask, Outcomes, stands_apart
from monitoring.models.binning.woe import MIN_ROWS, Floats, Totals
from monitoring.models.families.stand_ins import average_value
from monitoring.models.families.two_stage.tree_inputs import (
    DIRECTIONS,
    TreeInput,
    columns_of,
    fine_classes,
    rerouted,
    stand_ins,
)
from monitoring.models.loan_trees import Node, TreeSplit
from monitoring.models.training import TrainingSet
from monitoring.settings.modelling import ModelOptions

BAD_SHARE = 0.2
MIN_LEAF_SHARE = 0.01
MIN_PRUNING = 0.001
# In chi-square units: about a 1% test, since each split is the best of many.
SPLIT_COST = 6.63
# Splits are chosen on no more goods than this, or than four to a bad. Bad rates come from every loan.
MAX_GOODS = 20_000
# A branch's bad rate is drawn towards its parent's by as many of the parent's loans as hold this many bads.
PRIOR_BADS = 5

Positions = NDArray[np.intp]


@dataclass
class Branch:
    """A node of a growing tree. `rate` is its smoothed bad rate, at the true weights."""

    split: TreeSplit | None = None
    yes: "Branch | None" = None
    no: "Branch | None" = None
    rate: float = 0.0
    is_forced: bool = False

    def reach(self, rows: Any, among: Positions) -> Iterator[tuple["Branch", Positions]]:
        """Itself and every branch below, each with the positions that reach it."""
        yield self, among
        if self.split and self.yes and self.no:
            is_yes = self.split.answers(rows[self.split.name].iloc[among])
            yield from self.yes.reach(rows, among[is_yes])
            yield from self.no.reach(rows, among[~is_yes])

    def rates(self, rows: Any, among: Positions) -> Floats:
        """The rate of the leaf that each of `among` reaches."""
        found = np.empty(len(rows))
        for branch, reached in self.reach(rows, among):
            if not branch.split:
                found[reached] = branch.rate
        return found[among]

    def reroute(self, classes: Binning, thin: Mask, stand_in: Any) -> None:
        """Send a characteristic's `thin` classes wherever the one value in `stand_in` goes."""
        if not (self.split and self.yes and self.no):
            return
        self.yes.reroute(classes, thin, stand_in)
        self.no.reroute(classes, thin, stand_in)
        if self.split.name == classes.name:
            split, is_swapped = rerouted(self.split, classes, thin, bool(self.split.answers(stand_in)[0]))
            yes, no = (self.no, self.yes) if is_swapped else (self.yes, self.no)
            if split:
                self.split, self.yes, self.no = split, yes, no
            elif not self.is_forced:
                vars(self).update(vars(no))

    def stored(self, cuts: Floats) -> Node:
        """With loan scores for rates, and without the splits that make no difference to them."""
        if not (self.split and self.yes and self.no):
            return Node(loan_score=int(np.searchsorted(cuts, self.rate)) + 1)
        yes, no = self.yes.stored(cuts), self.no.stored(cuts)
        return yes if yes == no and not self.is_forced else Node(question=self.split, yes=yes, no=no)


class Grower:
    """Grows trees on any part of one set of loans, whose classes it works out once from the `known`."""

    def __init__(
        self, loans: TrainingSet, names: Sequence[str], options: ModelOptions, known: Any = slice(None)
    ) -> None:
        self.loans, self.options = loans, options
        self.classes = [fine_classes(loans, name, options) for name in names]
        self.positions = [each.positions(loans.rows[each.name]).astype(np.int16) for each in self.classes]
        borrowers = loans.outcomes.borrowers
        outcomes = Outcomes(
            loans.is_bad[known], loans.weight[known], None if borrowers is None else borrowers[known]
        )
        self.stand_ins = [
            stand_ins(classes, positions[known].astype(np.intp), outcomes)
            for classes, positions in zip(self.classes, self.positions, strict=True)
        ]

    def grow(self, among: Positions) -> Branch:
        is_bad = self.loans.is_bad[among]
        if is_bad.all() or not is_bad.any():
            return Branch(rate=float(is_bad.any()))
        chosen, weight = self.over_sampled(among)
        columns, matrix = self.inputs(chosen)
        options, outcomes = self.options, self.loans.is_bad[chosen]
        grown = self.classifier(columns, options.tree_depth, _pruning(options.tree_pruning, outcomes, weight))
        root = exported(grown.fit(matrix, outcomes, sample_weight=weight).tree_, columns)
        for name in options.force_in:
            own = [i for i, column in enumerate(columns) if column.classes.name == name]
            if own:
                self._force(root, [columns[i] for i in own], matrix[:, own], chosen, weight)
        self._set_rates(root, among)
        return root

    def neutralise(self, root: Branch, points_of: Callable[[Floats], Floats]) -> None:
        """Send thin values with one whose points are average. Rates that differ may share points, so it comes last."""
        rows = self.loans.rows
        asked = {each.split.name for each, _ in root.reach(rows, np.arange(0)) if each.split}

        def points(name: str, examples: Positions, loans: Positions, chosen: Positions) -> Floats:
            tried = rows.iloc[loans].assign(**{name: rows[name].array[examples[chosen]]})
            return points_of(root.rates(tried, np.arange(len(loans))))

        for classes, positions, stand_in in zip(self.classes, self.positions, self.stand_ins, strict=True):
            thin = stand_in != np.arange(len(stand_in))
            if classes.name not in asked or not thin.any():
                continue
            held, examples = np.unique(positions, return_index=True)
            if (among := ~(thin | stands_apart(classes))[held]).any():
                weights, examples = np.bincount(positions, self.loans.weight)[held[among]], examples[among]
                chosen = average_value(partial(points, classes.name, examples), len(rows), weights)
                root.reroute(classes, thin, rows[classes.name].iloc[[examples[chosen]]])

    def inputs(self, chosen: Positions) -> tuple[list[TreeInput], NDArray[np.float32]]:
        is_bad, weight = self.loans.is_bad[chosen], self.loans.weight[chosen]
        coded = [
            (column, column.codes.astype(np.float32)[positions[chosen]])
            for classes, positions, stand_in in zip(self.classes, self.positions, self.stand_ins, strict=True)
            for column in columns_of(classes, stand_in, positions[chosen], is_bad, weight)
        ]
        return [column for column, _ in coded], np.array([values for _, values in coded]).T

    def classifier(self, columns: Sequence[TreeInput], depth: int, pruning: float) -> Any:
        from sklearn.tree import DecisionTreeClassifier

        trends = self.options.trends
        directions = [
            DIRECTIONS.get(trends.get(each.classes.name, ""), 0) * each.is_amount for each in columns
        ]
        return DecisionTreeClassifier(
            # Unlike Gini impurity, it also tells a low risk from a lower one.
            criterion="log_loss",
            max_depth=depth,
            min_samples_leaf=MIN_ROWS,
            min_weight_fraction_leaf=MIN_LEAF_SHARE,
            ccp_alpha=pruning,
            monotonic_cst=directions if any(directions) else None,
            random_state=self.options.seed % 2**32,
        )

    def over_sampled(self, among: Positions) -> tuple[Positions, Floats]:
        """Loans, and weights under which bads are a fifth of them, unless they were more already."""
        is_bad, weight = self.loans.is_bad, self.loans.weight
        bads, goods = among[is_bad[among]], among[~is_bad[among]]
        share = max(BAD_SHARE, weight[bads].sum() / weight[among].sum())
        if len(goods) > (limit := max(MAX_GOODS, 4 * len(bads))):
            goods = np.sort(np.random.default_rng(self.options.seed).choice(goods, limit, replace=False))
        parts = [share * weight[bads] / weight[bads].sum(), (1 - share) * weight[goods] / weight[goods].sum()]
        return np.concatenate([bads, goods]), np.concatenate(parts)

    def _force(
        self, root: Branch, columns: list[TreeInput], matrix: Any, chosen: Positions, weight: Floats
    ) -> None:
        """Keep a characteristic's splits. If it has none, split the leaf where it gains limit."""
        reached = list(root.reach(self.loans.rows.iloc[chosen], np.arange(len(chosen))))
        using = [each for each, _ in reached if each.split and each.split.name == columns[0].classes.name]
        stumps = []
        for leaf, rows in (pair for pair in reached if not using and not pair[0].split):
            outcomes = self.loans.is_bad[chosen[rows]]
            tree = (
                self.classifier(columns, 1, 0).fit(matrix[rows], outcomes, sample_weight=weight[rows]).tree_
            )
            if tree.node_count > 1:
                stumps.append((tree.impurity * tree.weighted_n_node_samples @ [1, -1, -1], leaf, tree))
        if stumps:
            _, leaf, tree = max(stumps, key=lambda each: each[0])
            stump = exported(tree, columns)
            leaf.split, leaf.yes, leaf.no = stump.split, stump.yes, stump.no
            using = [leaf]
        for each in using:
            each.is_forced = True

    def _set_rates(self, root: Branch, among: Positions) -> None:
        is_bad, weight = self.loans.is_bad, self.loans.weight
        bad_weights = weight[among[is_bad[among]]]
        prior = PRIOR_BADS * (bad_weights @ bad_weights) / bad_weights.sum()
        root.rate = float(bad_weights.sum() / weight[among].sum())
        for branch, reached in root.reach(self.loans.rows, among):
            # Until its own turn, a branch holds its parent's rate.
            bads, total = weight[reached] @ is_bad[reached], weight[reached].sum()
            branch.rate = float((bads + prior) / (total + prior / branch.rate))
            for below in filter(None, (branch.yes, branch.no)):
                below.rate = branch.rate


def exported(tree: Any, columns: Sequence[TreeInput], node: int = 0) -> Branch:
    """scikit-learn's tree, as splits on the characteristics themselves."""
    if tree.children_left[node] < 0:
        return Branch()
    column, threshold = columns[tree.feature[node]], float(tree.threshold[node])
    if column.is_amount and math.isfinite(threshold):
        split, is_left = column.cut(threshold, bool(tree.missing_go_to_left[node]))
    else:
        split, is_left = column.split(threshold)
    left, right = (exported(tree, columns, side[node]) for side in (tree.children_left, tree.children_right))
    return Branch(split, left, right) if is_left else Branch(split, right, left)


def _pruning(setting: float | None, is_bad: NDArray[np.bool_], weight: Floats) -> float:
    """The entropy, in bits, that a split must remove. Unless it is set, a small sample is pruned harder."""
    share = float(np.average(is_bad, weights=weight))
    entropy = -share * math.log2(share) - (1 - share) * math.log2(1 - share)
    if setting is not None:
        return setting * entropy
    totals = Totals.of(is_bad, weight)
    by_chance = share * (1 - share) * (1 / totals.effective_bads + 1 / totals.effective_goods) / math.log(4)
    return max(MIN_PRUNING * entropy, SPLIT_COST * by_chance)
