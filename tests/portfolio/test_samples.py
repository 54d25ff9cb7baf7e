"""Each way of counting, sorting and ranking against a plain computation on the rows."""

import math
from contextlib import contextmanager

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import ks_2samp
from sklearn.metrics import roc_auc_score

from monitoring.checks.stability.measure import distribution_tests
from monitoring.models.binning.bins import MISSING, OTHER, Bin, Binning, intervals
from monitoring.portfolio.baseline import gini_of_mix
from monitoring.portfolio.samples import counting, edges, in_memory, pages
from monitoring.portfolio.samples.in_memory import InMemorySample
from monitoring.portfolio.samples.sample import Sample
from monitoring.stats.calibration import bad_rate
from monitoring.stats.discrimination import ScoreCounts, discrimination, expected_gini, roc_curve
from monitoring.stats.stability import equal_weight_edges
from monitoring.warehouse.database import scratch_database

CODE = -999.0
few = settings(max_examples=20, deadline=None)
directions = st.sampled_from(["safer", "riskier"])


@st.composite
def books(draw):
    """Simulated accounts with ties, blanks and a special code. An outcome of 2 is unknown."""
    random, size = np.random.default_rng(draw(st.integers(0, 10**6))), draw(st.sampled_from([20, 100, 333]))
    score = random.normal(size=size).round(draw(st.sampled_from([0, 1, 2, 9])))
    outcome = (random.random(size) < 1 / (1 + np.exp(1.5 + score))).astype(int)
    amount = np.where(random.random(size) < draw(st.sampled_from([0, 0.5, 0.95])), score.max(), score)
    blank = draw(st.sampled_from([0, 0.1]))
    for column, value in ((score, np.nan), (outcome, 2), (amount, np.nan), (amount, CODE)):
        column[4:][random.random(size - 4) < blank] = value
    outcome[:4] = 0, 0, 1, 1
    weights = [np.ones(size), random.choice([0.1, 0.3], size), random.gamma(2, size=size)]
    return {
        "score": score,
        "outcome": outcome,
        "amount": amount,
        "weight": weights[draw(st.integers(0, 2))],
        "part": random.integers(0, 2, size),
        "pd": 1 / (1 + np.exp(score)),
        "kind": random.choice(np.array(["Own", " own", "rent", "", None]), size),
    }


@contextmanager
def every_way(*tables):
    """The tables as samples in SQL and in memory, with limits so low that all of them count as large."""
    with scratch_database() as database, pytest.MonkeyPatch.context() as patch:
        patch.setattr(pages, "MAX_CELLS", 3)
        patch.setattr(pages, "PAGE", 37)
        patch.setattr(in_memory, "BLOCK", 37)
        patch.setattr(counting, "COLUMNS_A_PASS", 3)
        patch.setattr(in_memory, "MAX_NUMBERS", 200)
        ways = []
        for at, book in enumerate(tables):
            database.register(
                f"book_{at}", pa.table({k: pa.array(v, from_pandas=True) for k, v in book.items()})
            )
            database.keep(f"kept_{at}", f"select *, nullif(outcome, 2) = 1 as is_bad from book_{at}")
            sql, weighted = f"select * from kept_{at}", bool((book["weight"] != 1).any())
            ways.append(
                (Sample(database, sql), InMemorySample(database, sql, size=100, is_weighted=weighted))
            )
        yield ways[0] if len(ways) == 1 else zip(*ways, strict=True)


def one_by_one(book, higher_is, chosen=True):
    judged = ~np.isnan(book["score"]) & (book["outcome"] < 2) & chosen
    risk = book["score"][judged] * (1 if higher_is == "riskier" else -1)
    return ScoreCounts.of_rows(risk, book["outcome"][judged], book["weight"][judged])


def figures(counts):
    found, rate = discrimination(counts), bad_rate(counts)
    return [
        counts.accounts,
        counts.bads,
        found.gini.value,
        found.gini.variance,
        found.ks,
        rate.value,
        rate.size,
    ]


def plain_edges(values, weights, parts):
    distinct = np.unique(values).tolist()
    if len(distinct) <= parts:
        return distinct[1:]
    below = [math.fsum(weights[values < value]) / math.fsum(weights) for value in distinct]
    firsts = (
        next(
            (value for value, share in zip(distinct, below, strict=True) if share >= k / parts - 1e-12), None
        )
        for k in range(1, parts)
    )
    return sorted(set(firsts) - {None})


@few
@given(books(), directions)
def test_merging_the_goods_between_bads_changes_no_figure(book, higher_is):
    rows = one_by_one(book, higher_is)
    auc = roc_auc_score(rows.is_bad, rows.risk, sample_weight=rows.weight)
    with every_way(book) as ways:
        for sample in ways:
            counts, (paged, curve) = sample.ranked_counts(higher_is), sample.ranked_with_curve(higher_is)
            assert len(counts.risk) <= 3 * rows.bads + 1
            assert discrimination(counts).auc == pytest.approx(auc, abs=1e-12)
            assert figures(counts) == pytest.approx(figures(rows), abs=1e-11)
            assert figures(paged) == pytest.approx(figures(rows), abs=1e-11)
            if (book["weight"] == 1).all():
                # To the last bit, since a stored point that is rounded half way must round the same way again.
                assert curve == roc_curve(rows)
            elif len(set(book["weight"])) > 2:
                assert np.array(curve) == pytest.approx(np.array(roc_curve(rows)), abs=1e-12)


@few
@given(books(), directions)
def test_each_group_is_ranked_apart(book, higher_is):
    book["part"][:4] = 1
    with every_way(book) as (sample, _):
        counts, parts = sample.ranked_within(higher_is, "part")
    expected = figures(one_by_one(book, higher_is, book["part"] == 1))
    assert figures(counts.take(parts == 1)) == pytest.approx(expected, abs=1e-11)


@few
@given(books())
def test_deciles_are_the_same_from_sql_and_from_a_sort(book):
    amounts = ~np.isnan(book["amount"]) & (book["amount"] != CODE)
    highest = book["amount"][amounts].max()
    expected = plain_edges(book["amount"][amounts], book["weight"][amounts], 10)
    expected = expected or [highest, math.nextafter(highest, math.inf)]
    number = edges.DecileColumn(
        "amount", [CODE], lambda found: Binning(name="amount", numeric=True, bins=intervals(found))
    )
    with every_way(book) as ways:
        assert edges.quantile_edges(ways[0], "amount", 10, [CODE]) == expected
        for sample in ways:
            assert sample.cut_in_deciles([number])[0].bins == intervals(expected)


@few
@given(books())
def test_many_columns_are_counted_as_each_would_be_alone(book):
    steps, code = intervals([-1.0, 0.0, 0.5]), Bin(codes=(CODE,))
    numbers = [(*steps, code, MISSING), (code, *steps, OTHER), steps, (steps[0], steps[2], MISSING)]
    columns = [(Binning(name="amount", numeric=True, bins=bins), "amount") for bins in numbers]
    columns.insert(1, (Binning(name="kind", numeric=False, bins=(Bin(categories=("OWN",)), MISSING)), "kind"))
    with every_way(book) as ways:
        for sample in ways:
            for (binning, column), rows in zip(columns, sample.count_bins(columns, "is_bad"), strict=True):
                positions = binning.positions(book[column])
                assert sum(row["accounts"] for row in rows) == len(positions)
                for row in rows:
                    outcome = 2 if row["is_bad"] is None else row["is_bad"]
                    weights = book["weight"][(positions == row["position"]) & (book["outcome"] == outcome)]
                    found = [row["accounts"], row["weight"], row["weight_sq"]]
                    assert found == pytest.approx([len(weights), weights.sum(), weights @ weights])


@few
@given(books(), books())
def test_distributions_are_compared_a_page_at_a_time(old, new):
    (x, u), (y, v) = (
        (b["score"][~np.isnan(b["score"])], b["weight"][~np.isnan(b["score"])]) for b in (old, new)
    )
    gap = max(abs(u[x <= at].sum() / u.sum() - v[y <= at].sum() / v.sum()) for at in [*x, *y])
    if (u == 1).all() and (v == 1).all():
        assert gap == pytest.approx(ks_2samp(x, y).statistic)
    bands = plain_edges(x, u, 20)
    in_bands = np.bincount(np.searchsorted(bands, y, side="right"), v, len(bands) + 1)
    with every_way(old, new) as ways:
        for pair in ways:
            then, now = (each.distribution() for each in pair)
            found = distribution_tests(then, now, 0.05)
            assert found.ks == pytest.approx(gap, abs=1e-12)
            assert found.mean_score == pytest.approx(np.average(y, weights=v), abs=1e-12)
            assert equal_weight_edges(then.pages(), 20) == bands
            assert now.in_bands(bands).weights == pytest.approx(in_bands)
            assert (now.counts.rows, now.counts.weight_sq) == pytest.approx((len(v), v @ v))


@few
@given(books(), directions)
def test_the_expected_gini_is_summed_in_sql(book, higher_is):
    scored = ~np.isnan(book["score"])
    risk = book["score"][scored] * (1 if higher_is == "riskier" else -1)
    with every_way(book) as (sample, _):
        expected = expected_gini(risk, book["pd"][scored], book["weight"][scored])
        assert gini_of_mix(sample, higher_is) == pytest.approx(expected, abs=1e-12)
        assert gini_of_mix(sample.where("false"), higher_is) is None
