"""What the translator writes. Whether Spark then agrees with DuckDB is in test_cluster.py."""

import re
from dataclasses import replace
from pathlib import Path

import duckdb
import pytest
from hypothesis import given
from hypothesis import strategies as st

import monitoring
from monitoring.engines.spark.translate import translate
from monitoring.errors import ScorewatchError
from monitoring.intake.local.store import LocalStore
from monitoring.months import Month
from monitoring.warehouse.database import Database, render
from monitoring.warehouse.sqltext import literal
from monitoring.workspace import workspace
from monitoring.workspace.month import MonthJob
from tests import kit, panels


def spark_sql(sql, **views):
    # Spark's cache has tables where DuckDB's has files.
    sql = re.sub(r"read_parquet\('[^']*'.*?\)", "cached", sql)
    return translate(sql, views).sql


@given(st.text(alphabet="'\\${}\n\x01`\"aé😀u0"))
def test_text_reaches_spark_with_nothing_left_to_interpret(value):
    written = re.fullmatch(r"SELECT '([^'$]*)'", spark_sql(f"select {literal(value)}"))[1]
    assert "\\" not in re.sub(r"\\u[0-9a-f]{4}", "", written)
    assert re.sub(r"\\u([0-9a-f]{4})", lambda found: chr(int(found[1], 16)), written) == value


@given(st.floats(min_value=0, allow_infinity=False).map(abs))
def test_a_number_stays_the_same_double(value):
    assert float(re.fullmatch(r"SELECT (.*)D", spark_sql(f"select {literal(value)}"))[1]) == value


def test_a_decimal_becomes_a_double_and_a_whole_number_stays():
    assert spark_sql("select 0.1, 3") == "SELECT 0.1D, 3"


def test_a_table_takes_its_views_name_unless_a_cte_hides_it():
    sql = spark_sql("with a as (select * from a) select b.x from a cross join b", a="view_1", b="view_2")
    assert sql == (
        "WITH scorewatch_step_0 AS (SELECT * FROM view_1 AS a) "
        "SELECT b.x FROM scorewatch_step_0 AS a CROSS JOIN view_2 AS b"
    )


def test_nested_ctes_of_one_name_stay_apart():
    sql = "with a as (select 1 as x) select * from a join (with a as (select x + 1 as y from a) from a) as b on true"
    assert duckdb.sql(spark_sql(sql)).fetchall() == [(1, 2)]


def test_only_an_order_of_the_results_own_columns_is_left_to_the_driver():
    def order(sql):
        return translate(sql, {}, leave_order=True).order

    assert order("select a, b from t order by 2, a desc") == "ORDER BY 2, a DESC"
    assert order("select a from t order by b") == order("select a from t order by a limit 1") == ""


@pytest.mark.parametrize("call", ["hash(a)", "median(a)", "upper(a)", "trim(a, 'x')"])
def test_a_function_that_may_differ_is_refused(call):
    with pytest.raises(ScorewatchError, match="no checked translation"):
        spark_sql(f"select {call} from t")


class Translating:
    """DuckDB, after each query has been through the translator."""

    def __init__(self, database: Database):
        self.database, self.seen = database, set()

    def __getattr__(self, method):
        def call(*given, **parts):
            if method in ("rows", "arrays", "frame"):
                spark_sql(render(*given, **parts))
                self.seen.add(given[0])
            elif method in ("fetch", "keep"):
                spark_sql(given[-1])
            return getattr(self.database, method)(*given, **parts)

        return call


def test_every_query_of_a_month_and_its_refresh_has_a_translation(tmp_path):
    folder = kit.workspace(tmp_path / "loans", panels.SETTINGS, unit="borrower")
    monitoring.ingest(folder, kit.save(panels.ragged_panel(seed=1), tmp_path / "panel.parquet"))
    with workspace.open_workspace(folder) as opened:
        engine = Translating(opened.database)

        class TranslatingStore(LocalStore):
            engine = property(lambda _: engine)

        job = MonthJob(replace(opened, store=TranslatingStore(opened.database)), Month.of(2021, 2))
        job.measure()
        job.refresh()
    assert {"bin_counts", "moves", "training_rows"} <= {Path(query).name for query in engine.seen}
