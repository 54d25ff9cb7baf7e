"""Rating migration, against the same matrix worked out in pandas from the snapshots."""

import numpy as np
import pandas as pd
import pytest

import monitoring
from monitoring.checks import migration
from monitoring.checks.samples import MonthSamples
from monitoring.months import Month
from monitoring.workspace.champion import version_at
from monitoring.workspace.workspace import open_workspace
from tests import kit

EDGES = [560, 590, 610, 640]
SETTINGS = {
    "kind": "behavioural",
    "columns": {"account": "id", "month": "month", "weight": "w", "borrower": "holder"},
    "behaviour": {"derive": []},
    "outcome": {"window_months": 3, "days_past_due": "dpd"},
    "development": {"from": "2020-01", "to": "2020-01"},
    "champion": {"score": "score", "higher_is": "safer", "bands": EDGES, "special": [0]},
}
MONTHS = [str(Month.of(2020, month)) for month in range(1, 8)]


@pytest.fixture(scope="module")
def book():
    """Simulated loans that come, go, default and cure. A borrower's loans share a score and a weight."""
    random, borrowers, loans = np.random.default_rng(5), 900, 1500
    holder, first = random.integers(borrowers, size=loans), random.integers(-8, 7, loans)
    last = np.maximum(first, 0) + random.integers(0, 14, loans)
    score, frames = random.normal(600, 35, borrowers), []
    for number, month in enumerate(MONTHS):
        score = score + random.normal(-2, 14, borrowers)
        shown = np.where(random.random(borrowers) < 0.03, 0, score.round())
        frame = pd.DataFrame({"month": month, "id": range(loans), "holder": holder, "score": shown[holder]})
        frame["w"] = random.choice([1.0, 3.0], borrowers)[holder]
        draw = random.random(loans)
        frame["dpd"] = np.select([draw < np.where(score[holder] < 590, 0.06, 0.015), draw > 0.9], [90, 30])
        frames.append(frame[(first <= number) & (number <= last)])
    return pd.concat(frames, ignore_index=True)


def measured(folder, book, month=MONTHS[-1], **changes):
    kit.workspace(folder, SETTINGS, **changes)
    monitoring.ingest(folder, kit.save(book, folder / "book.parquet"))
    return monitoring.run(folder, month=month, defer_refresh=True)


def paired(book, start, key):
    """Each account or borrower with its `row` and `column`: grades 0 to 4, safest first, then the others."""

    def cohort(month):
        held = book[book.month == month].groupby(key).agg({"score": "first", "w": "first", "dpd": "max"})
        grade = np.where(held.score == 0, 5, 4 - np.digitize(held.score, EDGES))
        return held.assign(grade=grade)[held.dpd < 90]

    both = cohort(start).join(cohort(MONTHS[-1]).add_suffix("_now"), how="outer")
    late = book[(book.month > start) & (book.dpd >= 90)]
    late = late[late.id.isin(book.id[book.month == start]) | (late.month == MONTHS[-1])]
    defaulted = both.grade.notna() & both.index.isin(late[key])
    return both.assign(
        row=both.grade.fillna(6),
        column=both.grade_now.fillna(7).mask(defaulted, 6),
        w=both.w.fillna(both.w_now),
    )


def table(both, values):
    cells = pd.crosstab(both.row, both.column, values, aggfunc="sum")
    return cells.reindex(index=range(7), columns=range(8)).fillna(0).to_numpy()


@pytest.mark.parametrize(("unit", "key"), [("account", "id"), ("borrower", "holder")])
def test_the_matrix_and_its_statistics_match_pandas(tmp_path, book, unit, key):
    result, both = measured(tmp_path, book, unit=unit), paired(book, "2020-04", key)
    found, totals = result["migration"], result["migration"]["totals"]
    assert found["months"] == ["2020-04", "2020-07"]
    assert (found["grades"][0], found["columns"][-3:]) == ("[640,inf)", ["not scored", "defaulted", "left"])
    assert [row["counts"] for row in found["rows"]] == table(both, both.w * 0 + 1).tolist()
    weights = table(both, both.w)
    assert [row["shares"] for row in found["rows"]] == pytest.approx(weights / weights.sum(1, keepdims=True))

    assert min(totals.values()) > 0
    assert (totals["start"], totals["end"]) == (both.grade.count(), both.grade_now.count())
    gained = totals["cured"] + totals["entered"] - totals["defaulted"] - totals["left"]
    assert totals["start"] + gained == totals["end"] == result["behaviour"]["scored"]

    graded = both[(both.row < 5) & (both.column < 5)]
    steps, furthest = graded.column - graded.row, np.maximum(graded.row, 4 - graded.row)
    for way, side, chosen in (("down", "upper", steps > 0), ("up", "lower", steps < 0)):
        assert found["moves"][way] == pytest.approx(np.average(chosen, weights=graded.w))
        bandwidth = (graded.w * steps.abs())[chosen].sum() / (graded.w * furthest)[chosen].sum()
        assert found[f"{side}_bandwidth"]["value"] == pytest.approx(bandwidth)

    second = both[both.row == 1]
    difference = (second.column == 2).astype(float) - (second.column == 3)
    mean = np.average(difference, weights=second.w)
    variance = (
        np.average((difference - mean) ** 2, weights=second.w) * (second.w**2).sum() / second.w.sum() ** 2
    )
    [test] = [t for t in found["tests"] if (t["from"], t["to"]) == (found["grades"][1], found["grades"][3])]
    assert test["z"] == pytest.approx(mean / np.sqrt(variance))


def test_grades_run_from_the_safest_whichever_way_the_score_runs(tmp_path, book):
    turned = book.assign(score=(1199.5 - book.score).where(book.score > 0, 0))
    champion = {"higher_is": "riskier", "bands": [1200 - edge for edge in reversed(EDGES)]}
    found, both = measured(tmp_path, turned, champion=champion)["migration"], paired(book, "2020-04", "id")
    assert found["grades"][0] == "[-inf,560)"
    assert [row["counts"] for row in found["rows"]] == table(both, both.w * 0 + 1).tolist()


@pytest.mark.parametrize(
    ("months", "missing", "start"),
    [
        (1, [], "2020-06"),
        (24, [], "2020-01"),
        (3, ["2020-04"], "2020-05"),
        (6, ["2020-03", "2020-04"], "2020-05"),
    ],
)
def test_the_period_is_shortened_to_the_snapshots_that_show_every_default(
    tmp_path, book, months, missing, start
):
    found = measured(tmp_path, book[~book.month.isin(missing)], behaviour={"migration_months": months})
    both = paired(book, start, "id")
    assert found["migration"]["months"] == [start, "2020-07"]
    assert [row["counts"] for row in found["migration"]["rows"]] == table(both, both.w * 0 + 1).tolist()


def test_no_matrix_crosses_a_month_in_which_the_score_column_is_distrusted(tmp_path, book):
    measured(tmp_path, book)
    month = Month.parse(MONTHS[-1])
    with open_workspace(tmp_path) as workspace:
        champion = version_at(workspace, "v1", month)
        found = [
            migration.CHECK.measure(
                MonthSamples(workspace.portfolio(month, distrusted=(month - ago,)), lambda _: champion)
            )
            for ago in (4, 2, 1, 0)
        ]
    assert [each.months for each in found] == [["2020-04", "2020-07"], ["2020-06", "2020-07"], None, None]
    assert all("another model was in use" in each.reason for each in found[2:])


def test_the_first_month_has_no_matrix_and_later_snapshots_do_not_give_it_one(tmp_path, book):
    found = measured(tmp_path, book, month="2020-01")["migration"]
    assert (found["rows"], found["upper_bandwidth"]) == ([], None)
    assert found["reason"] == "there is no snapshot from 2019-10 to 2019-12 to compare with"


def test_a_book_that_stands_still_has_no_bandwidth(tmp_path, book):
    found = measured(tmp_path, book.assign(score=book.groupby("id").score.transform("first")))["migration"]
    assert found["moves"]["unchanged"] == 1
    assert found["upper_bandwidth"] == {"value": None, "reason": "there was no downgrade"}
    assert not any(test["significant"] for test in found["tests"])
