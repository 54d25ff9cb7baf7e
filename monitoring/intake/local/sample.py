"""A file that is only read, and never stored."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from monitoring.intake.ad_hoc import SET_ASIDE, UsableRows, usable
from monitoring.intake.reader import Field, Kind, Source
from monitoring.intake.reader.numbers_stored import is_number
from monitoring.intake.rules import BrokenRule, Rule, value_rules
from monitoring.intake.staging import require_rows
from monitoring.results import Note


@dataclass(frozen=True)
class FileReader:
    source: Source
    table: str
    # Leaves a Parquet file where it is, so that a query lasts only as long as the source is open.
    in_place: bool = False
    # How a note on rows that broke a rule begins.
    left_out: str = SET_ASIDE

    @property
    def missing(self) -> Sequence[str]:
        return self.source.formats.missing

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
        rules = value_rules(fields, doubtful, pd_alias, special)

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

    def first_values(self, headings: list[str], rows: int) -> dict[str, Sequence[object]]:
        columns = ", ".join(map(self._cell, headings))
        found = self.fetch(f"select {columns} from {self.source.relation} limit {rows}")
        return {heading: [row[at] for row in found] for at, heading in enumerate(headings)}

    def commonest(self, heading: str, most: int) -> list[tuple[object, int]]:
        tally = self.source.statistics.tallies.get(self.source.columns[heading][0])
        rows, table = ("sum(rows)", tally) if tally else ("count(*)", self.source.relation)
        return self.fetch(
            f"select {self._cell(heading)}, {rows} from {table} group by 1 order by 2 desc, 1 limit {most}"
        )

    def fetch(self, query: str) -> list[Any]:
        return self.source.database.fetch(query)

    def _cell(self, heading: str) -> str:
        column, stored_as = self.source.columns[heading]
        return column if is_number(stored_as) else f"cast({column} as varchar)"
