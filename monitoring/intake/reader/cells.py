"""The rows of a text file or a sheet, in a temporary table and cleared of what is not an account."""

import csv
import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from monitoring.errors import InputError
from monitoring.intake.limits import LONGEST_LINE, LONGEST_VALUE
from monitoring.intake.reader.footers import MAX_FOOTERS, TOTAL, footer, is_total
from monitoring.intake.reader.headings import check_width, find_header, is_figure, table_header
from monitoring.intake.reader.records import RawRow
from monitoring.intake.reader.sections import MAX_TITLES, SectionTitles
from monitoring.results import Note
from monitoring.settings import InputFormat
from monitoring.warehouse.database import Database, render


@dataclass
class Cells:
    """The columns of `table` are c0, c1 and so on: text, and null where empty."""

    database: Database
    table: str
    name: str
    place: str
    folder: Path
    notes: list[Note]
    # A small table that a person typed: its short rows end in blanks, and no row below the headings is left out.
    is_typed_in: bool = False
    headings: list[str] = field(default_factory=list)
    line: str = "line"
    conditions: list[str] = field(default_factory=list)
    # Rows of the wrong width, which are not in the table. Each must prove to be a footer or a section's title.
    ragged: list[RawRow] = field(default_factory=list)
    body_after: int = 0
    titles: SectionTitles = field(default_factory=SectionTitles)
    # Columns that a workbook holds as numbers, so that their decimal mark is not in doubt.
    numbers: set[str] = field(default_factory=set)

    @property
    def columns(self) -> list[str]:
        return [f"c{at}" for at in range(len(self.headings))]

    @property
    def relation(self) -> str:
        where = " and ".join(self.conditions) or "true"
        columns = [
            f"try_cast(replace({each}, ',', '.') as double) as {each}" if each in self.numbers else each
            for each in self.columns
        ]
        return f"(select {self.line} as line, {', '.join(columns)} from {self.table} where {where})"

    @property
    def types(self) -> list[str]:
        return ["DOUBLE" if column in self.numbers else "VARCHAR" for column in self.columns]

    def head(self, sample: list[RawRow], formats: InputFormat) -> None:
        """Take the headings, with a blank one for each separator that trails the rows."""
        if self.is_typed_in:
            header = find_header(sample, self.name, formats.header_line, self.place)
        else:
            header = table_header(sample, self.name, formats, self.place)
        self.notes += map(Note.plain, header.notes)
        cells = header.row.cells
        named = max(at for at, cell in enumerate(cells, start=1) if cell.strip())
        below = [row for row in sample if row.line > header.row.line and len(row.cells) >= named]
        widths = Counter(len(row.cells) for row in below if not "".join(row.cells[len(cells) :]).strip())
        width = max(widths, key=lambda each: (widths[each], each == len(cells)), default=len(cells))
        if widths[width] * 2 <= len(below):
            width = len(cells)
        check_width(width, self.name)
        self.headings = (cells + [""] * width)[:width]
        if max(map(len, self.headings)) > LONGEST_VALUE:
            raise too_long(f"{self.name}, {self.place} {header.row.line:,}")
        self.body_after = header.row.line if self.is_typed_in else header.last_line
        self.titles = SectionTitles.among(
            [row for row in below if row.line > self.body_after and row.cells != cells], width
        )
        self._say(header.titles, "above the headings (input.header_line)")
        if header.legend and not self.is_typed_in:
            self._say([header.legend], "as a second row of headings")

    def load(self, rows: Iterable[RawRow]) -> None:
        """The way in for rows that DuckDB cannot read or number by itself."""
        path, width = self.folder / "rows", len(self.headings)
        strays: list[RawRow] = []
        with path.open("w", encoding="utf-8", newline="") as file:
            writer = csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_ALL)
            writer.writerow(["line", *self.columns])
            for row in rows:
                line, cells = row
                if line <= self.body_after:
                    continue
                if self.is_typed_in and not "".join(cells[width:]).strip():
                    cells = (cells + [""] * width)[:width]
                if len(cells) == width:
                    writer.writerow([line, *cells])
                elif row.filled:
                    self.ragged.append(row)
                    strays += [] if self.titles.has(row) else [row]
                    if len(strays) > MAX_FOOTERS or len(self.ragged) > MAX_TITLES:
                        raise self._wrong_width((strays or self.ragged)[0], is_cut=False)
        parts = {"path": str(path), "columns": self.columns, "longest": 4 * LONGEST_LINE}
        self.database.execute(
            f"create or replace temp table {self.table} as {render('intake/reader/rows', **parts)}"
        )
        path.unlink()

    def clear(self, is_ended: bool = True) -> list[int]:
        """Leave out blank rows, totals and footers. Gives the columns that hold anything."""
        blank = " and ".join(f"coalesce(trim({column}), '') = ''" for column in self.columns)
        query = render("intake/reader/survey", relation=self.relation, columns=self.columns, blank=blank)
        last, blanks, *longest = self._fetch(query)[0]
        check_lengths(self.database, self.relation, self.headings, longest, f"{self.name}, {self.place}")
        if blanks:
            self.conditions.append(f"not ({blank})")
            self.notes.append(
                Note.plain(f"Left out {blanks:,} {'row' if blanks == 1 else 'rows'} with every value blank.")
            )
        stored = self._rows(f"line > {(last or 0) - 5 * MAX_FOOTERS}")
        tail = sorted(stored + self.ragged)
        dropped = [] if self.is_typed_in else footer(tail, len(self.headings), is_ended)
        titles = [] if self.is_typed_in else self._section_titles(last or 0, dropped)
        left_out = {row.line for row in dropped + titles}
        for row in self.ragged:
            if row.line not in left_out:
                raise self._wrong_width(row, is_cut=row is tail[-1])
        if not self.is_typed_in:
            accounts = [row for row in tail if row.line not in left_out]
            self._drop(titles, "as titles inside the table")
            self._drop(dropped, "as totals or notes below the table")
            self._drop(self._unlabelled_total(accounts), "as a total of the rows above")
            self._drop_inner_rows(accounts)
        return [at for at, length in enumerate(longest) if length]

    def _section_titles(self, last: int, footers: list[RawRow]) -> list[RawRow]:
        """A spreadsheet pads a title to the table's width, and a report does not."""
        padded = []
        if len(self.columns) > 2 and (at := self.titles.column) is not None:
            others = " and ".join(f"{each} is null" for each in self.columns if each != f"c{at}")
            padded = self._rows(f"{others} limit {MAX_TITLES}")
        rows = sorted(row for row in [*self.ragged, *padded] if row.line < last and row not in footers)
        return list(filter(self.titles.has, rows))

    def _unlabelled_total(self, accounts: list[RawRow]) -> list[RawRow]:
        """The last row, if it has no first value and its figures are the sums of their columns."""
        if len(accounts) < 4 or accounts[-1].cells[0].strip() or not all(map(is_figure, accounts[-1].filled)):
            return []
        last = accounts[-1]
        for column in (f"c{at}" for at, cell in enumerate(last.cells) if cell.strip()):
            # Figures written to the same decimals add up as whole numbers, whatever their marks.
            digits = f"regexp_replace({column}, '[^0-9-]', '', 'g')"
            sums = [
                self._fetch(
                    f"select sum({value}) filter (line < {last.line}), sum({value}) filter (line = {last.line}), "
                    f"count(*) filter ({value} != 0) from {self.relation}"
                )[0]
                for value in (f"try_cast({column} as double)", f"try_cast({digits} as double)")
            ]
            if not any(count > 3 and own and math.isclose(above, own) for above, own, count in sums):
                return []
        return [last]

    def _drop_inner_rows(self, accounts: list[RawRow]) -> None:
        """Subtotals, and the headings again where pages or files were joined."""
        found = self._rows(render("intake/reader/inner_rows", heading=self.headings[0], total=TOTAL))
        headings = [heading.strip() for heading in self.headings]
        again = [
            row for row in found if [cell.strip() for cell in row.cells] == headings and len(headings) > 1
        ]
        self._drop(again, "as the headings again")
        lines = {row.line for row in found}
        accounts = [row for row in accounts if row.line not in lines]
        fewest = min((len(row.filled) for row in accounts), default=0)
        self._drop(
            [row for row in found if len(row.filled) < fewest and is_total(row, accounts)], "as subtotals"
        )

    def _fetch(self, query: str) -> list[Any]:
        return self.database.execute(query).fetchall()

    def _rows(self, where: str) -> list[RawRow]:
        found = self._fetch(f"from {self.relation} where {where}")
        rows = (RawRow(line, [cell or "" for cell in cells]) for line, *cells in found)
        return sorted(row for row in rows if row.filled)

    def _drop(self, rows: list[RawRow], why: str) -> None:
        if rows:
            self.conditions.append(f"{self.line} not in ({', '.join(str(row.line) for row in rows)})")
            self._say(rows, why)

    def _say(self, rows: list[RawRow], why: str) -> None:
        if rows:
            places = [f"{self.place} {row.line:,}" for row in rows[:5]]
            shown = [f'{place} ("{_excerpt(row)}")' for place, row in zip(places, rows, strict=False)]
            more = f" and {len(rows) - 5:,} more" if len(rows) > 5 else ""
            text, redacted = (f"Left out {why}: {', '.join(each)}{more}." for each in (shown, places))
            self.notes.append(Note(text, redacted))

    def _wrong_width(self, row: RawRow, is_cut: bool) -> InputError:
        count, width = len(row.cells), len(self.headings)
        fault = (
            f"{self.name}, line {row.line:,}: the row has {count:,} value{'s' * (count > 1)}, not {width:,}"
        )
        if is_cut and count < width:
            return InputError(
                f"{fault}. The file seems to be cut off in the middle of its last row. Copy or export it again."
            )
        remedy = "Put double quotes round a value that holds the separator" if count > width else "Correct it"
        return InputError(f"{fault}. {remedy}, or check input.separator and input.header_line.")


def _excerpt(row: RawRow) -> str:
    text = " ".join(", ".join(row.filled).split())
    return text if len(text) <= 50 else f"{text[:47]}..."


def too_long(where: str) -> InputError:
    return InputError(
        f"{where}: a value is longer than the limit of {LONGEST_VALUE:,} characters. "
        "Shorten it, or export the file without that column."
    )


def check_lengths(
    database: Database, relation: str, headings: list[str], longest: list[int | None], where: str
) -> None:
    """`longest` is in bytes, which are quick to count. Characters are counted only where it matters."""
    for at, size in enumerate(longest):
        if size and size > LONGEST_VALUE:
            query = f"select min(line) from {relation} where length(c{at}) > {LONGEST_VALUE}"
            if line := database.execute(query).fetchall()[0][0]:
                raise too_long(f'{where} {line:,}, column "{headings[at]}"')
