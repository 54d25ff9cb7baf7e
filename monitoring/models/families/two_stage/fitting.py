"""Panyagometh's two-stage model: a tree for each loan type, then a logit on a borrower's loan scores."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from monitoring.errors import FitError
from monitoring.models.binning.overrides import require_known
from monitoring.models.binning.woe import Floats
from monitoring.models.families.two_stage.shares import shares_of, stage_two, with_errors
from monitoring.models.families.two_stage.tree_growing import Branch, Grower, Positions
from monitoring.models.fit_statistics import (
    FitStatistics,
    LoanScoreCounts,
    LoanTreeStatistics,
    TwoStageStatistics,
)
from monitoring.models.loan_trees import LOAN_SCORES, LoanTree, Node, TwoStage
from monitoring.models.scorecard.coding import FORCED_OUT, standardised
from monitoring.models.scorecard.points import points_decimals
from monitoring.models.training import Fit, Loans, Recipe, TrainingSet
from monitoring.models.validation import deal_folds
from monitoring.names import category_key
from monitoring.settings.modelling import ModelOptions

FOLDS = 5
# A loan type needs this many bads, and as many goods, for a tree of its own.
OWN_TREE = 50
MIN_SCORE_SHARE = 0.005


@dataclass(frozen=True)
class Grown:
    """A tree and its loans. The tree of all loans serves only those whose type has none of its own."""

    types: tuple[str, ...]
    grower: Grower
    # Positions among all the loans, and for each whether it can be learnt from and whether this tree scores it.
    members: Positions
    known: NDArray[np.bool_]
    serves: NDArray[np.bool_]
    root: Branch

    def rates(self) -> Floats:
        return self.root.rates(self.grower.loans.rows, np.arange(len(self.members)))

    def unseen_rates(self, folds: Positions) -> Floats:
        """Each member's rate under a tree grown without its borrower."""
        found, own = np.empty(len(self.members)), folds[self.members]
        for fold in np.unique(own):
            root, held_out = (
                self.grower.grow(np.flatnonzero(self.known & (own != fold))),
                np.flatnonzero(own == fold),
            )
            found[held_out] = root.rates(self.grower.loans.rows, held_out)
        return found


def fit(training: TrainingSet, recipe: Recipe) -> Fit:
    training, options = standardised(training), recipe.options
    size = len(training.is_bad)
    loans = training.loans or Loans(
        training.rows, training.is_bad, np.arange(size), None, None, np.ones(size, bool)
    )
    require_known(options, [*training.rows.columns, *loans.rows.columns])
    names = [name for name in loans.rows.columns if name != loans.product and name not in options.force_out]
    if not names:
        raise FitError("A two-stage model needs a characteristic besides the loan type.")
    if not (loans.is_bad & loans.known).any() or (loans.is_bad | ~loans.known).all():
        raise FitError("A two-stage model needs both good and bad loans whose own outcomes are known.")
    whose = loans.owner if training.subjects is None else training.subjects[loans.owner]
    each_loan = TrainingSet(loans.rows, loans.is_bad, training.weight[loans.owner], training.special, whose)
    trees = _grow(each_loan, loans, names, options)
    cuts = _cuts(trees)
    # In sample, every leaf looks surer than it is. Stage two learns what loan scores are worth on unseen loans.
    folds, unseen = deal_folds(training, FOLDS)[loans.owner], {}
    loan_scores = np.zeros(len(folds), dtype=np.intp)
    for tree in (tree for tree in trees if tree.serves.any() or not recipe.brief):
        unseen[tree.types] = np.searchsorted(cuts, tree.unseen_rates(folds)) + 1
        loan_scores[tree.members[tree.serves]] = unseen[tree.types][tree.serves]
    shares = shares_of(loan_scores, loans.owner, size, len(cuts) + 1)
    second, scale = stage_two(shares, training), recipe.scale
    points = (scale.offset - scale.factor * second.log_odds).round(points_decimals(scale))
    for tree in trees:
        tree.grower.neutralise(tree.root, lambda rates: points[np.searchsorted(cuts, rates)])
    model = TwoStage(
        product=loans.product,
        borrower=loans.borrower,
        trees=tuple(LoanTree(types=tree.types, root=tree.root.stored(cuts)) for tree in trees),
        points=points.tolist(),
        scale=scale,
    )
    unused = [name for name in names if name not in model.inputs]
    if forced := [name for name in unused if name in options.force_in]:
        raise FitError(
            f'"{forced[0]}" cannot be forced in: no tree can split on it. Take it out of force_in.'
        )
    bads = int(training.is_bad.sum())
    dropped = {name: FORCED_OUT for name in options.force_out if name not in model.inputs}
    dropped |= dict.fromkeys(unused, "No tree asks about it.")
    if recipe.brief:
        return Fit(model, FitStatistics(accounts=size, bads=bads, dropped=dropped))
    estimate = with_errors(second, shares, training)
    (intercept, *slopes), (left_out, *labels) = estimate.terms(), second.labels
    statistics = TwoStageStatistics(
        accounts=size,
        bads=bads,
        dropped=dropped,
        loans=len(folds),
        unknown_loans=int((~loans.known).sum()),
        folds=FOLDS,
        loan_trees=[
            _tree_statistics(tree, stored.root, cuts, unseen[tree.types])
            for tree, stored in zip(trees, model.trees, strict=True)
        ],
        loan_scores=[
            _counts(score, each_loan, np.flatnonzero(loans.known & (loan_scores == score)))
            for score in range(1, len(cuts) + 2)
        ],
        intercept=intercept,
        left_out=left_out,
        coefficients=dict(zip(labels, slopes, strict=True)),
        log_likelihood=estimate.log_likelihood,
        null_log_likelihood=estimate.null_log_likelihood,
        pseudo_r_squared=estimate.pseudo_r_squared,
    )
    return Fit(model, statistics)


def _grow(each_loan: TrainingSet, loans: Loans, names: list[str], options: ModelOptions) -> list[Grown]:
    """A tree for each loan type that is large enough, and last a tree of all loans."""

    def grown(types: tuple[str, ...], is_member: NDArray[np.bool_], serves: NDArray[np.bool_]) -> Grown:
        known = loans.known[is_member]
        grower = Grower(each_loan.take(is_member), names, options, known)
        root = grower.grow(np.flatnonzero(known))
        return Grown(types, grower, np.flatnonzero(is_member), known, serves[is_member], root)

    trees, is_left = [], np.ones(len(loans.owner), dtype=bool)
    types = loans.rows[loans.product].dropna().unique() if loans.product else []
    for name in sorted(filter(category_key, types), key=category_key):
        is_member = (loans.rows[loans.product] == name).to_numpy(dtype=bool)
        if np.bincount(loans.is_bad[is_member & loans.known], minlength=2).min() >= OWN_TREE:
            trees.append(grown((name,), is_member, is_member))
            is_left &= ~is_member
    return [*trees, grown((), np.ones_like(is_left), is_left)]


def _cuts(trees: list[Grown]) -> Floats:
    """The bad rates that part the loan scores: one set for every tree, losing as little likelihood as may be."""
    from sklearn.tree import DecisionTreeClassifier

    served = [(tree.rates()[tree.serves], tree.grower.loans.weight[tree.serves]) for tree in trees]
    rates, leaf = np.unique(np.concatenate([each for each, _ in served]), return_inverse=True)
    weight = np.bincount(leaf, np.concatenate([each for _, each in served]))
    cutter = DecisionTreeClassifier(
        criterion="log_loss",
        max_leaf_nodes=LOAN_SCORES,
        min_weight_fraction_leaf=MIN_SCORE_SHARE,
        random_state=0,
    ).fit(
        np.tile(np.arange(len(rates)), 2)[:, None],
        np.repeat([True, False], len(rates)),
        sample_weight=np.concatenate([weight * rates, weight * (1 - rates)]),
    )
    below = np.sort(cutter.tree_.threshold[cutter.tree_.children_left >= 0]).astype(int)
    return np.sqrt(rates[below] * rates[below + 1])


def _counts(loan_score: int, loans: TrainingSet, among: Positions) -> LoanScoreCounts:
    bads = int(loans.is_bad[among].sum())
    return LoanScoreCounts(
        loan_score=loan_score, loans=len(among), bads=bads, bad_rate=_bad_rate(loans, among)
    )


def _bad_rate(loans: TrainingSet, among: Positions) -> float | None:
    return float(np.average(loans.is_bad[among], weights=loans.weight[among])) if len(among) else None


def _tree_statistics(tree: Grown, root: Node, cuts: Floats, unseen: Positions) -> LoanTreeStatistics:
    from sklearn.metrics import roc_auc_score

    loans, known = tree.grower.loans, np.flatnonzero(tree.known)

    def auc(scores: Positions) -> float:
        return float(roc_auc_score(loans.is_bad[known], scores[known], sample_weight=loans.weight[known]))

    return LoanTreeStatistics(
        type=tree.types[0] if tree.types else None,
        loans=len(known),
        bads=int(loans.is_bad[known].sum()),
        bad_rate=_bad_rate(loans, known),
        loans_scored=int(tree.serves.sum()),
        auc_in_sample=auc(np.searchsorted(cuts, tree.rates())),
        auc_out_of_fold=auc(unseen),
        leaves=[_counts(score, loans, at) for score, at in root.leaves(loans.rows, known)],
    )
