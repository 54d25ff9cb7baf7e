"""Inputs that only look like a misreading, and must be taken as they are. All are simulated."""

import numpy as np
import pandas as pd
import pytest

import monitoring
from monitoring.intake.column_roles import Role, judge_column, private_values
from monitoring.intake.reader import Kind
from monitoring.models.scorecard.points_table import read_points_table
from monitoring.portfolio.pseudonyms import Pseudonyms
from tests import kit
from tests.slips import BOOK, SETTINGS


@pytest.mark.parametrize(
    ("heading", "values", "role"),
    [
        ("time_at_current_address", 300, Role.NUMBER),
        ("distance_to_branch", 200, Role.NUMBER),
        ("transactions_number", 200, Role.NUMBER),
        ("time_in_industry", 40, Role.NUMBER),
        ("industry", 40, Role.CODE),
        ("customer_number", 200, Role.IDENTIFIER),
        ("dealer_id", 200, Role.CODE),
        ("zip", 200, Role.IDENTIFIER),
    ],
)
def test_whole_numbers_that_repeat_are_amounts_unless_their_heading_is_plainly_a_label(heading, values, role):
    assert judge_column(heading, Kind.NUMBER, dict.fromkeys(map(str, range(values)), 10)).role is role


def test_free_text_that_many_share_is_shown_but_a_persons_name_is_not():
    values = {f"trade group {n}": 25 for n in range(120)} | {"lion tamer": 2}
    assert private_values("occupation", values) == {"lion tamer"}
    assert private_values("contact_name", values) == set(values)


def test_one_columns_withheld_values_are_shown_in_another(tmp_path):
    (tmp_path / "card.csv").write_text(
        "characteristic,bin,points\ngrade,1,5\ngrade,2,9\ndealer,1,3\ndealer,2,4\n"
    )
    hidden = Pseudonyms({("dealer", "1"): "value 1"}).model(read_points_table(tmp_path / "card.csv"))
    assert [[bin.label for bin in each.bins] for each in hidden.points_table] == [
        ["1", "2"],
        ["value 1", "2"],
    ]


def test_a_target_with_decimals_and_headings_that_count_days_are_read(tmp_path):
    rows = np.random.default_rng(0).integers(0, 200, (200, 6))
    frame = pd.DataFrame(rows, columns=["score", "30", "60", "90", "120", "150"])
    file = kit.save(frame.assign(bad=np.where(frame.index % 4, "0.00", "1.00")), tmp_path / "a.csv")
    found = monitoring.compare(file, file, score="score", higher_is="safer", target="bad")
    assert found["discrimination"]["bads"] == 50
    file = kit.save(frame, tmp_path / "b.csv")
    assert (
        "150"
        in monitoring.compare(file, file, score="score", higher_is="safer")["stability"]["characteristics"]
    )


@pytest.mark.parametrize(
    ("heading", "bins", "values", "warning"),
    [
        ("variable", ["own/mortgage", "rent"], ["own", "rent"], "read as a list"),
        ("variable", ["own, mortgage", "rent"], ["own", "rent"], "read as a list"),
        ("characteristic", ["1", "2+"], ["1", "9"], "settled what the bins"),
    ],
)
def test_a_bin_with_two_meanings_is_never_taken_silently(tmp_path, caplog, heading, bins, values, warning):
    card = kit.save(pd.DataFrame({heading: "x", "bin": bins, "points": [30, 10]}), tmp_path / "card.csv")
    accounts = kit.save(pd.DataFrame({"x": values}), tmp_path / "accounts.csv")
    said = monitoring.score(accounts, model=card, out=tmp_path / "out.csv")["warnings"]
    assert pd.read_csv(tmp_path / "out.csv").score.tolist() == [30, 10]
    assert any(warning in each for each in said)
    monitoring.export(card, format="sql")
    assert '"x"' in caplog.text


def snapshot(folder, **expectation):
    kit.workspace(folder, kit.TINY, quality={"expectations": [expectation] * bool(expectation)})
    return kit.save(kit.lives(("a", "2020-01", 500, [0]), ("b", "2020-01", 90, [0])), folder / "2020-01.csv")


def test_a_month_as_a_limit_holds_all_its_days_and_a_quoted_number_is_refused(tmp_path):
    between = {"type": "expect_column_values_to_be_between"}
    file = snapshot(tmp_path, **between, column="score", max_value=99, row_condition='score > "99"')
    with pytest.raises(monitoring.ScorewatchError, match="Leave out the quotes"):
        monitoring.ingest(tmp_path, file)
    file = snapshot(tmp_path, **between, column="opened", min_value="2020-01", strict_min=True)
    with pytest.raises(monitoring.ScorewatchError, match="fails"):
        monitoring.ingest(tmp_path, file)
    assert monitoring.ingest(tmp_path, snapshot(tmp_path, **between, column="opened", max_value="2020-01"))


def test_a_folder_of_other_parquet_files_does_not_hold_up_the_month(tmp_path, caplog):
    monitoring.ingest(tmp_path, snapshot(tmp_path))
    (tmp_path / "inbox/lookups").mkdir()
    kit.save(pd.DataFrame({"branch": [1]}), tmp_path / "inbox/lookups/branches.parquet")
    assert monitoring.run(tmp_path, until="ingest") == [{"month": "2020-01"}]
    assert 'lookups in the inbox was passed over: it names no month, and has no column "id"' in caplog.text


def test_a_row_condition_that_selects_nothing_warns(tmp_path):
    for condition, is_said in (("score > 600", True), ("score > 100", False)):
        folder = tmp_path / str(is_said)
        file = snapshot(
            folder, type="expect_column_values_to_not_be_null", column="dpd", row_condition=condition
        )
        [receipt] = monitoring.ingest(folder, file)
        assert any("selects no row" in (each["detail"] or "") for each in receipt["checks"]) == is_said


@pytest.mark.parametrize("is_one_file", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_a_flag_that_a_later_month_spells_another_way_gives_the_same_figures(tmp_path, is_one_file):
    book = BOOK[BOOK.month <= "2020-04"].assign(owner=lambda rows: np.where(rows.score % 3, "Y", "N"))
    respelt = book.assign(
        owner=book.owner.mask(book.month == "2020-04", book.owner.map({"Y": "True", "N": "False"}))
    )
    found = []
    for name, rows in (("plain", book), ("respelt", respelt)):
        champion = {"score": None, "higher_is": None, "points": "card.csv"}
        folder = kit.workspace(
            tmp_path / name,
            SETTINGS,
            characteristics={"numeric": ["score"], "categorical": ["owner"]},
            champion=champion,
        )
        (folder / "card.csv").write_text(
            "characteristic,bin,points\nowner,Y,9\nowner,N,1\nscore,<600,1\nscore,>=600,50\n"
        )
        parts = [rows] if is_one_file else [rows[rows.month < "2020-04"], rows[rows.month == "2020-04"]]
        monitoring.ingest(
            folder, *(kit.save(each, folder / f"part_{'x' * n}.csv") for n, each in enumerate(parts))
        )
        found.append(monitoring.run(folder, month="2020-04", until="measure"))
    assert kit.figures(found[0]) == kit.figures(found[1])
    assert "read alike" in " ".join(found[1]["data"]["assumed"])


@pytest.mark.parametrize("is_replaced", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_a_flag_is_read_as_a_development_file_or_a_frozen_baseline_spells_it(tmp_path, is_replaced):
    book = BOOK[BOOK.month <= "2020-03"].assign(owner=lambda rows: np.where(rows.score % 3, "Y", "N"))
    development = {} if is_replaced else {"file": "dev.csv", "target": "bad", "from": None}
    kit.workspace(tmp_path, SETTINGS, characteristics={"categorical": ["owner"]}, development=development)
    kit.save(book[book.month == "2020-03"].assign(bad=book.dpd >= 90), tmp_path / "dev.csv")
    if is_replaced:
        monitoring.ingest(tmp_path, kit.save(book, tmp_path / "first.csv"))
        monitoring.run(tmp_path, month="2020-03")
    monitoring.ingest(
        tmp_path, kit.save(book.assign(owner=book.owner == "Y"), tmp_path / "a.csv"), replace=True
    )
    result = monitoring.run(tmp_path, month="2020-03", restate=True, until="measure")
    assert result["stability"]["characteristics"]["owner"]["psi"] < 0.5
    assert not is_replaced or monitoring.verify(tmp_path)["faults"] == []


def test_a_loans_own_balance_is_suspect_beside_its_payments(tmp_path):
    random = np.random.default_rng(0)
    frame = pd.DataFrame({"balance": random.random(600), "bad": random.random(600) < 0.2})
    frame["balance"] += frame.bad * 0.3
    for more, is_said in (({}, False), ({"paid_total": random.random(600)}, True)):
        found = monitoring.fit(
            kit.save(frame.assign(**more), tmp_path / "a.csv"), target="bad", out=tmp_path / "m.json"
        )
        assert ("own balance" in " ".join(found["warnings"])) == is_said


@pytest.mark.parametrize(("heavy", "weight"), [(1, 20211015), (3, 1e14), (60, 500)])
def test_a_workspace_and_compare_refuse_the_same_weights(tmp_path, heavy, weight):
    rows = BOOK[BOOK.month == "2020-03"].assign(
        w=lambda rows: np.where(np.arange(len(rows)) < heavy, weight, 1)
    )
    file, folder = (
        kit.save(rows, tmp_path / "a.csv"),
        kit.workspace(tmp_path, SETTINGS, columns={"weight": "w"}),
    )
    for job in (
        lambda: monitoring.ingest(folder, file),
        lambda: monitoring.compare(file, file, score="score", higher_is="safer", weight="w"),
    ):
        if heavy == 60:
            job()
        else:
            with pytest.raises(monitoring.ScorewatchError, match=f"180 rows count as {heavy},"):
                job()
