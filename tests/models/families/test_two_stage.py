"""The two-stage family on simulated borrowers."""

import functools
from dataclasses import replace

import duckdb
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import expit, logit
from sklearn.metrics import roc_auc_score

from monitoring.errors import FitError, InputError
from monitoring.models.documents import model_document, model_from_document
from monitoring.models.families import fit_family
from monitoring.models.families.two_stage.shares import shares_of, stage_two, with_errors
from monitoring.models.families.two_stage.tree_growing import Grower, exported
from monitoring.models.training import Recipe
from monitoring.settings.modelling import ModelOptions
from monitoring.stats.discrimination import ScoreCounts
from monitoring.warehouse.sqltext import quote
from tests.models.borrowers import borrower_set, loan_table
from tests.models.samples import training_set


def fit(training, brief=True, **options):
    return fit_family("two-stage", training, Recipe(ModelOptions(**options), brief=brief))


@functools.cache
def fitted():
    return fit(borrower_set(loan_table(1, 8000)), brief=False)


@functools.cache
def unseen():
    return borrower_set(loan_table(99, 30_000))


def calibration_slope(model):
    log_odds = logit(model.pds(unseen().scores(model)))
    return sm.Logit(unseen().is_bad, sm.add_constant(log_odds)).fit(disp=False).params[1]


def test_each_large_loan_type_gets_a_tree_on_what_drives_its_risk():
    card, mortgage, rest = fitted().model.trees
    assert (card.types, mortgage.types, rest.types) == (("card",), ("mortgage",), ())
    assert (card.root.question.name, mortgage.root.question.name) == ("usage", "lates")


def test_loan_scores_mean_the_same_risk_in_every_loan_type():
    loans = unseen().loans
    table = loans.rows.assign(bad=loans.is_bad, score=fitted().model.loan_scores(loans.rows))
    assert set(table.score) == set(range(1, 8))
    table = table[table.type != "boat"].assign(band=np.digitize(table.score[table.type != "boat"], [3, 6]))
    rates = table.groupby(["band", "type"], observed=True).bad.mean().unstack()
    assert (rates.max(axis=1).to_numpy()[:-1] < rates.min(axis=1).to_numpy()[1:]).all()


def test_pds_are_at_the_true_bad_rate_and_not_too_sure_on_a_small_sample():
    models = [fit(borrower_set(loan_table(seed, 3000))).model for seed in range(4)]
    mean_pd = np.mean([model.pds(unseen().scores(model)).mean() for model in models])
    assert mean_pd == pytest.approx(unseen().is_bad.mean(), rel=0.07)
    assert np.mean([*map(calibration_slope, models)]) == pytest.approx(1, abs=0.08)


def test_a_trees_auc_out_of_fold_is_what_new_loans_give():
    model, own, new = fitted().model, loan_table(1, 8000), loan_table(99, 30_000)
    for tree in fitted().statistics.document()["loan_trees"][:2]:
        seen, later = (each[each.type == tree["type"]] for each in (own, new))
        assert tree["auc_in_sample"] == pytest.approx(roc_auc_score(seen.bad, model.loan_scores(seen)))
        assert tree["auc_out_of_fold"] == pytest.approx(
            roc_auc_score(later.bad, model.loan_scores(later)), abs=0.03
        )
        assert sum(leaf["bads"] for leaf in tree["leaves"]) == seen.bad.sum()


@settings(max_examples=25, deadline=None)
@given(st.integers(0, 10_000), st.sampled_from([0, 1e9, -3e-7]), st.sampled_from([{}, {"lates": "rising"}]))
def test_sql_and_numpy_send_each_loan_to_scikit_learns_own_leaf(seed, shift, trends):
    # Near 1e9, float32 cannot tell any of these values apart.
    table = loan_table(seed, 700)
    table["usage"] += shift
    table.loc[::17, "lates"], table.loc[::13, "region"] = np.nan, None
    loans = training_set(table[["usage", "lates", "region"]], table.bad, special={"lates": [-9, 1]})
    grower, every = Grower(loans, list(loans.rows), ModelOptions(trends=trends)), np.arange(len(table))
    columns, matrix = grower.inputs(every)
    grown = grower.classifier(columns, 6, 0).fit(matrix, loans.is_bad)
    reached = list(exported(grown.tree_, columns).reach(loans.rows, every))
    leaves = {frozenset(rows) for branch, rows in reached if not branch.split}
    assert leaves == {
        frozenset(rows) for rows in pd.Series(every).groupby(grown.apply(matrix)).groups.values()
    }
    splits = [branch.split for branch, _ in reached if branch.split]
    listed = ", ".join(f"({each.sql(lambda name, _: quote(name))}) is true" for each in splits)
    with duckdb.connect() as database:
        database.register("loans", table)
        answers = np.array(database.execute(f"select {listed} from loans").fetchall()).T
    assert answers.tolist() == [each.answers(loans.rows[each.name]).tolist() for each in splits]


def test_bads_are_weighted_up_to_a_fifth_and_goods_thinned_without_moving_bad_rates():
    table = loan_table(2, 15_000)
    loans = training_set(table[["usage"]], table.bad)
    grower, every = Grower(loans, ["usage"], ModelOptions()), np.arange(len(table))
    chosen, weight = grower.over_sampled(every)
    assert len(chosen) < len(table)
    assert np.average(loans.is_bad[chosen], weights=weight) == pytest.approx(0.2)
    assert grower.grow(every).rates(loans.rows, every).mean() == pytest.approx(table.bad.mean(), rel=0.02)


def test_taking_borrowers_in_any_order_keeps_their_loans():
    table = loan_table(3, 200)
    chosen, model = np.random.default_rng(0).permutation(200)[:80], fitted().model
    means = pd.Series(model.scores(table)).groupby(table.customer).mean()
    assert borrower_set(table).take(chosen).scores(model) == pytest.approx(means[chosen].to_numpy())


def test_a_loan_with_no_outcome_of_its_own_grows_no_tree():
    training = borrower_set(loan_table(4, 3000))
    loans = training.loans
    known = loans.is_bad | ~training.is_bad[loans.owner]
    first, second = (
        fit(replace(training, loans=replace(loans, known=known, is_bad=loans.is_bad | (~known & said)))).model
        for said in (True, False)
    )
    assert first == second != fit(training).model


def test_depth_and_pruning_limit_the_trees():
    training = borrower_set(loan_table(5, 3000))
    assert len(fit(training, tree_depth=1).model.splits) == 3
    hard, usual, none = (len(fit(training, tree_pruning=each).model.splits) for each in (0.03, None, 0))
    assert hard < usual < none


def test_stage_two_matches_statsmodels_with_errors_clustered_by_borrower():
    random = np.random.default_rng(6)
    shares = shares_of(random.integers(1, 4, 6000), np.arange(6000) // 2, 3000, 3)
    is_bad = random.random(3000) < expit(shares @ [-3, -2, 0])
    shares, is_bad, subjects = np.tile(shares, (2, 1)), np.tile(is_bad, 2), np.tile(np.arange(3000), 2)
    training = replace(training_set({"x": subjects}, is_bad), subjects=subjects)
    found = stage_two(shares, training)
    expected = sm.Logit(is_bad, sm.add_constant(shares[:, 1:])).fit(
        disp=False, cov_type="cluster", cov_kwds={"groups": subjects, "use_correction": False}
    )
    assert found.coefficients == pytest.approx(expected.params)
    assert with_errors(found, shares, training).errors == pytest.approx(expected.bse)


def test_empty_separated_and_disordered_scores_join_a_neighbour():
    # Loan score 2 is empty, 1 has no bads, 5 is safer than 4, and 7 has no goods.
    bads = {1: 0, 3: 10, 4: 30, 5: 20, 6: 50, 7: 100}
    is_bad = np.concatenate([np.arange(100) < count for count in bads.values()])
    scores = np.repeat(list(bads), 100)
    found = stage_two(shares_of(scores, np.arange(600), 600, 7), training_set({"x": scores}, is_bad))
    assert expit(found.log_odds) == pytest.approx([0.05, 0.05, 0.05, 0.25, 0.25, 0.75, 0.75])


@pytest.mark.parametrize("values", [np.zeros(400), np.arange(400) % 4 == 0])
def test_a_constant_or_a_copy_of_the_outcome_gives_no_model(values):
    with pytest.raises(FitError, match="no loan scores that rank"):
        fit(training_set({"x": values.astype(float)}, np.arange(400) % 4 == 0))


def test_recalibration_keeps_the_scores_and_moves_the_pds():
    model, later = fitted().model, unseen()
    scores, weight = later.scores(model), np.where(later.is_bad, 3.0, 1.0)
    recalibrated = model.recalibrated(scores, ScoreCounts.of_rows(-scores, later.is_bad, weight))
    assert (later.scores(recalibrated) == scores).all()
    assert recalibrated.pds(scores) @ weight == pytest.approx(later.is_bad @ weight)


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"points": [600]}, "needs its points"),
        ({"product": None}, "product column"),
        ({"trees": []}, "last tree"),
        ({"trees": [{"root": {}}]}, "both branches"),
    ],
)
def test_a_damaged_model_file_is_refused(change, fault):
    document = model_document(fitted().model)
    with pytest.raises(InputError, match=fault):
        model_from_document(document | {"model": document["model"] | change}, "m.json")
