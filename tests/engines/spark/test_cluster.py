"""Spark with separate executors, against DuckDB. They are in one file so that they share one cluster."""

import json
import os
import shutil
import zipfile

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import monitoring
from monitoring.errors import InputError, ScorewatchError, SettingsError, TemporaryError
from monitoring.intake.findings import load_summary
from monitoring.intake.reader import Field, Kind, open_source
from monitoring.intake.spark.address import Address
from monitoring.intake.spark.source import SparkSource, unread_columns
from monitoring.settings import InputFormat
from monitoring.warehouse.database import scratch_database
from monitoring.warehouse.sqltext import literal, quote
from monitoring.workspace.ingest import ingest_inbox
from monitoring.workspace.workspace import open_accounts
from tests import identity, kit, panels
from tests.engines.spark.alike import assert_alike, differences, findings

pytestmark = pytest.mark.slow

ODD = [
    "it's",
    "back\\slash\\",
    "${spark.app.name}",
    "\u00a0ΟΔΟΣ\u3000",
    "İz",
    'a"b`c',
    "\tx\n",
    "é",
    "Z",
    "😀",
    "",
    None,
]


def twins(tmp_path, settings, **changes):
    return [kit.workspace(tmp_path / name / "loans", settings, **changes) for name in ("duckdb", "spark")]


def test_the_sba_loans_give_the_same_month_and_refresh(spark, shared, tmp_path):
    results = []
    for name, engine in (("duckdb", None), ("spark", spark)):
        folder = kit.public_workspace(tmp_path / name / "sba", shared / "data/sba")
        monitoring.ingest(
            folder, shared / "data/sba/loans.parquet", history=True, month="2014-08", spark=engine
        )
        results.append(monitoring.run(folder, month="2009-12", spark=engine))
    assert_alike(*results)
    assert (results[1]["data"]["set_aside"], results[1]["refresh"]["recommendation"]) == (133, "promote")
    assert kit.query(folder, "select count(*) from snapshot_rows") == [(0,)]


@pytest.mark.parametrize("unit", ["account", "borrower"])
def test_a_behavioural_panel_gives_the_same_month(spark, tmp_path, unit):
    panel = panels.ragged_panel(seed=3, loans=900, months=7)
    panel["weight"] *= 0.1
    panel.loc[[40, 900], "dpd"] = -1
    source = kit.save(pd.concat([panel, panel.tail(1)]), tmp_path / "panel.parquet")
    changes = {
        "unit": unit,
        "behaviour": {"lookback_months": 3, "recent_months": 2},
        "outcome": {"window_months": 2},
        "development": {"to": "2020-02"},
        "policy": {"gini_cohorts": 2, "holdout_cohorts": 1},
        "refresh": {"families": ["logit"], "max_rows": 1000},
    }
    results = []
    for folder, engine in zip(twins(tmp_path, panels.SETTINGS, **changes), (None, spark), strict=True):
        [receipt] = monitoring.ingest(folder, source, spark=engine)
        assert receipt["set_aside"] == 3
        verb = monitoring.refresh if unit == "borrower" else monitoring.run
        results.append(verb(folder, month="2020-07", spark=engine))
    assert_alike(*results)
    assert results[1]["discrimination"]["gini"] > 0 and results[1]["migration"]
    assert not list(folder.rglob("*.parquet"))
    if unit == "account":
        monitoring.derive(tmp_path / "duckdb/loans", out=tmp_path / "one.parquet")
        monitoring.derive(folder, out=tmp_path / "parts.parquet", spark=spark)
        one, parts = (pd.read_parquet(tmp_path / f"{name}.parquet") for name in ("one", "parts"))
        pd.testing.assert_frame_equal(one, parts.sort_values("id", ignore_index=True), check_exact=True)


def test_reused_and_replaced_numbers_give_the_same_month(spark, tmp_path):
    panel = identity.PANEL[identity.PANEL.month.between("2020-08", "2020-12")]
    book, accounts, borrowers = identity.migrated(identity.reissued(panel), tmp_path)
    source, results = kit.save(book, tmp_path / "book.parquet"), []
    changes = identity.APPLICATION | {
        "outcome": {"window_months": 2},
        "development": {"from": "2020-08", "to": "2020-08"},
    }
    for folder, engine in zip(twins(tmp_path, panels.SETTINGS, **changes), (None, spark), strict=True):
        [receipt] = monitoring.ingest(
            folder, source, renumber=accounts, renumber_borrowers=borrowers, spark=engine
        )
        assert "reused" in {each["check"] for each in receipt["checks"] if not each["passed"]}
        results.append(
            monitoring.run(folder, month="2020-12", spark=engine, defer_refresh=True, until="measure")
        )
    assert_alike(*results)


def test_a_gini_above_the_ceiling_has_the_same_suspects(spark, tmp_path):
    paths = [[0, 60, 90] if number % 5 == 0 else [0, 0, 0] for number in range(200)]
    loans = kit.lives(*((f"A{n}", "2020-01", n % 7 + 5 * any(path), path) for n, path in enumerate(paths)))
    source = kit.save(loans.assign(desk=np.where(loans.dpd > 0, "late", None)), tmp_path / "loans.parquet")
    listed, results = {"numeric": ["score"], "categorical": ["desk"]}, []
    for folder, engine in zip(
        twins(tmp_path, kit.TINY, champion=None, characteristics=listed), (None, spark), strict=True
    ):
        monitoring.ingest(folder, source, spark=engine)
        results.append(monitoring.run(folder, month="2020-03", spark=engine))
    assert_alike(*results)
    assert [each["characteristic"] for each in results[1]["leakage"]["suspects"]] == ["score", "desk"]


def test_a_typed_table_of_many_categories_gives_the_same_month(spark, tmp_path):
    paths = [[0, 60, 90] if number % 5 == 0 else [0, 0, 0] for number in range(300)]
    loans = kit.lives(*((f"A{n}", "2020-01", int(not any(path)), path) for n, path in enumerate(paths)))
    posts = [f"p{n}" for n in pd.factorize(loans.id)[0] % 160]
    source = kit.save(loans.assign(post=posts), tmp_path / "loans.parquet")
    table = "characteristic,bin,points\nbase,,500\nscore,<=0,0\nscore,>0,5\n"
    listed, results = {"numeric": ["score"], "categorical": ["post"]}, []
    folders = twins(tmp_path, kit.TINY | {"champion": {"points": "card.csv"}}, characteristics=listed)
    for folder, engine in zip(folders, (None, spark), strict=True):
        (folder / "card.csv").write_text(table + "".join(f"post,P{n},{n / 10}\n" for n in range(150)))
        monitoring.ingest(folder, source, spark=engine)
        results.append(monitoring.run(folder, month="2020-03", spark=engine))
    assert_alike(*results)
    stored = [kit.query(each, "select score, accounts from baseline_scores order by 1") for each in folders]
    assert stored[0] == stored[1] and stored[0][-1] == (519.9, 1)


def sample(seed, rows=3000):
    rng = np.random.default_rng(seed)
    chance = rng.beta(1, 9, rows).round(2)
    return pd.DataFrame(
        {
            "pd": np.where(rng.random(rows) < 0.02, np.nan, chance),
            "bad": (rng.random(rows) < chance).astype(int),
            "weight": rng.choice([0.1, 1, 2.5, -1], rows, p=[0.3, 0.4, 0.297, 0.003]),
            "a.b `${x}` \\": rng.choice(np.array(ODD, dtype=object), rows),
            "Income": rng.choice([-999, np.nan, *rng.normal(seed, 1, 50)], rows).astype("float32"),
            "born": rng.choice([19450131, 19800229], rows),
            "opened": rng.choice(["2020-01-31", "2020-02-29", "NULL"], rows),
            "term": rng.choice(["12", "24", "36.5", "n/a"], rows),
            "id": [f"L{row}" for row in range(rows)],
            "loan_no": range(rows),
            "purpose_code": rng.integers(5, size=rows),
            "owner": rng.choice([1, 0] if seed else [True, False], rows),
            "ratio": rng.choice([0.5, 2, np.inf], rows),
        }
    )


@pytest.mark.parametrize("most_cells", [200_000, 20], ids=["few scores", "many scores"])
def test_compare_gives_the_same_from_a_file_and_a_view(spark, tmp_path, monkeypatch, most_cells):
    monkeypatch.setattr("monitoring.portfolio.samples.pages.MAX_CELLS", most_cells)
    files = [
        kit.save(sample(seed), tmp_path / name)
        for seed, name in enumerate(("old [1].parquet", "new.parquet"))
    ]
    spark.read.parquet(str(files[1])).createOrReplaceTempView("new")
    options = {
        "pd": "pd",
        "target": "bad",
        "weight": "weight",
        "special": [-999],
        "categorical": ["opened", "born"],
    }
    ours = monitoring.compare(*files, **options)
    theirs = monitoring.compare(files[0], "table:new", **options, spark=spark)
    for result in (ours, theirs):
        result["name"] = result["provenance"]["files"][1]["name"] = None
        result["warnings"] = [each.rpartition("(")[2] for each in result["warnings"]]
    assert_alike(ours, theirs)
    assert len(theirs["stability"]["characteristics"]) == 8


def test_expressions_mean_what_they_do_in_duckdb(engine):
    numbers = [0.0, 0.5, 1.5, 2.5, -2.5, 1.005, 2.675, 0.1, -7.0, 0.49999999999999994, 1e9 + 0.5, None]
    rows = pa.table({"n": range(len(ODD)), "x": numbers, "odd.`${a}`": ODD})
    text = quote("odd.`${a}`")
    listed = ", ".join(literal(each) for each in ODD[:6])
    queries = [
        f"""select round(x, 2), round(x), cast(x as integer), floor(x), 1 / x, x / x, n / 2, n // 5, ln(abs(x)),
            x = 0.1, least(x, null, 1e0), greatest(x, null), lower(trim({text})), {text} in ({listed}),
            md5_number_lower({text}), md5_number_lower({text}) % 3, cast(x > 1 as integer),
            fsum(x) over (w order by {text} desc), row_number() over (w order by {text})
        from t window w as (partition by n % 2) order by n + 0""",
        f"select {text}, x from t order by all",
        "select fsum(x) filter (where n > 99), fsum(1e200 * x), fsum(x) filter (where n < 3) from t",
    ]
    engine.register("t", rows)
    with duckdb.connect() as connection:
        connection.register("t", rows)
        for query in queries:
            assert differences(connection.execute(query).fetchall(), engine.fetch(query)) == []
        halves = pa.table(
            {"x": np.r_[(np.arange(-999, 999) * 77_777_777 + 0.5) / 1e8, np.arange(-99, 99) / 512]}
        )
        engine.register("halves", halves)
        rounding = "select round(x, 8) from halves order by 1"
        assert engine.fetch(rounding) == connection.execute(rounding).fetchall()
    engine.register("tenths", pa.table({"weight": np.full(100_000, 0.1)}))
    assert engine.fetch("select fsum(weight) from tenths") == [(pytest.approx(10_000, abs=4e-12),)]


def test_a_source_is_typed_as_the_reader_types_it(engine, tmp_path):
    columns = {
        ("days", Kind.DATE): ["2024-03-31", " 2024-02-29 ", "9999-12-31", "NULL", "2024-02-30", None],
        ("months", Kind.DATE): [202403, 202412, 0, 202401, None, 202402],
        ("times", Kind.DATE): pa.array([1711929599 * 10**9, *[None] * 5], pa.timestamp("ns")),
        ("amounts", Kind.NUMBER): ["1.5", "-2e3", "n/a", "", "12.O0", "-1"],
        ("floats", Kind.NUMBER): pa.array([0.1, np.nan, np.inf, -1, 2, None], pa.float32()),
        ("names", Kind.TEXT): ["\u00a0North ", "NA", "#N/A", "7.0", '="007"', "Nan"],
        ("codes", Kind.TEXT): [1.0, 2.5, 1e10, 0, -1, None],
        ("ids", Kind.IDENTIFIER): ["007", "1.23E+15", "a", "12.0", "", None],
        ("flags", Kind.FLAG): ["Yes", "0", "bad", "maybe", "", "1.0"],
    }
    path, formats = tmp_path / "cells.parquet", InputFormat(missing=["-1"])
    pq.write_table(pa.table({"n": range(6)} | {name: cells for (name, _), cells in columns.items()}), path)
    fields = {name: Field(name, kind) for name, kind in [("n", Kind.NUMBER), *columns]}
    engine.show("cells", SparkSource.open(engine, Address.of(path, tmp_path), formats).read(fields))

    def query(rows, unread):
        listed = ", ".join(f"{name}, {unread.get(name, 'null')} is not null" for name in fields)
        return f"select {listed} from {rows} order by 1"

    with scratch_database() as database, open_source(database, path, formats) as source:
        typed = source.typed(fields)
        expected = database.fetch(query(f"({typed.sql})", typed.unread))
    assert differences(expected, engine.fetch(query("cells", unread_columns(fields)))) == []


def tiny_book():
    """Simulated: 60 loans opened in each of three months, seen until 2020-05."""
    rng = np.random.default_rng(5)
    accounts = []
    for number in range(180):
        score, start = int(rng.integers(500, 700)), number % 3
        path = [0, *[90 if rng.random() < (720 - score) / 500 else 0] * (4 - start)]
        accounts.append((f"L{number}", f"2020-0{start + 1}", score, path))
    return kit.lives(*accounts)


def test_a_growing_table_is_registered_run_verified_and_watched(spark, tmp_path):
    book, settings = tiny_book(), spark.conf.getAll
    cached = set(spark.sparkContext._jsc.getPersistentRDDs())
    ours, theirs = twins(tmp_path, kit.TINY)

    def publish(rows):
        spark.createDataFrame(pa.Table.from_pandas(rows, preserve_index=False)).createOrReplaceTempView(
            "loans"
        )

    publish(book[book.month < "2020-05"])
    views = spark.sql("show views").collect()
    monitoring.ingest(theirs, "table:loans", spark=spark)
    publish(book)
    assert monitoring.ingest(theirs, "table:loans", spark=spark)[0]["months"] == ["2020-05"]
    assert not monitoring.ingest(theirs, "table:loans", spark=spark)[0]["stored"]
    monitoring.ingest(ours, kit.save(book, tmp_path / "book.parquet"))
    span = {"first": "2020-03", "last": "2020-05"}
    expected, replayed = monitoring.backtest(ours, **span), monitoring.backtest(theirs, **span, spark=spark)
    assert differences(expected | {"report": ""}, replayed | {"report": ""}) == []
    monitoring.run(theirs, month="2020-04", spark=spark)
    assert monitoring.verify(theirs, spark=spark)["faults"] == []

    book.loc[book.index[book.month == "2020-02"][0], "score"] += 1
    publish(book)
    with pytest.raises(InputError, match="rows for 2020-02 in loans have changed"):
        monitoring.run(theirs, month="2020-05", spark=spark)
    changed, unproved = monitoring.verify(theirs, spark=spark)["faults"]
    assert "2020-02 in loans have changed" in changed and "cannot be recomputed" in unproved
    with pytest.raises(InputError, match="--replace"):
        monitoring.ingest(theirs, "table:loans", spark=spark)
    assert monitoring.ingest(theirs, "table:loans", replace=True, spark=spark)[0]["months"] == ["2020-02"]
    assert monitoring.status(theirs)["out_of_date"] == ["2020-04"]
    with pytest.raises(ScorewatchError, match="This is a Spark workspace"):
        monitoring.run(theirs, month="2020-05")

    assert (spark.conf.getAll, spark.sql("show views").collect()) == (settings, views)
    assert set(spark.sparkContext._jsc.getPersistentRDDs()) <= cached


def test_the_inbox_takes_folders_of_parts_beside_a_development_file(spark, tmp_path):
    book = tiny_book()
    development = {"from": None, "file": "development.csv", "target": "bad"}
    results = []
    for folder in twins(tmp_path, kit.TINY, development=development):
        first = book[book.month == "2020-05"]
        kit.save(first.assign(bad=first.dpd > 0), folder / "development.csv")
        engine = spark if folder.parent.name == "spark" else None
        for month in ("2020-01", "2020-02"):
            rows, path = (
                book[book.month == month].drop(columns="month"),
                folder / f"inbox/loans_{month}.parquet",
            )
            rows.to_parquet(path, index=False, partition_cols=["dpd"] if engine else None)
        results += monitoring.run(folder, spark=engine)
    assert_alike(*results)
    assert monitoring.status(folder)["inbox"] == []
    assert spark.getActiveSession()._jsparkSession.equals(spark._jsparkSession)
    moved = shutil.move(folder / "inbox/loans_2020-01.parquet", tmp_path)
    assert "There is no file or folder" in monitoring.verify(folder, spark=spark)["faults"][0]
    assert monitoring.ingest(folder, f"file://{moved}", replace=True, spark=spark)[0]["stored"]


def test_expectations_count_the_rows_that_great_expectations_does(spark, tmp_path):
    book = tiny_book().query("month == '2020-03'").assign(region=["north", "s1", None] * 60)
    listed = [
        (
            "column_values_to_be_between",
            {"column": "score", "min_value": 520, "max_value": 690, "strict_max": True},
        ),
        ("column_values_to_be_in_set", {"column": "region", "value_set": ["north"]}),
        ("column_values_to_not_be_null", {"column": "region"}),
        ("column_values_to_match_regex", {"column": "region", "regex": r"\d$"}),
        ("column_value_lengths_to_be_between", {"column": "id", "max_value": 3}),
        ("column_values_to_not_be_in_set", {"column": "dpd", "value_set": [90], "mostly": 0.99}),
        ("column_mean_to_be_between", {"column": "score", "max_value": 100}),
        ("table_row_count_to_be_between", {"min_value": 100}),
    ]
    own = [{"type": f"expect_{name}", "action": "warn"} | arguments for name, arguments in listed]
    changes = {"characteristics": {"categorical": ["region"]}, "quality": {"expectations": own}}
    source, found = kit.save(book, tmp_path / "book.parquet"), []
    for folder, engine in zip(twins(tmp_path, kit.TINY, **changes), (None, spark), strict=True):
        [receipt] = monitoring.ingest(folder, source, spark=engine)
        found.append(findings(receipt["checks"]))
    assert found[0] == found[1]
    assert sum(not passed for _, passed, *_ in found[1]) == 7


def test_no_value_is_left_in_a_redacted_finding(spark, tmp_path):
    book = tiny_book().query("month == '2020-03'").astype({"score": str})
    book.loc[book.index[7], "score"] = "LN-SECRET"
    folder = kit.workspace(tmp_path / "loans", kit.TINY)
    [receipt] = monitoring.ingest(folder, kit.save(book, tmp_path / "book.parquet"), spark=spark)
    [(stored,)] = kit.query(folder, "select summary from loads")
    # A receipt has only the English, which is all that the first release stored.
    for summary in (json.loads(stored), receipt):
        [failed] = (each for each in load_summary(summary).checks if not each.passed)
        assert "LN-SECRET" in failed.detail and failed.column == "score"
        assert failed.redacted == 'column "score": a value is not a number (1 row, 0.556% of the file)'
    monitoring.run(folder, spark=spark)
    with zipfile.ZipFile(folder / "reports/2020-03/monitoring.xlsx") as workbook:
        cells = b"".join(map(workbook.read, workbook.namelist()))
    assert b"a value is not a number" in cells and b"LN-SECRET" not in cells


def test_the_inbox_reads_a_source_again_only_for_a_column_that_it_lacks(spark, tmp_path):
    folder = kit.workspace(tmp_path / "loans", kit.TINY)
    rows = tiny_book().query("month == '2020-03'").drop(columns="month").assign(region="north")
    path = kit.save(rows, folder / "inbox/loans.parquet")
    monitoring.ingest(folder, path, month="2020-03", spark=spark)

    def in_use():
        with open_accounts(folder, spark) as opened:
            ingest_inbox(opened)
        return kit.query(folder, "select load_id, month from snapshots where replaced_by is null")

    assert in_use() == [(1, "2020-03")]
    os.utime(path, (1, 1))
    assert in_use() == [(1, "2020-03")]
    kit.workspace(folder, kit.TINY, characteristics={"categorical": ["region"]})
    assert in_use() == in_use() == [(2, "2020-03")]


def test_the_inbox_does_not_take_back_a_source_that_has_moved(spark, tmp_path):
    folder = kit.workspace(tmp_path / "loans", kit.TINY)
    rows = tiny_book().query("month == '2020-03'").assign(region="north")
    path = kit.save(rows, folder / "inbox/loans.parquet")
    monitoring.ingest(folder, path, spark=spark)
    monitoring.ingest(folder, shutil.copy(path, tmp_path), replace=True, spark=spark)
    kit.workspace(folder, kit.TINY, characteristics={"categorical": ["region"]})
    with pytest.raises(ScorewatchError, match="The settings ask for"):
        monitoring.run(folder, spark=spark)


def test_what_cannot_be_used_is_refused_in_plain_words(spark, tmp_path):
    book = tiny_book().query("month == '2020-03'")
    folder = kit.workspace(tmp_path / "loans", kit.TINY)
    whole = kit.save(book, tmp_path / "whole.parquet")
    (tmp_path / "cut.parquet").write_bytes(whole.read_bytes()[:-20])
    refused = {
        "table:nowhere": "Spark cannot read nowhere",
        tmp_path / "cut.parquet": "Spark cannot read cut.parquet",
        kit.save(book, tmp_path / "book.csv"): "is not Parquet",
        kit.save(book.drop(columns="dpd"), tmp_path / "short.parquet"): 'has no column "dpd"',
        kit.save(book.assign(score="12.O0"), tmp_path / "text.parquet"): '"12.O0" is not a number',
        kit.save(
            book.assign(id="L1"), tmp_path / "twice.parquet"
        ): '"L1" appears twice with different values',
    }
    for source, message in refused.items():
        with pytest.raises(InputError, match=message):
            monitoring.ingest(folder, source, spark=spark)
    failing = spark.read.parquet(str(whole)).selectExpr(
        "* except (dpd)", "raise_error('Lost: ' || id) + 0 as dpd"
    )
    failing.createOrReplaceTempView("failing")
    with pytest.raises(TemporaryError, match=r"Spark failed.*Lost"):
        monitoring.ingest(folder, "table:failing", spark=spark)
    unknown = {"type": "expect_column_values_to_be_increasing", "column": "score"}
    kit.workspace(folder, kit.TINY, quality={"expectations": [unknown]})
    with pytest.raises(SettingsError, match="cannot check expect_column_values_to_be_increasing"):
        monitoring.ingest(folder, whole, spark=spark)
    assert kit.query(folder, "select count(*) from loads") == [(0,)]
