"""A source that Spark only reads, and that is never registered."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from monitoring.engines.spark.engine import SparkEngine
from monitoring.intake.ad_hoc import UsableRows, usable
from monitoring.intake.limits import MAX_CATEGORIES
from monitoring.intake.reader import Field
from monitoring.intake.rules import value_rules
from monitoring.intake.spark.checks import count_faults
from monitoring.intake.spark.source import SparkSource, unread_columns
from monitoring.intake.staging import require_rows
from monitoring.warehouse.seals import digest
from monitoring.warehouse.sqltext import stored_column


@dataclass
class SparkReader:
    engine: SparkEngine
    source: SparkSource
    table: str
    _aliases: list[str] = field(default_factory=list)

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
        return usable(name, "row", fields, total, broken, [], lambda _: rows)

    def count_values(self, rows: UsableRows, names: list[str]) -> dict[str, tuple[int, int]]:
        """An estimate spares most columns the exact count."""
        if not names:
            return {}
        columns, fetch = [stored_column(name, False) for name in names], self.engine.fetch
        estimates = ", ".join(f"approx_count_distinct({column}), count({column})" for column in columns)
        [rough] = fetch(f"select {estimates} from ({rows.sql})")
        return {
            name: (fetch(f"select count(distinct {column}) from ({rows.sql})")[0][0], values)
            for name, column, distinct, values in zip(names, columns, rough[::2], rough[1::2], strict=True)
            if 2 * distinct > min(MAX_CATEGORIES, values)
        }

    def fingerprint(self) -> str:
        """Of the rows that `usable_rows` read, in any order."""
        [counted] = self.engine.rows("intake/spark/fingerprint", rows=self.table)
        return digest([self._aliases, counted])
