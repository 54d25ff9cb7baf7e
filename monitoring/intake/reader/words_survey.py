"""How a file's cells are written. SQL reduces each column to a few shapes, and Python reasons about those."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from monitoring.errors import InputError
from monitoring.intake.reader import words
from monitoring.intake.reader.table import RawTable

_MAX_SHAPES = 2_000
_LONGEST_SHAPE = 64
_GLANCE_ROWS = 5_000


@dataclass(frozen=True)
class Shape:
    """The cells of a column that differ only in their digits."""

    lowest: str
    highest: str
    rows: int
    distinct: int


@dataclass
class ShapeSurvey:
    table: RawTable
    # The rows that each surveyed column fills, counting those in shapes too rare to be listed.
    filled: dict[str, int] = field(default_factory=dict)
    _shapes: dict[str, list[Shape]] = field(default_factory=dict)
    _glance: dict[str, list[Shape]] | None = None

    def raw(self, heading: str) -> str:
        column, stored_as = self.table.columns[heading]
        return column if stored_as == "VARCHAR" else f"cast({column} as varchar)"

    def cell(self, heading: str, names: Iterable[str] = words.MAYBE_NAMES) -> str:
        """SQL for a column's tidy text, null where it is missing."""
        return self._cell(self.raw(heading), names)

    def scan(self, aggregates: Sequence[str]) -> tuple[Any, ...]:
        if not aggregates:
            return ()
        return self.table.database.fetch(f"select {', '.join(aggregates)} from {self.table.relation}")[0]

    def probe(self, probes: Sequence[tuple[str, str]]) -> list[Any]:
        """Headings, each with an aggregate over its column. One that counts rows must add up `rows(heading)`."""
        tallies = [self.tally(heading) for heading, _ in probes]
        scanned = iter(self.scan([sql for (_, sql), tally in zip(probes, tallies, strict=True) if not tally]))
        return [
            self.table.database.fetch(f"select {sql} from {tally}")[0][0] if tally else next(scanned)
            for (_, sql), tally in zip(probes, tallies, strict=True)
        ]

    def rows(self, heading: str) -> str:
        """SQL for the number of the file's rows that a row in a probe stands for."""
        return "rows" if self.tally(heading) else "1"

    def tally(self, heading: str) -> str | None:
        """The table of a column's different values, if there is one."""
        return self.table.statistics.tallies.get(self.table.columns[heading][0])

    def cells(self, heading: str) -> str:
        """A query for a column's different values, as `cell`, and the `rows` that hold each."""
        counted = f"select {self.raw(heading)} as raw, count(*) as rows from {self.table.relation} group by 1"
        return f"select {self._cell('raw')} as cell, rows from ({counted})"

    def load(self, headings: Iterable[str]) -> None:
        """Find the shapes of several whole columns in one scan."""
        wanted = [heading for heading in dict.fromkeys(headings) if heading not in self._shapes]
        shapes, filled = self._count(wanted, "")
        self._shapes |= shapes
        self.filled |= filled

    def shapes(self, heading: str) -> list[Shape]:
        """The commonest first, and without missing values."""
        self.load([heading])
        return self._shapes[heading]

    def glance(self) -> dict[str, list[Shape]]:
        """The shapes in every text column's first rows: enough to tell which are worth asking for evidence."""
        if self._glance is None:
            texts = [heading for heading, (_, kind) in self.table.columns.items() if kind == "VARCHAR"]
            self._glance = self._count(texts, f"limit {_GLANCE_ROWS}")[0]
        return self._glance

    def ambiguous(
        self, heading: str, where: str, doubt: str, setting: str, choices: Sequence[str]
    ) -> InputError:
        """A refusal that shows the first cell for which `where` holds."""
        table = self.table
        cells = f"select {table.line} as line, {self.cell(heading)} as cell from {table.relation}"
        query = f"select line, cell from ({cells}) where {where} order by line limit 1"
        line, value = table.database.execute(query).fetchall()[0]
        options = " or ".join(f'"{choice}"' for choice in choices)
        return InputError(
            f'{table.name}, {table.place} {line:,}, column "{heading}": "{value}" {doubt}.\n'
            f"Set input.{setting} to {options}. A command with no workspace takes --input {setting}={choices[0]}"
        )

    def _cell(self, raw: str, names: Iterable[str] = words.MAYBE_NAMES) -> str:
        text = words.tidy(raw)
        return f"case when not ({words.is_missing(text, self.table.formats, names)}) then {text} end"

    def _stacked(self, headings: list[str], limit: str) -> str:
        """A query for each column's `place`, its `raw` cells, and the `copies` of each."""
        tallies = {at: self.tally(heading) for at, heading in enumerate(headings) if not limit}
        parts = [
            f"select {at} as place, {self.raw(headings[at])} as raw, rows as copies from {tally}"
            for at, tally in tallies.items()
            if tally
        ]
        if rest := [at for at in range(len(headings)) if not tallies.get(at)]:
            raws = ", ".join(self.raw(headings[at]) for at in rest)
            chosen = f"(select [{raws}] as raws from {self.table.relation} {limit})"
            cells = f"select unnest({rest}) as place, unnest(raws) as raw, 1 as copies from {chosen}"
            # Text that repeats is tidied once.
            is_repeated = limit and self.table.statistics.tallies
            parts.append(
                f"select place, raw, count(*) as copies from ({cells}) group by all" if is_repeated else cells
            )
        return " union all ".join(parts)

    def _count(self, headings: list[str], limit: str) -> tuple[dict[str, list[Shape]], dict[str, int]]:
        shapes: dict[str, list[Shape]] = {heading: [] for heading in headings}
        filled = dict.fromkeys(headings, 0)
        if not headings:
            return shapes, filled
        query = f"""
            with stacked as ({self._stacked(headings, limit)}),
            cells as (select place, left({self._cell("raw")}, {_LONGEST_SHAPE}) as cell, copies from stacked)
            select place, min(cell) as lowest, max(cell), sum(copies) as rows, approx_count_distinct(cell),
                sum(sum(copies)) over (partition by place)
            from cells where cell is not null
            group by place, translate(cell, '012345678', '999999999')
            qualify row_number() over (partition by place order by rows desc, lowest) <= {_MAX_SHAPES}
            order by place, rows desc, lowest"""
        for place, lowest, highest, rows, distinct, total in self.table.database.execute(query).fetchall():
            shapes[headings[place]].append(Shape(lowest, highest, rows, distinct))
            filled[headings[place]] = total
        return shapes, filled
