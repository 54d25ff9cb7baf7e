"""The pack's figures, against the same things worked out in pandas from the loans themselves."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import ks_2samp
from sklearn.metrics import brier_score_loss, roc_auc_score

import monitoring
from tests import kit

SETTINGS = {
    "columns": {"account": "id", "opened": "opened", "weight": "w"},
    "characteristics": {"numeric": ["a", "b"], "segments": ["channel"], "protected": ["group"]},
    "outcome": {"window_months": 8, "default_date": "defaulted"},
    "development": {"from": "2020-01", "to": "2020-06"},
    "champion": {"pd": "pd"},
}
MONTH = 23  # 2021-12, counted from 2020-01; cohorts 6 to 15 are judged.


def loans(seed=0, true_pd=lambda frame: frame.pd):
    random = np.random.default_rng(seed)
    n = 24 * 1200
    frame = pd.DataFrame({"id": range(n), "cohort": np.arange(n) % 24, "w": random.choice([1.0, 2.0], n)})
    frame["a"], frame["b"] = random.integers(0, 5, n), random.integers(0, 5, n)
    frame["channel"] = random.choice(["web", "branch"], n)
    frame["group"] = np.where(frame.id % 2003 == 0, "rare", random.choice(["x", "y"], n))
    frame["pd"] = (1 / (1 + np.exp(4.6 - 0.5 * frame.a - 0.4 * frame.b))).round(4)
    pds = np.where(frame.cohort < 6, frame.pd, true_pd(frame))
    frame["age"] = np.where(random.random(n) < pds, random.integers(1, 9, n), 99)

    def day(months):
        return (np.datetime64("2020-01") + months.to_numpy().astype("timedelta64[M]")).astype("datetime64[s]")

    defaulted = pd.Series(day(frame.cohort + frame.age)).where(frame.cohort + frame.age <= MONTH)
    return frame.assign(opened=day(frame.cohort), defaulted=defaulted, bad=frame.age <= 8)


def run(folder, frame, **changes):
    kit.workspace(folder, SETTINGS, **changes)
    monitoring.ingest(folder, kit.save(frame, folder / "loans.parquet"), history=True, month="2021-12")
    return monitoring.run(folder, month="2021-12", defer_refresh=True)


@pytest.fixture(scope="module")
def healthy(tmp_path_factory):
    frame = loans()
    return run(tmp_path_factory.mktemp("pack"), frame), frame, frame[frame.cohort.between(6, 15)]


def rate(frame, age=8):
    return np.average(frame.age <= age, weights=frame.w)


def gini(frame, age=8):
    return 2 * roc_auc_score(frame.age <= age, frame.pd, sample_weight=frame.w) - 1


def test_a_healthy_book_is_green_throughout(healthy):
    assert set(healthy[0]["checks"].values()) == {"green"}


def test_calibration_overall_and_by_grade(healthy):
    result, _, judged = healthy
    overall, grades = result["calibration"]["overall"], result["calibration"]["grades"]
    assert overall["actual_over_expected"] == pytest.approx(
        rate(judged) / np.average(judged.pd, weights=judged.w)
    )
    assert result["calibration"]["brier"] == pytest.approx(
        brier_score_loss(judged.bad, judged.pd, sample_weight=judged.w)
    )
    riskiest = judged[judged.pd >= float(grades[0]["grade"][1:].split(",")[0])]
    assert (grades[0]["accounts"], grades[0]["bad_rate"]) == (len(riskiest), pytest.approx(rate(riskiest)))
    assert sum(grade["bads"] for grade in grades) == judged.bad.sum()


def test_information_value(healthy):
    result, _, judged = healthy
    shares = judged.pivot_table("w", "a", "bad", "sum").pipe(lambda table: table / table.sum())
    expected = ((shares[False] - shares[True]) * np.log(shares[False] / shares[True])).sum()
    found = result["discrimination"]["information_value"]["a"]
    assert (found["now"], found["reading"]) == (pytest.approx(expected), "holds")


def test_gini_by_cohort_and_by_group(healthy):
    result, _, judged = healthy
    assert [each["gini"] for each in result["discrimination"]["by_cohort"]] == pytest.approx(
        [gini(cohort) for _, cohort in judged.groupby("cohort")]
    )
    found = {each["group"]: each["discrimination"]["gini"] for each in result["segments"]["channel"]}
    assert found == pytest.approx({name: gini(part) for name, part in judged.groupby("channel")})
    rare = next(each for each in result["fairness"]["group"] if each["group"] == "rare")
    assert (rare["status"], rare["calibration"]["bad_rate"], rare["stability"]["mean_score"]) == (
        "grey",
        None,
        None,
    )


def test_early_reads_and_vintages(healthy):
    result, frame, _ = healthy
    early, development, young = (
        result["early_warning"],
        frame[frame.cohort < 6],
        frame[frame.cohort.between(15, 20)],
    )
    read = early["reads"][0]
    assert [each["months_on_book"] for each in early["reads"]] == [3, 6]
    assert (read["gini"]["gini"], read["gini"]["development_gini"]) == pytest.approx(
        (gini(young, 3), gini(development, 3))
    )
    assert read["bad_rate"]["bad_rate"] == pytest.approx(rate(young, 3))
    assert early["vintage"]["development"] == pytest.approx([rate(development, age) for age in range(9)])
    curve = next(each for each in early["vintage"]["cohorts"] if each["cohort"] == "2021-08")
    assert curve["bad_rates"] == pytest.approx([rate(frame[frame.cohort == 19], age) for age in range(5)])


def test_the_score_distribution_and_its_history(healthy):
    result, frame, _ = healthy
    then, now = (
        part.pd.repeat(part.w.astype(int)) for part in (frame[frame.cohort < 6], frame[frame.cohort == MONTH])
    )
    assert result["stability"]["distribution"]["ks"] == pytest.approx(ks_2samp(then, now).statistic)
    e, a = (
        part.groupby("a").w.sum() / part.w.sum()
        for part in (frame[frame.cohort < 6], frame[frame.cohort == 12])
    )
    history = result["stability"]["history"]
    assert history["months"][0] == "2021-01"
    assert history["characteristics"]["a"][0]["psi"] == pytest.approx(((a - e) * np.log(a / e)).sum())


@pytest.mark.parametrize(("times", "status"), [(1.15, "green"), (0.2, "amber"), (3.2, "red")])
def test_calibration_colours(tmp_path, times, status):
    assert run(tmp_path, loans(true_pd=lambda f: f.pd * times))["calibration"]["overall"]["status"] == status


def test_pds_are_judged_over_their_own_horizon(tmp_path):
    frame = loans()
    calibration = run(tmp_path, frame, champion={"pd_months": 4})["calibration"]
    assert calibration["cohorts"] == ["2020-09", "2021-08"]
    assert calibration["overall"]["bad_rate"] == pytest.approx(rate(frame[frame.cohort.between(8, 19)], 4))


def test_a_characteristic_that_turns_round_is_named_though_its_information_value_holds(tmp_path):
    result = run(tmp_path, loans(true_pd=lambda f: 1 / (1 + np.exp(2.6 + 0.5 * f.a - 0.4 * f.b))))
    values = result["discrimination"]["information_value"]
    assert (values["a"]["reading"], values["b"]["reading"]) == ("reversed", "holds")
    assert values["a"]["now"] > 0.3
    assert any(band["reversal_significant"] for band in result["discrimination"]["bands"])


def test_a_failure_in_young_cohorts_or_one_segment_is_at_most_amber(tmp_path):
    young = run(tmp_path / "young", loans(true_pd=lambda f: np.where(f.cohort > 15, 0.08, f.pd)))
    assert (young["status"], young["checks"]["early_warning"], young["checks"]["gini"]) == (
        "amber",
        "amber",
        "green",
    )
    web = run(tmp_path / "web", loans(true_pd=lambda f: np.where(f.channel == "web", 0.075, f.pd)))
    assert {each["group"]: each["status"] for each in web["segments"]["channel"]} == {
        "web": "amber",
        "branch": "green",
    }


def test_points_shifts_add_up_to_the_change_in_mean_score(tmp_path):
    frame = loans()
    frame.loc[frame.cohort == MONTH, "a"] = np.resize([0, 4, 4, -9, 7], 1200)
    frame["b"] = frame.b.where((frame.cohort < MONTH) | (frame.id % 5 > 0))
    table = 'a,"[-inf,2)",50\na,"[2,5)",20.5\nb,0|1,40\nb,"[2,inf)",7\n'
    (tmp_path / "p.csv").write_text("characteristic,bin,points\n" + table)
    changes = {"champion": {"pd": None, "points": "p.csv"}, "characteristics": {"special": {"a": [-9]}}}
    stability = run(tmp_path, frame, **changes)["stability"]
    score = np.where(frame.a < 2, 50, 20.5) + np.where(frame.b < 2, 40, 7)
    then, now = (
        np.average(score[rows], weights=frame.w[rows]) for rows in (frame.cohort < 6, frame.cohort == MONTH)
    )
    assert sum(each["points_shift"] for each in stability["characteristics"].values()) == pytest.approx(
        now - then
    )
    assert (
        stability["distribution"]["development_mean_score"],
        stability["distribution"]["mean_score"],
    ) == pytest.approx((then, now))
