"""Gradient boosting: a benchmark of what a scorecard leaves on the table."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits  # type: ignore[import-untyped, unused-ignore]

from monitoring.errors import FitError
from monitoring.models.binning.bins import MISSING, Bin
from monitoring.models.binning.supervised import fine_edges
from monitoring.models.binning.thin import (
    Mask,
    followers,
    is_thin,
    sound_woe,
    stands_apart,
    yardsticks,
)
from monitoring.models.binning.woe import MIN_ROWS, Floats
from monitoring.models.boosted_trees import BoostedTrees, Feature, Tree
from monitoring.models.families.stand_ins import average_value
from monitoring.models.fit_statistics import BoostingStatistics, FitStatistics
from monitoring.models.scorecard.coding import Coded, code_training_set, why_uninformative
from monitoring.models.scorecard.raw import category_bins
from monitoring.models.training import Fit, Recipe, TrainingSet
from monitoring.settings import Scale
from monitoring.settings.modelling import BENCHMARK, ModelOptions

LEARNING_RATE = 0.1
MAX_TREES = 300
LEAF_PENALTY = 5
# Trees stop growing when they no longer help on this share of the accounts, which they are not fitted to.
WATCHED_SHARE = 0.15
DIRECTIONS = {"rising": 1, "falling": -1}

# From some values of a column and their weights, the one with an average score.
Choose = Callable[[Floats, Floats], float]

UNSEEN_RULE = (
    "A category or missing value that training seldom or never saw counts as a value of average risk."
)


def fit(training: TrainingSet, recipe: Recipe) -> Fit:
    options = recipe.options
    coded = code_training_set(training, options)
    training = coded.training
    dropped = {name: coded.unusable[name] for name in options.force_out}
    features, thin = [], []
    for each in coded.characteristics:
        is_forced = each.name in options.force_in and training.rows[each.name].notna().any()
        if not is_forced and (reason := why_uninformative(each.name, training)):
            dropped[each.name] = reason
        else:
            feature, is_neutral = _feature(each, training, options)
            features.append(feature)
            thin.append(is_neutral)
    if not features:
        raise FitError(
            "No characteristic varies enough to be used. Use more cohorts or other characteristics."
        )
    columns = np.column_stack([each.column(training.rows[each.name]) for each in features])
    directions = [
        0 if each.codes else DIRECTIONS.get(options.trends.get(each.name, ""), 0) for each in features
    ]
    grown = grow(columns, training, directions, options.seed)
    stand_ins = [np.nan] * len(features)
    with threadpool_limits(limits=1, user_api="openmp"):
        for at, feature in enumerate(features):
            choose = partial(_average, grown, columns, at)
            if feature.codes:
                features[at] = _with_neutral_codes(feature, thin[at], training, choose)
            else:
                stand_ins[at] = _stand_in(feature.name, columns[:, at], training, choose)
    model = exported(grown, features, recipe.scale, stand_ins)
    accounts, bads = len(columns), int(training.is_bad.sum())
    if recipe.brief:
        return Fit(model, FitStatistics(accounts=accounts, bads=bads, dropped=dropped))
    statistics = BoostingStatistics(
        accounts=accounts,
        bads=bads,
        dropped=dropped,
        coefficients={},
        importance=_importance(grown, features),
        trees=len(model.trees),
        leaves=sum(tree.left.count(0) for tree in model.trees),
        learning_rate=LEARNING_RATE,
        unseen_values=UNSEEN_RULE,
    )
    return Fit(model, statistics)


def grow(columns: Floats, training: TrainingSet, directions: list[int], seed: int) -> Any:
    from sklearn.ensemble import HistGradientBoostingClassifier

    classifier = HistGradientBoostingClassifier(
        learning_rate=LEARNING_RATE,
        max_iter=MAX_TREES,
        min_samples_leaf=MIN_ROWS,
        l2_regularization=LEAF_PENALTY,
        max_features=0.5,
        monotonic_cst=directions,
        early_stopping=True,
        validation_fraction=WATCHED_SHARE,
        random_state=seed % 2**32,
    )
    weight = training.weight if np.ptp(training.weight) else None
    # One thread, so that the trees do not depend on the machine.
    with threadpool_limits(limits=1, user_api="openmp"):
        return classifier.fit(columns, training.is_bad, sample_weight=weight)


def exported(grown: Any, features: list[Feature], scale: Scale, stand_ins: list[float]) -> BoostedTrees:
    """scikit-learn has no public view of its trees, so a test holds these to its own predictions."""
    trees = tuple(
        Tree(
            feature=nodes["feature_idx"].tolist(),
            value=tuple(
                None if value == np.inf else value
                for value in np.where(nodes["is_leaf"], nodes["value"], nodes["num_threshold"])
                .clip(min=np.finfo(float).min)
                .tolist()
            ),
            missing_left=_missing_left(nodes, np.array(stand_ins)[nodes["feature_idx"]]),
            left=nodes["left"].tolist(),
            right=nodes["right"].tolist(),
        )
        for nodes in _nodes(grown)
    )
    intercept = grown._baseline_prediction.item()
    return BoostedTrees(
        family=BENCHMARK, features=tuple(features), intercept=intercept, trees=trees, scale=scale
    )


def _missing_left(nodes: Any, stand_in: Floats) -> Any:
    learnt = nodes["missing_go_to_left"].astype(bool)
    return np.where(np.isnan(stand_in), learnt, stand_in <= nodes["num_threshold"]).tolist()


def _nodes(grown: Any) -> list[Any]:
    return [predictor.nodes for (predictor,) in grown._predictors]


def _feature(coded: Coded, training: TrainingSet, options: ModelOptions) -> tuple[Feature, Mask]:
    """Numbers go in as they are. Categories, and bins that the user fixed, go in as weights of evidence.

    With it comes whether each of its bins is thin.
    """
    name, binning = coded.name, coded.binning
    if name in options.bins:
        return Feature(**dict(binning), codes=tuple(coded.woe.tolist())), ~coded.own
    if binning.numeric:
        # Trees can set a special code apart by themselves, unless a trend binds it to the amounts.
        codes = training.special.get(name, ()) if options.trends.get(name) in DIRECTIONS else ()
        if coded.thin[binning.bins.index(MISSING)]:
            rare = [code for i in np.flatnonzero(coded.thin) for code in binning.bins[i].codes]
            codes = sorted({*codes, *rare})
        bins = tuple(Bin(codes=(code,)) for code in codes)
        return Feature(name=name, numeric=True, bins=bins), np.zeros(len(bins), dtype=bool)
    binning = category_bins(name, training)
    counts = training.outcomes.counts(binning.positions(training.rows[name]), len(binning.bins))
    thin = is_thin(counts, training.outcomes.whole, stands_apart(binning))
    woe = sound_woe(binning, counts, coded.totals, thin & stands_apart(binning), steady=True)
    return Feature(**dict(binning), codes=tuple(woe.tolist())), thin


def _average(grown: Any, columns: Floats, at: int, values: Floats, weights: Floats) -> float:
    def score(accounts: Any, chosen: Any) -> Any:
        tried = columns[accounts]
        tried[:, at] = values[chosen]
        return -grown.decision_function(tried)

    return float(values[average_value(score, len(columns), weights)])


def _with_neutral_codes(feature: Feature, thin: Mask, training: TrainingSet, choose: Choose) -> Feature:
    """A code of its own would let a thin bin take the better side of every split."""
    codes = np.array(feature.codes)
    weights = np.bincount(feature.positions(training.rows[feature.name]), training.weight, len(codes))
    if (among := yardsticks(feature, thin) & (weights > 0)).any():
        codes[thin & ~followers(feature, thin)] = choose(codes[among], weights[among].astype(float))
    return feature.model_copy(update={"codes": tuple(codes.tolist())})


def _stand_in(name: str, values: Floats, training: TrainingSet, choose: Choose) -> float:
    """An amount with an average score, if the values that count as missing are thin. Otherwise NaN."""
    outcomes, is_amount = (
        training.outcomes,
        np.isfinite(values) & ~np.isin(values, training.special.get(name, ())),
    )
    blanks = outcomes.counts(np.isnan(values).astype(np.intp), 2)
    if not is_amount.any() or not is_thin(blanks, outcomes.whole, True)[1]:
        return np.nan
    amounts, weight = values[is_amount], training.weight[is_amount]
    classes = np.searchsorted(fine_edges(amounts, weight), amounts, side="right")
    sizes = np.bincount(classes)
    medians = np.sort(amounts)[sizes.cumsum() - sizes // 2 - 1]
    return choose(medians, np.bincount(classes, weight).astype(float))


def _importance(grown: Any, features: list[Feature]) -> dict[str, float]:
    """Each characteristic's share of what the splits gained, largest first."""
    nodes = np.concatenate(_nodes(grown))
    splits = nodes[nodes["is_leaf"] == 0]
    gains = np.bincount(splits["feature_idx"], splits["gain"], len(features))
    return {features[i].name: float(gains[i] / (gains.sum() or 1)) for i in np.argsort(-gains, kind="stable")}
