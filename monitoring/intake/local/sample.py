"""A file that is only read, and never stored."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from monitoring.intake.ad_hoc import SET_ASIDE, UsableRows, usable
from monitoring.intake.limits import MAX_CATEGORIES
from monitoring.intake.reader import Field, Kind, Source
from monitoring.intake.rules import BrokenRule, Rule, value_rules
from monitoring.intake.staging import require_rows
from monitoring.results import Note
from monitoring.warehouse.sqltext import stored_column, stored_name


@dataclass(frozen=True)
class FileReader:
    source: Source
    table: str
    # Leaves a Parquet file where it is, so that a query lasts only as long as the source is open.
    in_place: bool = False
    # How a note on rows that broke a rule begins.
    left_out: str = SET_ASIDE

    def usable_rows(
        self, fields: Mapping[str, Field], pd_alias: str | None = None, special: tuple[float, ...] = ()
    ) -> UsableRows:
        """The rules are applied in SQL, since Great Expectations takes seconds to load."""
        source, statistics = self.source, self.source.statistics
        database, typed = source.database, source.typed(fields)
        in_place = self.in_place and statistics.rows is not None
        total = require_rows(
            source.name, statistics.rows if in_place else database.keep(self.table, typed.sql)
        )
        doubtful = {
            alias: unread
            for alias, unread in typed.unread.items()
            if fields[alias].kind is not Kind.NUMBER
            or source.columns[fields[alias].heading][0] not in statistics.finite
        }
        rules = [
            replace(rule, remedy="Correct the file.")
            for rule in value_rules(fields, doubtful, pd_alias, special)
        ]

        def relation(tests: list[Rule], aliases: Collection[str] = ()) -> str:
            tested = {rule.heading for rule in tests}
            needed = {*aliases, *(alias for alias, field in fields.items() if field.heading in tested)}
            return f"({typed.only(needed)})" if in_place else self.table

        found = (
            database.rows("intake/local/first_faults", rules=rules, table=relation(rules)) if rules else []
        )
        broken = [BrokenRule(rules[row["rule"]], row["accounts"], row["line"], row["shown"]) for row in found]
        failed = [each.rule for each in broken]
        notes = [
            Note(f"{source.name}: {note.text}", f"{source.name}: {note.redacted}") for note in typed.notes
        ]
        return usable(
            source.name,
            source.place,
            fields,
            total,
            broken,
            notes,
            lambda aliases: relation(failed, aliases),
            self.left_out,
        )

    def count_values(self, rows: UsableRows, names: list[str]) -> dict[str, tuple[int, int]]:
        counts = {}
        for name in names:
            column, sql = stored_column(name, False), rows.only([stored_name(name, False)])
            if not self._repeats(sql, name):
                [counts[name]] = self.source.database.fetch(
                    f"select count(distinct {column}), count({column}) from ({sql})"
                )
        return counts

    def _repeats(self, sql: str, name: str) -> bool:
        """Whether a tally shows, without a whole pass, that a column has few values and more rows than values."""
        source, fetch = self.source, self.source.database.fetch
        tally = source.statistics.tallies.get(source.columns[str(source.find(name))][0])
        if not tally:
            return False
        [(most,)] = fetch(f"select count(*) from {tally}")
        filled = f"select 1 from ({sql}) where {stored_column(name, False)} is not null limit {most + 1}"
        return most <= MAX_CATEGORIES and fetch(f"select count(*) from ({filled})")[0][0] > most
