import hashlib

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm
from sklearn.metrics import roc_auc_score
from statsmodels.stats.multitest import multipletests

from monitoring.challenger.folds import FOLDS
from monitoring.challenger.populations.measure import MAX_LOCAL_MODELS, MAX_POPULATIONS
from monitoring.models.families import fit_family
from monitoring.models.training import Recipe, TrainingSet
from monitoring.results import to_json
from tests.challenger.populations import accounts, answered, answers, cell, judged, on_bureau


def fitted(rows):
    training = TrainingSet(rows[["x", "y"]], rows.is_bad.to_numpy(), rows.weight.to_numpy())
    return fit_family("logit", training, Recipe(brief=True)).model


def placements(scores, is_bad):
    """DeLong, DeLong and Clarke-Pearson (1988), pair by pair."""
    right = (np.sign(scores[~is_bad][None, :] - scores[is_bad][:, None]) + 1) / 2
    return right.mean(axis=1), right.mean(axis=0)


def error(of_bads, of_goods):
    return np.sqrt(of_bads.var(ddof=1) / len(of_bads) + of_goods.var(ddof=1) / len(of_goods))


def test_every_figure_matches_a_computation_pair_by_pair():
    slopes = {"Card": (1.2, 0), "it's a loan": (0, 1.2), "lease": (0.8, 0.8)}
    training, holdout = accounts(slopes, 1500, seed=1), accounts(slopes, 900, seed=2)
    found = judged(training, holdout)
    local = {name: fitted(rows) for name, rows in training.groupby("type")}
    p_values, flags = [], []
    for each in found["columns"]["type"]:
        rows = holdout[holdout.type == each["population"]]
        is_bad = rows.is_bad.to_numpy()
        assert (each["accounts"], each["bads"], each["training_accounts"]) == (900, is_bad.sum(), 1500)
        scores = {
            ("champion", None): rows.old.to_numpy(),
            ("challenger", None): fitted(training).scores(rows),
        }
        scores |= {("local", name): model.scores(rows) for name, model in local.items()}
        assert {(c["model"], c["fitted_on"]) for c in each["models"]} == set(scores)
        own = placements(scores["local", each["population"]], is_bad)
        for figures in each["models"]:
            score = scores[figures["model"], figures["fitted_on"]]
            auc, other = roc_auc_score(~is_bad, score), placements(score, is_bad)
            limits = norm.interval(0.95, auc, error(*other))
            assert [figures[key] for key in ("auc", "auc_low", "auc_high")] == pytest.approx([auc, *limits])
            if figures["fitted_on"] == each["population"]:
                assert figures["loss"] is None
                continue
            loss, spread = 2 * (own[0].mean() - auc), 2 * error(own[0] - other[0], own[1] - other[1])
            expected = [loss, *norm.interval(0.95, loss, spread), norm.sf(loss / spread)]
            assert [figures[k] for k in ("loss", "loss_low", "loss_high", "p_value")] == pytest.approx(
                expected
            )
            p_values.append(expected[-1])
            flags.append(figures["significant"])
    assert flags == multipletests(p_values, 0.05, "holm")[0].tolist()
    assert set(flags) == {True, False}


def test_a_behavioural_score_is_tested_only_on_accounts_that_its_fit_left_out():
    rows = accounts({"a": (1, 0.5), "b": (0.5, 1)}, 1200, seed=1)
    digests = [hashlib.md5(name.encode()).digest() for name in rows.borrower]
    fold = np.array([int.from_bytes(each[8:], "little") % FOLDS for each in digests])
    for each in judged(rows, rows, kind="behavioural")["columns"]["type"]:
        own = (rows.type == each["population"]).to_numpy()
        assert [figures["model"] for figures in each["models"][2:]] == ["refitted", "local", "local"]
        assert each["against"] != "challenger"
        for figures in each["models"][2:]:
            home, scores = rows.type == (figures["fitted_on"] or rows.type), np.empty(len(rows))
            for k in range(FOLDS):
                scores[fold == k] = fitted(rows[home & (fold != k)]).scores(rows[fold == k])
            assert figures["auc"] == pytest.approx(roc_auc_score(~rows.is_bad[own], scores[own]))


def test_in_folds_a_flattered_champion_or_challenger_cannot_give_a_no():
    assert answered(cell(0, 0.005), cell(0, 0.005), refitted=cell(0.1)) == ("unproven", "champion")


def test_a_stale_champion_is_no_case_for_a_local_model():
    slopes = {"a": (1, 1), "b": (1, 1)}
    found = judged(accounts(slopes, 6000, seed=1), accounts(slopes, 6000, seed=2))
    assert all(each["models"][0]["loses"] for each in found["columns"]["type"])
    assert "yes" not in answers(found).values()


def test_too_few_bads_or_a_failed_fit_is_grey_and_spares_the_others():
    slopes = dict.fromkeys(["rare", "flat", "thin"], (1, 1)) | {"a": (1.5, 0), "b": (0, 1.5)}
    training, holdout = accounts(slopes, 2000, seed=1), accounts(slopes, 2000, seed=2)
    training.loc[training.type == "flat", ["x", "y"]] = 0.0
    training = training.drop(training[training.type == "rare"].index[50:])
    holdout = holdout.drop(holdout[holdout.type == "thin"].index[50:])
    found = judged(training, holdout)
    rows = {each["population"]: each for each in found["columns"]["type"]}
    assert answers(found) == {"a": "yes", "b": "yes", "flat": None, "rare": None, "thin": None}
    assert rows["rare"]["reason"].startswith("too few bads to fit a local model")
    assert rows["flat"]["reason"].startswith("no local model could be fitted")
    assert rows["thin"]["reason"].startswith("the hold-out cannot rank it: too few bads")
    assert rows["rare"]["status"] == "grey"
    assert rows["rare"]["models"][1]["auc"] > 0.6
    assert "NaN" not in to_json(found)


def test_a_bad_account_seen_in_many_months_is_one_bad():
    slopes = {"a": (1, 1), "b": (1, 1)}
    once = accounts(slopes, 60, seed=1)
    training = pd.concat([once.assign(cohort=month) for month in range(12)], ignore_index=True)
    for each in judged(training, accounts(slopes, 500, seed=2))["columns"]["type"]:
        assert each["training_bads"] == once.is_bad[once.type == each["population"]].sum()
        assert "too few bads to fit" in each["reason"]


def test_only_the_largest_populations_get_a_local_model():
    slopes = {f"p{n:02}": (1, 1) for n in range(MAX_POPULATIONS + 2)}
    holdout = accounts(slopes, 400, seed=2)
    holdout = holdout[holdout.groupby("type").cumcount() < 300 + 5 * holdout.type.str[1:].astype(int)]
    found = judged(accounts(slopes, 400, seed=1), holdout)
    listed = found["columns"]["type"]
    assert [each["population"] for each in listed] == list(slopes)[::-1][:MAX_POPULATIONS]
    assert [each["answer"] is not None for each in listed] == [
        n < MAX_LOCAL_MODELS for n in range(len(listed))
    ]
    assert found["left_out"] == {"type": 2}


def test_a_protected_column_or_a_single_population_gives_no_table():
    two, one = accounts({"a": (1, 1), "b": (1, 1)}, 500, seed=1), accounts({"a": (1, 1)}, 500, seed=1)
    assert judged(two, two, protected=["type"])["columns"] == {}
    assert judged(one, one)["columns"] == {}


def test_a_numeric_segment_is_cut_into_ranges():
    rows = accounts({"a": (1, 1)}, 3000, seed=1)
    listed = judged(rows, rows, segments=["x"])["columns"]["x"]
    assert [each["accounts"] for each in listed] == pytest.approx([300] * 10, abs=10)


@pytest.mark.parametrize(
    ("champion", "challenger", "answer"),
    [
        (cell(0.3, 0.02), cell(0.1, 0.02), ("yes", "challenger")),
        (cell(0.3, 0.02), cell(0.0, 0.005), ("no", "challenger")),
        (cell(0.3, 0.02), cell(0.0, 0.05), ("unproven", "challenger")),
        (cell(0.3, 0.02), cell(0.01, 0.001), ("no", "challenger")),
        (cell(0.0, 0.005), cell(0.1, 0.02), ("no", "champion")),
        (cell(0.01, 0.02), cell(0.1, 0.02), ("unproven", "champion")),
        (cell(0.0, 0.005) | {"accounts": 100}, cell(0.1, 0.02), ("yes", "challenger")),
    ],
)
def test_yes_and_no_each_need_evidence(champion, challenger, answer):
    assert answered(champion, challenger) == answer


@given(st.lists(st.tuples(st.floats(-0.3, 0.3), st.floats(0.001, 0.2)), min_size=2, max_size=2))
def test_an_answer_never_contradicts_its_intervals(losses):
    answer, _ = answered(*(cell(*pair) for pair in losses))
    assert (answer == "no") == any(loss + 1.96 * spread < 0.02 for loss, spread in losses)
    if answer == "yes":
        assert all(loss >= 0.02 and loss > 1.64 * spread for loss, spread in losses)


@pytest.mark.slow
@pytest.mark.parametrize("alike", [False, True])
def test_an_imported_model_loses_where_the_loan_types_differ_and_not_where_they_are_alike(tmp_path, alike):
    listed = [
        each
        for seed in (1, 2, 3)
        for each in on_bureau(tmp_path / str(seed), seed, alike)["columns"]["product"]
    ]
    imports = [
        c for each in listed for c in each["models"] if c["model"] == "local" and c["loss"] is not None
    ]
    assert len(imports) == 3 * 12
    share = np.mean([each["loses"] for each in imports])
    assert (share == 0) if alike else (share >= 0.9)
    assert ("yes" in [each["answer"] for each in listed]) != alike
