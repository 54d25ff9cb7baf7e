"""A source that Spark only reads, and that is never registered."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from monitoring.engines.spark.engine import SparkEngine
from monitoring.engines.spark.faults import plain_spark_faults
from monitoring.intake.ad_hoc import UsableRows, usable
from monitoring.intake.reader import Field
from monitoring.intake.rules import value_rules
from monitoring.intake.spark.checks import count_faults, infinite_notes
from monitoring.intake.spark.source import SparkSource, infinite_columns, unread_columns
from monitoring.intake.staging import require_rows
from monitoring.results import Note
from monitoring.warehouse.seals import digest


@dataclass
class SparkReader:
    engine: SparkEngine
    source: SparkSource
    table: str
    _aliases: list[str] = field(default_factory=list)

    @property
    def missing(self) -> Sequence[str]:
        return self.source.formats.missing

    def usable_rows(
        self, fields: Mapping[str, Field], pd_alias: str | None = None, special: tuple[float, ...] = ()
    ) -> UsableRows:
        engine, name, table = self.engine, self.source.name, self.table
        self._aliases = sorted(fields)
        engine.show(table, self.source.read(fields))
        total = require_rows(name, engine.keep(table, f"select * from {table}"))
        rules = value_rules(fields, unread_columns(fields), pd_alias, special)
        broken, _ = count_faults(engine, table, rules, by_month=False)
        # Rows have no order here, and Spark prunes columns itself.
        rows = f"(select *, cast(null as bigint) as line from {table})"
        notes = [*self._infinite_notes(fields), *self.source.zone_notes(fields)]
        said = [Note(f"{name}: {note.text}", f"{name}: {note.redacted}") for note in notes]
        return usable(name, "row", fields, total, broken, said, lambda _: rows)

    def first_values(self, headings: list[str], rows: int) -> dict[str, Sequence[object]]:
        with plain_spark_faults(self.source.name):
            found = self._cells(headings).limit(rows).collect()
        return {heading: [row[at] for row in found] for at, heading in enumerate(headings)}

    def commonest(self, heading: str, most: int) -> list[tuple[object, int]]:
        with plain_spark_faults(self.source.name):
            counted = self._cells([heading]).groupBy("cell_0").count()
            found = counted.orderBy(["count", "cell_0"], ascending=[False, True]).limit(most).collect()
        return [(value, rows) for value, rows in found]

    def fetch(self, query: str) -> list[Any]:
        return self.engine.fetch(query)

    def _infinite_notes(self, fields: Mapping[str, Field]) -> list[Note]:
        if not (columns := infinite_columns(fields)):
            return []
        counts = ", ".join(f"count(*) filter (where {column})" for column in columns.values())
        [found] = self.fetch(f"select {counts} from {self.table}")
        return infinite_notes(columns, [dict(zip(columns.values(), found, strict=True))])

    def _cells(self, headings: list[str]) -> Any:
        from monitoring.intake.spark.values import is_number

        cells = [
            f"{column if is_number(stored_as) else f'cast({column} as string)'} as cell_{at}"
            for at, (column, stored_as) in enumerate(map(self.source.columns.__getitem__, headings))
        ]
        return self.source.plan.selectExpr(*cells)

    def fingerprint(self) -> str:
        """Of the rows that `usable_rows` read, in any order."""
        [counted] = self.engine.rows("intake/spark/fingerprint", rows=self.table)
        return digest([self._aliases, counted])
