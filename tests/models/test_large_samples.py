"""The short cuts that make a large fit quick give what the long way does."""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit, xlogy

from monitoring.intake.roles import Roles
from monitoring.models import ordering, parallel
from monitoring.models.binning.bins import FEW_EDGES, MISSING, NO_BIN, OTHER, Bin, Binning, intervals
from monitoring.models.binning.merging import best_merges
from monitoring.models.binning.supervised import fine_edges
from monitoring.models.binning.woe import Counts, Totals
from monitoring.models.families import fit_family
from monitoring.models.families.regression.design import Design
from monitoring.models.families.regression.estimate import estimate_regression
from monitoring.models.families.regression.stepwise import select
from monitoring.models.scorecard.coding import why_uninformative
from monitoring.models.training import Recipe
from monitoring.portfolio.samples import files as samples
from monitoring.portfolio.samples.training import training_rows
from monitoring.settings import InputFormat
from monitoring.warehouse.database import scratch_database
from tests.models.samples import training_set

seeds = st.integers(0, 10**6)


@given(seeds, st.integers(1, 300), st.lists(st.sampled_from([1, 2, 5, 40, 1000]), min_size=1, max_size=12))
def test_rows_are_ordered_as_by_numpy(seed, size, spreads):
    random = np.random.default_rng(seed)
    repeats = random.integers(size, size=size)
    values = np.array([0.0, np.nan, -0.0, np.inf, *random.normal(size=1000)])
    keys = [random.choice(values[:spread], size)[repeats] for spread in spreads]
    assert ordering.sort_order(keys).tolist() == np.lexsort(keys[::-1]).tolist()


@given(seeds, st.sampled_from([0, 3, FEW_EDGES + 200]), st.booleans())
def test_a_number_gets_the_first_bin_that_takes_it(seed, edges, has_other):
    random = np.random.default_rng(seed)
    spans = [each for each in intervals(range(edges)) if random.random() < 0.8]
    listed = [each for each in (Bin(codes=(1, -5)), MISSING) if random.random() < 0.5]
    bins = (*spans, Bin(kind="interval", low=0.5, high=2), *listed, *[OTHER] * has_other)

    def takes(bin, value):
        if bin.kind != "interval":
            return bin == OTHER or value in bin.codes or (bin.missing and np.isnan(value))
        return (
            not np.isnan(value)
            and (bin.low is None or value >= bin.low)
            and (bin.high is None or value < bin.high)
        )

    values = [np.nan, np.inf, -np.inf, -5, 1, *random.integers(-2, 2 * edges + 4, 10) / 2]
    ranked = sorted(range(len(bins)), key=lambda i: ["values", "interval", "other"].index(bins[i].kind))
    expected = [next((i for i in ranked if takes(bins[i], value)), NO_BIN) for value in values]
    assert Binning(name="x", numeric=True, bins=bins).positions(values).tolist() == expected


@given(seeds, st.integers(0, 3))
def test_fine_classes_are_the_same_without_weights_as_with_equal_ones(seed, decimals):
    values = np.append(np.random.default_rng(seed).normal(size=500).round(decimals), [np.nan, np.inf])
    assert fine_edges(values, np.ones(502)) == fine_edges(values, np.full(502, 2.0))


@given(seeds)
def test_merging_finds_the_best_of_all_cuts_under_each_trend(seed):
    good, bad = np.random.default_rng(seed).integers(30, 200, (2, 6)).astype(float)
    shapes = {"falling": "+", "rising": "-", "valley": "+-", "peak": "-+"}
    best = dict.fromkeys([*shapes, "free"], -np.inf)
    for cuts in itertools.chain(*(itertools.combinations(range(1, 6), size) for size in range(6))):
        g, b = (np.add.reduceat(each, [0, *cuts]) for each in (good, bad))
        merit = 2 * (xlogy(g, g / (g + b)) + xlogy(b, b / (g + b))).sum() - 0.45 * len(g)
        legs = "".join("0+-"[int(sign)] for sign, _ in itertools.groupby(np.sign(np.diff(g / b))))
        for trend in best:
            if "0" not in legs and legs in shapes.get(trend, legs):
                best[trend] = max(best[trend], merit)
    totals = Totals(good.sum(), bad.sum(), good.sum(), bad.sum())
    counts = Counts(good, bad, good, bad)
    merges = best_merges(counts.runs(), counts.pooled(np.zeros(6, dtype=int)), totals, list(best), 0.45)
    for trend, merge in zip(best, merges, strict=True):
        g, b = (np.add.reduceat(each, [0, *merge.cuts]) for each in (good, bad))
        assert merge.merit == pytest.approx(best[trend])
        assert 2 * (xlogy(g, g / (g + b)) + xlogy(b, b / (g + b))).sum() - 0.45 * len(g) == pytest.approx(
            merge.merit
        )


@pytest.mark.parametrize(("others", "is_constant"), [(19, True), (21, False)])
def test_a_nearly_constant_column_is_found_though_its_other_values_come_first(others, is_constant):
    training = training_set({"x": [1] * others + [2] * (1000 - others)}, np.zeros(1000))
    assert bool(why_uninformative("x", training)) == is_constant


@pytest.mark.parametrize("link", ["logit", "probit"])
@pytest.mark.parametrize("is_clustered", [False, True])
def test_sums_by_block_match_statsmodels(link, is_clustered):
    random, size = np.random.default_rng(0), 2 * parallel.BLOCK_ROWS + 7
    columns, weight = random.normal(size=(size, 3)), random.uniform(1, 5, size)
    is_bad = random.random(size) < expit(-2 - columns @ [0.8, 0, 0.3])
    clusters = random.integers(5000, size=size) if is_clustered else None
    design = Design(["a", "b", "c"], [1] * 3, columns, is_bad, weight, link, clusters)
    selection = select(design, level=0.001)
    assert selection.chosen == ["a", "c"]
    matrix = np.column_stack([np.ones(size), columns[:, [0, 2]]])
    final = estimate_regression(matrix, is_bad, weight, None, link, clusters)
    assert selection.coefficients == pytest.approx(final.coefficients, rel=1e-9)
    own = selection.sandwich.of(design.places(selection.chosen))
    assert own.errors == pytest.approx(final.errors, rel=1e-8)

    family = sm.families.Binomial(getattr(sm.families.links, link.capitalize())())
    plain, null = (
        sm.GLM(is_bad * 1.0, each, family, var_weights=weight / weight.mean()).fit(method="newton")
        for each in (matrix, matrix[:, :1])
    )
    influence = pd.DataFrame(plain.model.score_obs(plain.params) @ plain.cov_params())
    influence = influence.groupby(clusters).sum() if is_clustered else influence
    expected = (plain.params, np.sqrt((influence**2).sum().to_numpy()), plain.bse, plain.llf, null.llf)
    for (name, found), value in zip(vars(final).items(), expected, strict=True):
        assert found == pytest.approx(value, rel=1e-9), name


def test_a_model_is_the_same_to_the_last_bit_whatever_the_threads_and_the_order_of_rows(monkeypatch):
    random, size = np.random.default_rng(0), parallel.THREADED_ROWS + 1
    x, y, kind = random.normal(size=size), random.poisson(2, size), random.choice(list("abc"), size)
    is_bad = random.random(size) < expit(-2 + x + 0.2 * y + (kind == "a"))
    training = training_set({"x": x, "y": y, "kind": kind}, is_bad, random.uniform(1, 2, size))
    fits = []
    for threads, rows in (
        (1, training),
        (3, replace(training)),
        (2, training.take(random.permutation(size))),
    ):
        monkeypatch.setattr(parallel, "thread_count", lambda threads=threads: threads)
        fits.append(fit_family("logit", rows, Recipe()))
    assert set(fits[0].model.inputs) == {"x", "y", "kind"}
    assert fits[0] == fits[1] == fits[2]


@pytest.mark.parametrize("borrower", [None, "owner"])
def test_a_file_read_in_batches_gives_the_rows_that_one_query_does(tmp_path, monkeypatch, borrower):
    random, path = np.random.default_rng(0), tmp_path / "loans.csv"
    choices = {"bad": ["0", "1", ""], "owner": [*"pqrs", ""], "age": ["20", "31.5", ""], "term": ["12"]}
    table = pd.DataFrame({name: random.choice(each, 60) for name, each in choices.items()})
    table.assign(home=[""] * 20 + ["rent", "own"] * 10 + ["RENT", "Boat"] * 10).to_csv(path, index=False)
    monkeypatch.setattr(samples, "BATCH_ROWS", 7)
    with scratch_database() as database:
        roles = Roles(target="bad", borrower=borrower)
        sample, listed, _ = samples.file_training(database, path, roles, InputFormat())
        expected = training_rows(sample, listed).training
        found, unknown = samples.file_rows(database, sample, listed)
    assert unknown == (table["bad"] == "").sum()
    assert list(found.rows["home"].cat.categories) == ["Boat", "RENT", "own"]
    pd.testing.assert_frame_equal(found.rows.reset_index(drop=True), expected.rows)
    for name in ("is_bad", "weight", "subjects"):
        assert getattr(found, name).tolist() == getattr(expected, name).tolist()
