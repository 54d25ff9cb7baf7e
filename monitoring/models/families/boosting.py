"""Gradient boosting: a benchmark of what a scorecard leaves on the table."""

from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits  # type: ignore[import-untyped, unused-ignore]

from monitoring.errors import FitError
from monitoring.models.binning.bins import Bin
from monitoring.models.binning.woe import MIN_ROWS, Counts, Floats, weight_of_evidence
from monitoring.models.boosted_trees import BoostedTrees, Feature, Tree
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

UNSEEN_RULE = (
    "A category that training never saw counts as one of average risk. Where training had no missing numbers, "
    "one follows the larger branch."
)


def fit(training: TrainingSet, recipe: Recipe) -> Fit:
    options = recipe.options
    coded = code_training_set(training, options)
    training = coded.training
    dropped = {name: coded.unusable[name] for name in options.force_out}
    features = []
    for each in coded.characteristics:
        is_forced = each.name in options.force_in and training.rows[each.name].notna().any()
        if not is_forced and (reason := why_uninformative(each.name, training)):
            dropped[each.name] = reason
        else:
            features.append(_feature(each, training, options))
    if not features:
        raise FitError(
            "No characteristic varies enough to be used. Use more cohorts or other characteristics."
        )
    columns = np.column_stack([each.column(training.rows[each.name]) for each in features])
    directions = [
        0 if each.codes else DIRECTIONS.get(options.trends.get(each.name, ""), 0) for each in features
    ]
    grown = grow(columns, training, directions, options.seed)
    model = exported(grown, features, recipe.scale)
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


def exported(grown: Any, features: list[Feature], scale: Scale) -> BoostedTrees:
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
            missing_left=nodes["missing_go_to_left"].astype(bool).tolist(),
            left=nodes["left"].tolist(),
            right=nodes["right"].tolist(),
        )
        for nodes in _nodes(grown)
    )
    intercept = grown._baseline_prediction.item()
    return BoostedTrees(
        family=BENCHMARK, features=tuple(features), intercept=intercept, trees=trees, scale=scale
    )


def _nodes(grown: Any) -> list[Any]:
    return [predictor.nodes for (predictor,) in grown._predictors]


def _feature(coded: Coded, training: TrainingSet, options: ModelOptions) -> Feature:
    """Numbers go in as they are. Categories, and bins that the user fixed, go in as weights of evidence."""
    name, binning = coded.name, coded.binning
    if name in options.bins:
        return Feature(name=name, numeric=binning.numeric, bins=binning.bins, codes=tuple(coded.woe.tolist()))
    if binning.numeric:
        # Trees can set a special code apart by themselves, unless a trend binds it to the amounts.
        codes = training.special.get(name, ()) if options.trends.get(name) in DIRECTIONS else ()
        return Feature(name=name, numeric=True, bins=tuple(Bin(codes=(code,)) for code in codes))
    binning = category_bins(name, training)
    positions = binning.positions(training.rows[name])
    counts = Counts.of(positions, training.is_bad, training.weight, len(binning.bins))
    woe = weight_of_evidence(counts, coded.totals, steady=True)
    return Feature(name=name, numeric=False, bins=binning.bins, codes=tuple(woe.tolist()))


def _importance(grown: Any, features: list[Feature]) -> dict[str, float]:
    """Each characteristic's share of what the splits gained, largest first."""
    nodes = np.concatenate(_nodes(grown))
    splits = nodes[nodes["is_leaf"] == 0]
    gains = np.bincount(splits["feature_idx"], splits["gain"], len(features))
    return {features[i].name: float(gains[i] / (gains.sum() or 1)) for i in np.argsort(-gains, kind="stable")}
