"""Spark reads a source as DuckDB does, or says what it cannot."""

from datetime import UTC, date, datetime

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import monitoring
from monitoring.errors import InputError, SettingsError
from monitoring.intake.reader import Field, Kind
from monitoring.intake.spark.address import Address
from monitoring.intake.spark.source import SparkSource
from monitoring.settings import InputFormat
from tests import kit

pytestmark = pytest.mark.slow

LATE = datetime(2024, 2, 29, 23, tzinfo=UTC)


def loans(**more):
    rows = {"id": ["a", "b", "c"], "opened": ["2020-01-15", "2019-01-15", "2020-01-15"], "term": [12, 12, 24]}
    return pd.DataFrame(rows | {"month": "2020-01", "score": 500, "dpd": 0, "ratio": [np.inf, 1, 2]} | more)


def test_zones_bytes_and_padding(engine, tmp_path):
    columns = {
        "zoned": [LATE],
        "nanos": pa.array([LATE], pa.timestamp("ns", "UTC")),
        "text": ["2024-02-29T18:00:00-05:00"],
        "plain": pa.array([LATE.replace(tzinfo=None)], pa.timestamp("ns")),
        "written": ["2024-02-29 23:00:00"],
    }
    others = {"city": ["Köln".encode()], "income": ["00004500"], "zip": ["01234"], "ratio": ["inf"]}
    pq.write_table(pa.table(columns | others), tmp_path / "a.parquet")
    pq.write_table(pa.table({"zoned": [LATE]}), tmp_path / "b.parquet", use_deprecated_int96_timestamps=True)
    formats = InputFormat(time_zone="Europe/Berlin")
    new, old = (
        SparkSource.open(engine, Address.of(tmp_path / f"{n}.parquet", tmp_path), formats) for n in "ab"
    )
    fields = {name: Field(name, Kind.DATE) for name in columns} | {"city": Field("city", Kind.TEXT)}
    engine.show("new", new.read(fields))
    engine.show("old", old.read({"zoned": fields["zoned"]}))
    march, february = date(2024, 3, 1), date(2024, 2, 29)
    assert engine.fetch(f"select {', '.join(fields)} from new") == [(*[march] * 3, *[february] * 2, "Köln")]
    assert engine.fetch("select zoned from old") == [(march,)]
    assert new.kinds(["income", "zip"]) == {"income": Kind.NUMBER, "zip": Kind.IDENTIFIER}


def test_expectations_and_infinity_are_as_under_duckdb(spark, tmp_path):
    own = [
        {"type": "expect_column_values_to_not_be_in_set", "column": "term", "value_set": [12]},
        {"type": "expect_column_values_to_be_between", "column": "opened", "min_value": "2020-01-01"},
        {"type": "expect_column_values_to_be_in_set", "column": "opened", "value_set": ["2019-01"]},
        {"type": "expect_table_column_count_to_equal", "value": 6},
    ]
    changes = {
        "characteristics": {"categorical": ["term"], "numeric": ["ratio"]},
        "quality": {"expectations": [each | {"action": "warn"} for each in own]},
    }
    source = kit.save(loans(), tmp_path / "a.parquet")
    for name, engine in (("ours", None), ("theirs", spark)):
        [receipt] = monitoring.ingest(
            kit.workspace(tmp_path / name, kit.TINY, **changes), source, spark=engine
        )
        failed = {each["check"]: each["rows"] for each in receipt["checks"] if not each["passed"]}
        assert [failed[each["type"]] for each in own] == [2, 1, 2, None]
        assert receipt["rows"] == 3
        assert any('"ratio" is infinite' in note for note in receipt["assumed"])


def test_what_spark_refuses(spark, tmp_path):
    folder = kit.workspace(tmp_path / "w", kit.TINY)
    (tmp_path / "t" / "_delta_log").mkdir(parents=True)
    (tmp_path / "t" / "_delta_log" / "0.json").write_text("{}")
    (tmp_path / "t" / "k=1").mkdir()
    source = kit.save(loans(), tmp_path / "t" / "k=1" / "part-0.parquet")
    for table in (tmp_path / "t", f"file://{tmp_path}/t", f"file://{tmp_path}/t/k=1"):
        with pytest.raises(InputError, match="a Delta table"):
            monitoring.ingest(folder, table, spark=spark)
    with pytest.raises(InputError, match="longer than the limit"):
        monitoring.ingest(
            folder, kit.save(loans(id=["a", "b", "c" * 10_001]), tmp_path / "a.parquet"), spark=spark
        )
    present = {"type": "expect_column_values_to_not_be_null", "column": "score"}
    for change, words in [
        ({"row_condition": "dpd > 0"}, "with a row_condition"),
        ({"column": "term"}, 'on "term"'),
    ]:
        kit.workspace(folder, kit.TINY, quality={"expectations": [present | change]})
        with pytest.raises(SettingsError, match=f"cannot check {present['type']} {words}"):
            monitoring.ingest(folder, source, spark=spark)
