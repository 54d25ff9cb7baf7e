import math

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score

import monitoring
from tests import kit


def repeated(*pairs):
    return [value for value, times in pairs for _ in range(times)]


@pytest.fixture(params=["csv", "parquet"])
def compare(request, tmp_path):
    def run(development, current, **options):
        frames = {"then": development, "now": current}
        paths = [
            kit.save(pd.DataFrame(frame), tmp_path / f"{name}.{request.param}")
            for name, frame in frames.items()
        ]
        return monitoring.compare(
            *paths, **(options if "pd" in options else {"score": "score", "higher_is": "safer"} | options)
        )

    return run


@pytest.fixture
def shift(compare):
    def run(then, now, **options):
        result = compare({"x": then, "score": 1}, {"x": now, "score": 1}, **options)
        return result["stability"]["characteristics"]["x"]

    return run


HUNDRED = list(range(1, 101))
CASES = {
    "a bin empties": ([("A", 50), ("B", 50)], [("A", 100)], 2.6261),
    "more go missing": ([(1, 45), (2, 45), (None, 10)], [(1, 25), (2, 25), (None, 50)], 0.8789),
    "a special code spreads": ([(1, 400), (2, 500), (-999, 100)], [(1, 100), (2, 500), (-999, 400)], 0.8318),
    "a new category": ([("A", 50), ("B", 50)], [("A", 45), ("B", 45), ("Z", 10)], 0.2951),
    "beyond the range": (
        [(v, 10) for v in HUNDRED],
        [(v, 5) for v in HUNDRED] + [(150, 499), (1e9, 1)],
        1.0791,
    ),
    "deciles coincide": ([(0, 90), (1, 10)], [(0, 80), (1, 20)], 0.0811),
    "case and spaces": ([("Own", 50), ("rent", 50)], [("OWN ", 25), ("own", 25), (" Rent", 50)], 0),
}


@pytest.mark.parametrize(("then", "now", "psi"), CASES.values(), ids=CASES)
def test_psi_of_hard_cases(shift, then, now, psi):
    assert shift(repeated(*then), repeated(*now), special=[-999])["psi"] == pytest.approx(psi, abs=5e-5)


def test_a_rare_bin_that_empties_is_flagged_but_no_alarm(shift):
    found = shift(repeated(("A", 199_998), ("B", 2)), ["A"] * 200_000)
    assert (found["psi"], found["status"]) == (pytest.approx(1.04e-5, abs=5e-8), "green")
    assert [(each["bin"], each["empty"]) for each in found["bins"]] == [("A", False), ("B", True)]


def test_a_new_category_is_named(shift):
    found = shift(repeated(("A", 50), ("B", 50)), repeated(("A", 45), ("B", 45), ("Z", 10)))
    assert [each["bin"] for each in found["bins"] if each["new"]] == ["Z"]


@pytest.mark.parametrize("value", ["N", 7])
def test_a_constant_has_not_moved(shift, value):
    found = shift([value] * 30, [value] * 30)
    assert (found["psi"], found["p_value"], len(found["bins"])) == (0, 1, 1)


def test_a_constant_that_starts_to_vary_is_seen(shift):
    assert shift([0] * 200, [0, 5] * 100)["status"] == "red"


def test_decile_edges_follow_the_weights(compare):
    random = np.random.default_rng(1)
    frame = pd.DataFrame({"score": random.integers(0, 60, 300), "w": random.integers(1, 9, 300)})
    below = {value: frame.w[frame.score < value].sum() for value in sorted(set(frame.score))}
    edges = sorted({min(v for v in below if 10 * below[v] >= k * frame.w.sum()) for k in range(1, 10)})
    bins = compare(frame, frame, weight="w")["stability"]["score"]["bins"]
    assert [int(each["bin"][1:].split(",")[0]) for each in bins[1:]] == edges


def scored(seed, rows=3000, strength=1.0):
    random = np.random.default_rng(seed)
    risk = random.normal(size=rows)
    bad = random.random(rows) < 1 / (1 + np.exp(2.5 - strength * risk))
    return pd.DataFrame({"score": np.round(600 - 30 * risk), "bad": bad * 1, "w": np.where(bad, 1.0, 3.5)})


def test_gini_matches_scikit_learn_and_keeps_its_sign(compare):
    then, now = scored(1), scored(2)
    expected = 2 * roc_auc_score(now.bad, -now.score, sample_weight=now.w) - 1
    assert compare(then, now, target="bad", weight="w")["discrimination"]["gini"] == pytest.approx(expected)
    backwards = compare(then, now, target="bad", weight="w", higher_is="riskier")
    assert backwards["discrimination"]["gini"] == pytest.approx(-expected)
    assert any("--higher-is" in warning for warning in backwards["warnings"])


def test_the_scale_of_the_weights_changes_no_interval_or_p_value(compare):
    then, now = scored(1), scored(2, strength=0.8)
    plain = compare(then, now, target="bad", weight="w")
    scaled = compare(then.assign(w=then.w * 100), now.assign(w=now.w * 100), target="bad", weight="w")
    for key in ("gini_low", "gini_high", "p_value"):
        assert scaled["discrimination"][key] == pytest.approx(plain["discrimination"][key])
    for key in ("psi", "critical_psi", "p_value"):
        assert scaled["stability"]["score"][key] == pytest.approx(plain["stability"]["score"][key])


@pytest.mark.parametrize(("strength", "status"), [(1.0, "green"), (0.55, "amber"), (0.1, "red")])
def test_gini_colours(compare, strength, status):
    result = compare(scored(1, 8000), scored(2, 8000, strength), target="bad", ignore=["w"])
    assert result["discrimination"]["status"] == status


def test_no_bads_is_grey_and_the_run_goes_on(compare):
    result = compare(scored(1), scored(2).assign(bad=0), target="bad", ignore=["w"])
    ranking = result["discrimination"]
    assert (ranking["gini"], ranking["status"], ranking["reason"]) == (None, "grey", "no bads")
    assert math.isfinite(result["stability"]["score"]["psi"])


def test_unknown_outcomes_are_counted_and_left_out(compare):
    frame = pd.DataFrame({"pd": [0.1, 0.2, 0.3, 0.4, 0.5, 0.6] * 15, "bad": [0, 1, 0, 1, None, None] * 15})
    result = compare(frame, frame, pd="pd", target="bad")
    ranking = result["discrimination"]
    assert (ranking["auc"], ranking["accounts"], ranking["unknown"]) == (0.75, 60, 30)
    assert any("Unknown outcomes" in warning for warning in result["warnings"])


def test_special_scores_are_a_bin_in_psi_and_out_of_gini(compare):
    now = scored(2)
    now.loc[:299, "score"] = 9999
    now.loc[300:399, "score"] = None
    result = compare(scored(1), now, target="bad", ignore=["w"], special=[9999])
    assert result["discrimination"]["gini"] == pytest.approx(
        2 * roc_auc_score(now.bad[400:], -now.score[400:]) - 1
    )
    last = result["stability"]["score"]["bins"][-1]
    assert (last["bin"], last["accounts"], result["discrimination"]["not_scored"]) == ("not scored", 400, 400)


def test_identifiers_and_one_sided_columns_are_left_out_with_a_warning(compare):
    then = scored(1, 100).assign(ref=[f"L{i}" for i in range(100)], old=1)
    result = compare(then, then.drop(columns="old"), ignore=["w", "bad"])
    assert result["stability"]["characteristics"] == {}
    assert [warning.split('"')[1] for warning in result["warnings"]] == ["old", "ref"]


def test_a_missing_column_is_named_with_the_nearest(compare):
    with pytest.raises(
        monitoring.ScorewatchError, match=r'no column "scor" \(--score\). Did you mean "score"'
    ):
        compare(scored(1), scored(2), score="scor")


def test_a_report_does_not_grow_with_the_portfolio(compare, tmp_path):
    for rows in (1000, 200_000):
        compare(scored(1, rows), scored(2, rows), target="bad", weight="w", out=tmp_path / str(rows))
    small, large = ((tmp_path / name / "monitoring.html").stat().st_size for name in ("1000", "200000"))
    assert large < 1.25 * small


def test_a_heap_at_the_highest_value_that_moves_is_seen(shift):
    rest = list(range(70))
    assert shift([100] * 930 + rest, [60] * 930 + rest)["status"] == "red"
