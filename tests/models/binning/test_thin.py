"""Thin bins and turns, in every family. The accounts are simulated."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import expit

from monitoring.models.binning.supervised import bin_numbers
from monitoring.models.binning.thin import Outcomes, is_thin
from monitoring.models.families import fit_family
from monitoring.models.training import Recipe
from monitoring.settings import Scale
from monitoring.settings.modelling import BENCHMARK, TWO_STAGE, ModelOptions
from tests.models.families.test_families import CASES, every_family, every_scorecard
from tests.models.samples import training_set


def fit(training, family="logit", inputs="woe", **options):
    return fit_family(family, training, Recipe(ModelOptions(inputs=inputs, **options), brief=True)).model


def scores(model, training, name, values):
    """Of one account, with each of `values` in turn."""
    rows = training.rows.iloc[[-1] * len(values)].assign(**{name: values})
    return model.scores(rows)


def bureau(blanks, bads, size=3000, seed=0):
    """The first rows have no enquiries figure and no home, and only the first `bads` of them are bad."""
    random = np.random.default_rng(seed)
    enquiries, income = random.integers(0, 7, size).astype(float), random.normal(size=size)
    home = random.choice(np.array(["own", "rent", "other"], dtype=object), size)
    is_bad = random.random(size) < expit(-3 + 0.4 * enquiries - 0.4 * income + (home == "rent"))
    enquiries[:blanks], is_bad[:blanks], income[-1] = np.nan, np.arange(blanks) < bads, 0
    return training_set({"enquiries": enquiries, "income": income, "home": home}, is_bad)


@every_family
@pytest.mark.parametrize("value", [np.nan, -1.0])
def test_29_accounts_with_no_bads_score_as_average(family, inputs, value):
    training = replace(bureau(29, 0), special={"enquiries": [-1.0]})
    training.rows.loc[:28, "enquiries"] = value
    thin, *known = scores(fit(training, family, inputs), training, "enquiries", [value, *range(7)])
    assert known[6] < thin < known[0]
    assert known[5] <= thin <= known[2]


@every_scorecard
@pytest.mark.parametrize("value", [None, "boat"])
def test_a_thin_category_scores_as_average(family, inputs, value):
    training = bureau(29, 0)
    training.rows["enquiries"] = training.rows["enquiries"].fillna(3)
    training.rows["home"] = pd.Categorical([value] * 29 + list(training.rows["home"][29:]))
    found = scores(fit(training, family, inputs), training, "home", ["rent", value, "never seen", "own"])
    assert found[0] < found[1] == found[2] < found[3]


@every_family
def test_a_missing_bin_with_strong_evidence_keeps_its_effect(family, inputs):
    training = bureau(45, 42)
    blank, middle = scores(fit(training, family, inputs), training, "enquiries", [np.nan, 3])
    assert blank < middle - 20
    training = bureau(400, 0)
    blank, best = scores(fit(training, family, inputs), training, "enquiries", [np.nan, 0])
    assert blank > best


def test_a_coefficient_cannot_give_a_thin_bin_its_own_risk_again():
    training = bureau(45, 0)
    training.rows["feed"] = pd.Categorical(np.where(training.rows["enquiries"].isna(), None, "yes"))
    assert "feed" not in fit(training).inputs


def test_rounding_does_not_bring_a_thin_bin_level_with_the_best():
    # So few are flagged, and with so little effect, that an average account is within 0.05 points of the best.
    flag = np.repeat([0.0, 1.0, np.nan], [20_000, 200, 20])
    is_bad = np.concatenate([np.arange(20_000) < 4000, np.arange(200) < 42, np.arange(20) < 4])
    recipe = Recipe(ModelOptions(force_in=["flag"], bins={"flag": [1]}), Scale(), brief=True)
    (found,) = fit_family("logit", training_set({"flag": flag}, is_bad), recipe).model.characteristics
    assert found.points[1] < found.points[2] < found.points[0]


def test_evidence_is_counted_in_borrowers_and_not_in_rows_or_weights():
    once = bureau(29, 0)
    heavy = replace(once, weight=np.where(np.arange(3000) < 29, 20.0, 1.0))
    rows = np.tile(np.arange(3000), 6)
    repeated = replace(training_set(once.rows.iloc[rows], once.is_bad[rows]), subjects=rows)
    for training in (heavy, repeated):
        blank, best = scores(fit(training), once, "enquiries", [np.nan, 0])
        assert blank < best - 10


def test_borrowers_are_counted_once_in_any_run_of_classes():
    random = np.random.default_rng(0)
    borrowers, positions, is_bad = (
        random.integers(0, 60, 400),
        random.integers(0, 7, 400),
        random.random(400) < 0.3,
    )
    outcomes = Outcomes(is_bad, np.ones(400), borrowers)
    counts = outcomes.counts(positions, 7)
    runs = outcomes.runs(counts.take(slice(5)), positions)
    assert counts.bad_rows.tolist() == [len(set(borrowers[is_bad & (positions == i)])) for i in range(7)]
    for low, high in np.ndindex(6, 6):
        inside = (low <= positions) & (positions < high)
        assert runs.bad_rows[low, high] == len(set(borrowers[inside & is_bad]))
        assert runs.good_rows[low, high] == len(set(borrowers[inside & ~is_bad]))


@pytest.mark.parametrize(("accounts", "bads"), [(60, 0), (70, 0), (100, 2), (130, 3), (200, 9), (300, 9)])
def test_a_handful_of_bads_counts_only_if_an_exact_test_says_so(accounts, bads):
    is_bad = np.append(np.arange(accounts) < bads, np.arange(20_000) < 2000)
    outcomes = Outcomes(is_bad, np.ones(len(is_bad)))
    thin = is_thin(outcomes.counts(np.repeat([0, 1], [accounts, 20_000]), 2), outcomes.whole)
    assert thin.tolist() == [stats.binom.cdf(bads, accounts, 0.1) >= 0.001, False]


def test_four_bads_do_not_halve_the_pd_between_two_amounts():
    # Evenly spaced bads: 5% up to 5,400 and 9% from 15,000, but only four among the 170 loans from 5,400.
    amount = np.linspace(1000, 20_000, 6000)
    rate = np.where(amount < 15_000, 0.05, 0.09)
    rate[np.searchsorted(amount, 5400) :][:170] = 4 / 170
    training = training_set({"amount": amount}, np.diff(np.floor(np.append(0, rate.cumsum()))) > 0)
    for trends in ({}, {"amount": "valley"}):
        model = fit(training, trends=trends)
        before, after = model.pds(scores(model, training, "amount", [5300, 5500]))
        assert after > 0.65 * before
        assert np.bincount(model.characteristics[0].positions(amount), training.is_bad).min() > 4


@pytest.mark.parametrize("family", ["logit", "probit", "discriminant", "bayesian-logit"])
@pytest.mark.parametrize(("edges", "safe_from"), [([0.3, 0.6], 0.6), ([0.97], 0.97), ([0.3, 0.99], 0.99)])
def test_a_fixed_bin_with_no_bads_does_not_cost_the_characteristic_its_place(family, edges, safe_from):
    for seed in range(4):
        random = np.random.default_rng(seed)
        x, other = random.random(4000), random.normal(size=4000)
        risk = -2.3 + 0.7 * other + (safe_from == 0.99) * (x < 0.3)
        is_bad = (random.random(4000) < expit(risk)) & (x < safe_from)
        assert "x" in fit(training_set({"x": x, "other": other}, is_bad), family, bins={"x": edges}).inputs


def turn_rate(risk, samples, size=3000, months=1):
    turns = 0
    for seed in range(samples):
        random = np.random.default_rng(seed)
        values = random.normal(size=size)
        is_bad, rows = random.random(size) < expit(risk(values) - 2.3), np.tile(np.arange(size), months)
        outcomes = Outcomes(is_bad[rows], np.ones(len(rows)), rows if months > 1 else None)
        turns += bin_numbers("x", values[rows], outcomes).trend in ("peak", "valley")
    return turns / samples


def test_a_trend_turns_only_on_strong_evidence():
    assert turn_rate(np.zeros_like, 60) <= 0.02
    assert turn_rate(lambda x: 0.2 * x, 30) == 0
    assert turn_rate(np.zeros_like, 20, months=6) == 0
    assert turn_rate(lambda x: 0.3 * x**2, 20) >= 0.9


def blanks_with_the_best_points(seed, cases=CASES):
    """The models in which values that are missing at random, on under 50 accounts, score best."""
    random = np.random.default_rng(seed)
    size = int(random.choice([400, 1500, 5000]))
    columns = {
        "amount": random.normal(size=size),
        "count": random.poisson(0.4, size).astype(float),
        "flag": (random.random(size) < 0.06).astype(float),
        "kind": random.choice(np.array(["a", "b"], dtype=object), size),
    }
    risk = 0.6 * columns["amount"] + 0.4 * columns["count"] + columns["flag"] + 0.5 * (columns["kind"] == "a")
    is_bad = random.random(size) < expit(risk + random.uniform(-3, -0.5))
    for values in columns.values():
        values[random.choice(size, random.integers(1, 50), replace=False)] = None
    weight = random.choice([1.0, 5.0], size) if seed % 2 else None
    training = training_set(columns, is_bad, weight)
    models = {case: fit(training, *case) for case in cases}
    return [
        (*case, name)
        for case, model in models.items()
        for name in model.inputs
        if is_blank_best(model, training.rows[:200], name)
    ]


def is_blank_best(model, rows, name):
    """Trees have no points, so they are asked for the mean score of some accounts with each value."""
    for each in model.points_table:
        if each.name == name:
            return each.points_for([np.nan])[0] >= each.points_range[1]
    values = {"amount": np.linspace(-3, 3, 13), "count": range(4), "flag": [0, 1], "kind": ["a", "b"]}[name]
    tried = pd.concat([rows.assign(**{name: value}) for value in (np.nan, *values)])
    blank, *known = model.scores(tried).reshape(-1, len(rows)).mean(axis=1)
    return min(known) + 1 < max(known) <= blank


@pytest.mark.parametrize(("family", "seed"), [(TWO_STAGE, 23), (BENCHMARK, 0)])
def test_trees_send_a_few_blanks_with_a_value_that_scores_below_the_best(family, seed):
    assert blanks_with_the_best_points(seed, [(family, "woe")]) == []


@pytest.mark.parametrize("seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in range(1, 40))])
def test_a_few_values_missing_at_random_never_hold_the_best_points(seed):
    assert blanks_with_the_best_points(seed) == []


@every_scorecard
def test_a_thin_fixed_interval_follows_its_neighbours(family, inputs):
    random = np.random.default_rng(1)
    x = np.round(random.normal(600, 50, 4000))
    training = training_set({"x": x}, random.random(4000) < expit(-2.5 - 1.2 * (x - 600) / 50))
    (found,) = fit(training, family, inputs, bins={"x": [445, 500, 550, 551, 600, 650, 720]}).points_table
    worst, low, before, between, after, _, high, best, missing = found.points
    assert worst == low < before < between < after < high == best
    assert low < missing < best


def flagged(accounts, bads, kind, size=2000, rate=-3):
    random = np.random.default_rng(1)
    x, is_flagged = random.normal(size=size), np.arange(size) < accounts
    is_bad = np.where(is_flagged, np.arange(size) < bads, random.random(size) < expit(rate - x))
    flag = is_flagged * 1.0 if kind == "number" else np.where(is_flagged, "Y", "N").astype(object)
    return training_set({"x": x, "flag": flag}, is_bad)


FLAGS = {"number": ([1], [1.0, 0.0, np.nan]), "category": ([["Y"], ["N"]], ["Y", "N", None])}


@every_scorecard
@pytest.mark.parametrize(("kind", "is_fixed"), [("number", True), ("category", True), ("category", False)])
@pytest.mark.parametrize("bads", [8, 0])
def test_a_forced_flag_with_a_thin_bin_still_fits(family, inputs, kind, is_fixed, bads):
    bins, values = FLAGS[kind]
    model = fit(
        flagged(39, bads, kind), family, inputs, force_in=["flag"], bins={"flag": bins} if is_fixed else {}
    )
    (found,) = (each for each in model.points_table if each.name == "flag")
    yes, no, blank = found.points_for(values)
    assert blank < no
    assert yes < no - 10 if bads else found.is_flat


def test_a_forced_number_with_no_sound_cut_is_cut_once():
    yes, no = scores(
        fit(training := flagged(45, 8, "number"), force_in=["flag"]), training, "flag", [1.0, 0.0]
    )
    assert yes < no - 10


@pytest.mark.parametrize("kind", FLAGS)
def test_of_two_fixed_bins_a_small_one_with_no_bads_can_prove_itself(kind):
    bins, values = FLAGS[kind]
    model = fit(flagged(40, 0, kind, size=500, rate=-1), bins={"flag": bins})
    (found,) = (each for each in model.points_table if each.name == "flag")
    yes, no, blank = found.points_for(values)
    assert yes > max(no, blank)


def occupations(**counts):
    """Accounts and bads for each."""
    names = np.repeat(list(counts), [accounts for accounts, _ in counts.values()]).astype(object)
    is_bad = np.concatenate([np.arange(accounts) < bads for accounts, bads in counts.values()])
    x = np.random.default_rng(0).normal(size=len(names)) + is_bad
    x[-1] = 1
    return training_set({"x": x, "job": names}, is_bad)


@every_family
@pytest.mark.parametrize("others", [10, pytest.param(50, marks=pytest.mark.slow)])
def test_a_thin_risky_category_gains_nothing_from_a_safe_pool(family, inputs, others):
    safe = {f"safe {i}": (45, 0) for i in range(others)}
    training = occupations(private=(1000, 25), public=(500, 40), own=(500, 90), unemployed=(26, 4), **safe)
    model = fit(training, family, inputs)
    thin, unseen, best = scores(model, training, "job", ["unemployed", "never seen", "safe 0"])
    assert thin == unseen < best


@pytest.mark.parametrize(
    ("family", "inputs"), [("logit", "woe"), ("discriminant", "raw"), (TWO_STAGE, "woe")]
)
@pytest.mark.parametrize(("large", "small"), [((200, 80), (15, 1)), ((4000, 100), (8, 2))])
def test_small_dealers_count_together_if_they_are_most_of_the_book_or_riskier(family, inputs, large, small):
    training = occupations(large=large, **{f"dealer {i}": small for i in range(200)})
    found = scores(fit(training, family, inputs), training, "job", ["large", "dealer 7"])
    assert np.diff(found) * np.sign(large[1] / large[0] - small[1] / small[0]) > 40


def test_a_merely_unlucky_category_stays_in_its_pool():
    small = {f"town {i}": (20, int(i % 3 == 0)) for i in range(40)}
    training = occupations(city=(2000, 180), unlucky=(20, 2), **small)
    city, unlucky, town = scores(fit(training), training, "job", ["city", "unlucky", "town 1"])
    assert unlucky == town > city


def test_categories_that_each_look_safe_on_enough_accounts_count_together():
    training = occupations(large=(600, 200), **{f"trade {i}": (50, 4) for i in range(6)})
    large, trade = scores(fit(training), training, "job", ["large", "trade 1"])
    assert trade > large + 20
