"""Gradient boosting: a benchmark of what a scorecard leaves on the table."""

from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits  # type: ignore[import-untyped, unused-ignore]

from monitoring.errors import FitError
from monitoring.models.binning.bins import MISSING, Bin
from monitoring.models.binning.thin import average_bin, is_thin, sound_woe, stands_apart
from monitoring.models.binning.woe import MIN_ROWS, Floats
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
    "A category or missing value that training seldom or never saw counts as a value of average risk."
)


def fit(training: TrainingSet, recipe: Recipe) -> Fit:
    options = recipe.options
    coded = code_training_set(training, options)
    training = coded.training
    dropped = {name: coded.unusable[name] for name in options.force_out}
    features, stand_ins = [], []
    for each in coded.characteristics:
        is_forced = each.name in options.force_in and training.rows[each.name].notna().any()
        if not is_forced and (reason := why_uninformative(each.name, training)):
            dropped[each.name] = reason
        else:
            features.append(_feature(each, training, options))
            stand_ins.append(_stand_in(each, features[-1], training))
    if not features:
        raise FitError(
            "No characteristic varies enough to be used. Use more cohorts or other characteristics."
        )
    columns = np.column_stack([each.column(training.rows[each.name]) for each in features])
    np.copyto(columns, stand_ins, where=np.isnan(columns))
    directions = [
        0 if each.codes else DIRECTIONS.get(options.trends.get(each.name, ""), 0) for each in features
    ]
    grown = grow(columns, training, directions, options.seed)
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


def _feature(coded: Coded, training: TrainingSet, options: ModelOptions) -> Feature:
    """Numbers go in as they are. Categories, and bins that the user fixed, go in as weights of evidence."""
    name, binning = coded.name, coded.binning
    if name in options.bins:
        return Feature(name=name, numeric=binning.numeric, bins=binning.bins, codes=tuple(coded.woe.tolist()))
    if binning.numeric:
        # Trees can set a special code apart by themselves, unless a trend binds it to the amounts.
        codes = training.special.get(name, ()) if options.trends.get(name) in DIRECTIONS else ()
        if coded.thin[binning.bins.index(MISSING)]:
            rare = [code for i in np.flatnonzero(coded.thin) for code in binning.bins[i].codes]
            codes = sorted({*codes, *rare})
        return Feature(name=name, numeric=True, bins=tuple(Bin(codes=(code,)) for code in codes))
    binning, counts, thin = category_bins(name, training)
    thin &= stands_apart(binning)
    woe = sound_woe(binning, counts, coded.totals, thin, steady=True)
    return Feature(name=name, numeric=False, bins=binning.bins, codes=tuple(woe.tolist()))


def _stand_in(coded: Coded, feature: Feature, training: TrainingSet) -> float:
    """An amount of average risk, if the values that count as missing are thin. Otherwise NaN."""
    sound = ~coded.thin & np.array([bin.kind == "interval" for bin in coded.binning.bins])
    if feature.codes or not sound.any():
        return np.nan
    values, outcomes = feature.column(training.rows[coded.name]), training.outcomes
    if not is_thin(outcomes.counts(np.isnan(values).astype(np.intp), 2), outcomes.whole, True)[1]:
        return np.nan
    return float(np.quantile(values[coded.positions == average_bin(coded.woe, sound)], 0.5, method="lower"))


def _importance(grown: Any, features: list[Feature]) -> dict[str, float]:
    """Each characteristic's share of what the splits gained, largest first."""
    nodes = np.concatenate(_nodes(grown))
    splits = nodes[nodes["is_leaf"] == 0]
    gains = np.bincount(splits["feature_idx"], splits["gain"], len(features))
    return {features[i].name: float(gains[i] / (gains.sum() or 1)) for i in np.argsort(-gains, kind="stable")}
