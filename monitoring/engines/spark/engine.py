"""The queries in sql/, run by Spark."""

import functools
import itertools
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, Self

import duckdb

from monitoring.engines.spark.faults import plain_spark_faults
from monitoring.engines.spark.session import active_session_kept, check_choice, own_session
from monitoring.errors import SettingsError
from monitoring.warehouse.cache import Cache
from monitoring.warehouse.database import OFFLINE, Database, Row, render
from monitoring.warehouse.seals import digest


class SparkEngine:
    """Spark starts with the first query, so a command that reads no account needs neither it nor Java."""

    is_local = False

    def __init__(self, spark: Any, options: Mapping[str, Any] | None = None) -> None:
        check_choice(spark)
        self._spark, self._options, self._stack = spark, options or {}, ExitStack()
        self._views: dict[str, str] = {}
        self._kept: dict[str, Any] = {}
        self._numbers = itertools.count()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for table in list(self._kept):
            # Spark may be what failed, and the first error is the one to report.
            with suppress(Exception):
                self.drop(table)
        self._stack.close()

    @functools.cached_property
    def session(self) -> Any:
        return self._stack.enter_context(own_session(self._spark, self._options))

    def rows(self, query: str, /, **parts: Any) -> list[Row]:
        found = self._result(render(query, **parts))
        names = [name for name, *_ in found.description]
        return [dict(zip(names, row, strict=True)) for row in found.fetchall()]

    def arrays(self, query: str, /, **parts: Any) -> dict[str, Any]:
        return self._result(render(query, **parts)).fetchnumpy()

    def frame(self, query: str, /, **parts: Any) -> Any:
        return self._result(render(query, **parts)).df()

    def fetch(self, sql: str) -> list[tuple[Any, ...]]:
        return self._result(sql).fetchall()

    def keep(self, table: str, sql: str) -> int:
        """On the executors. A checkpoint, since a cached plan would double with each month that built on it."""
        plan = self.plan(sql)
        with plain_spark_faults():
            kept = plan.localCheckpoint(eager=False)
            blocks = kept._jdf.queryExecution().analyzed().rdd()
            try:
                rows: int = blocks.count()
            except BaseException:
                blocks.unpersist(False)
                raise
        self.show(table, kept)
        self._kept[table] = blocks
        return rows

    def register(self, table: str, rows: Any) -> None:
        session = self.session
        with plain_spark_faults(), active_session_kept(session):
            self.show(table, session.createDataFrame(rows))

    def columns(self, relation: str) -> list[str]:
        return list(self.plan(f"select * from {relation}").columns)

    def write(self, sql: str, out: Path, form: str) -> int:
        """As a new folder of parts. The executors write them, so that no row passes through this process."""
        if form != "parquet" or out.exists():
            raise SettingsError(
                "Under Spark, --out is a folder of Parquet parts: it must end in .parquet, and not exist yet."
            )
        rows = self.keep("written", sql)
        plan = self.plan("select * from written")
        with plain_spark_faults():
            plan.write.parquet(f"file:{out.absolute()}")
        return rows

    def plan(self, sql: str) -> Any:
        """A query as a Spark DataFrame."""
        return self._planned(sql, leave_order=False)[0]

    def show(self, table: str, plan: Any) -> None:
        """Make a DataFrame visible to queries, under a name that hides none of the lender's tables."""
        self.drop(table)
        self._views[table] = f"scorewatch_view_{next(self._numbers)}"
        with plain_spark_faults():
            plan.createOrReplaceTempView(self._views[table])

    def drop(self, table: str) -> None:
        if table not in self._views:
            return
        with plain_spark_faults():
            # The public dropTempView would also uncache a lender's own copy of the same rows.
            self.session._jsparkSession.sessionState().catalog().dropTempView(self._views.pop(table))
            if table in self._kept:
                self._kept.pop(table).unpersist(False)

    def _planned(self, sql: str, leave_order: bool) -> tuple[Any, str]:
        session = self.session
        from monitoring.engines.spark.translate import translate

        translated = translate(sql, self._views, leave_order=leave_order)
        with plain_spark_faults():
            return session.sql(translated.sql), translated.order

    def _result(self, sql: str) -> duckdb.DuckDBPyConnection:
        """DuckDB sorts the result and hands it to Python, so that its types are the same from either engine."""
        import pyarrow as pa

        plan, order = self._planned(sql, leave_order=True)
        with plain_spark_faults():
            table = plan.toArrow()
        # Only a digest makes a decimal, and DuckDB's is unsigned.
        types = [
            each.with_type(pa.uint64()) if pa.types.is_decimal(each.type) else each for each in table.schema
        ]
        self._sorter.register("result", table.cast(pa.schema(types)))
        return self._sorter.execute(f"select * from result {order}")

    @functools.cached_property
    def _sorter(self) -> duckdb.DuckDBPyConnection:
        return self._stack.enter_context(duckdb.connect(config=OFFLINE))


class SparkCache(Cache):
    """Figures stay on disk. Rows stay on the executors, and only until the command ends."""

    def __init__(self, folder: Path, database: Database, engine: SparkEngine) -> None:
        super().__init__(folder, database)
        self._engine = engine
        self._tables: dict[str, str] = {}

    def find(self, name: str, inputs: Any) -> str | None:
        return self._tables[name] if self._tables.get(name) == _table_name(name, inputs) else None

    def table(self, name: str, inputs: Any, query: Callable[[], str]) -> str:
        table = _table_name(name, inputs)
        if not self.find(name, inputs):
            self._engine.keep(table, query())
            self.drop(name)
            self._tables[name] = table
        return table

    def drop(self, name: str) -> None:
        super().drop(name)
        if name in self._tables:
            self._engine.drop(self._tables.pop(name))


def _table_name(name: str, inputs: Any) -> str:
    return f"cached_{digest([name, inputs])[:24]}"
