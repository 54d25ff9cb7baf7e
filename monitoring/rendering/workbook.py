"""Tables as an Excel workbook, one table to a sheet."""

import io
from datetime import datetime
from typing import Any

import xlsxwriter

from monitoring.rendering.tables import NOTHING, Column, Table
from monitoring.rendering.wording import short_label
from monitoring.terms import Terms

HEADING_ROW = 3
WIDEST = 70
TONES = {"red": "#A8231B", "amber": "#925B00", "green": "#216B41", "grey": "#566170"}
# Left alone this would be the time of writing, and a rerun would change the file.
CREATED = datetime(2000, 1, 1)


def write_workbook(tables: list[Table], about: str, terms: Terms) -> bytes:
    """The same tables give the same bytes. One without rows has no sheet, and Contents, the second, says why."""
    summary, *others = tables
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"created": CREATED})
        writer = _Writer(book, about, terms)
        for table in (summary, _contents(others), *others):
            if table.rows:
                writer.add(table)
    return file.getvalue()


def _contents(listed: list[Table]) -> Table:
    rows = [
        {
            "sheet": t.name,
            "holds": t.title,
            "rows": len(t.rows),
            "reason": None if t.rows else t.if_empty or NOTHING,
        }
        for t in listed
    ]
    return Table("Contents", "The tables in this workbook", "sheet holds rows reason", rows)


class _Writer:
    def __init__(self, book: Any, about: str, terms: Terms) -> None:
        self.book, self.about, self.terms = book, about, terms
        self.styles: dict[tuple[Any, ...], Any] = {}

    def style(self, **properties: Any) -> Any:
        key = tuple(properties.items())
        if key not in self.styles:
            self.styles[key] = self.book.add_format({"valign": "top"} | properties)
        return self.styles[key]

    def add(self, table: Table) -> None:
        sheet, columns = self.book.add_worksheet(table.name), table.columns(self.terms)
        self.text(sheet, 0, 0, table.title, self.style(bold=True, font_size=13))
        self.text(sheet, 1, 0, self.about, self.style(font_color=TONES["grey"]))
        for place, column in enumerate(columns):
            values = [row.get(column.key) for row in table.rows]
            if not table.exact_edges:
                values = [short_label(each) if isinstance(each, str) else each for each in values]
            self.column(sheet, place, column, values)
        sheet.freeze_panes(HEADING_ROW + 1, 1)
        sheet.autofilter(HEADING_ROW, 0, HEADING_ROW + len(table.rows), len(columns) - 1)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(HEADING_ROW)

    def column(self, sheet: Any, place: int, column: Column, values: list[Any]) -> None:
        heading = self.style(bold=True, text_wrap=True, bottom=1, bg_color="#E8EBEF")
        self.text(sheet, HEADING_ROW, place, short_label(column.heading), heading)
        number = self.style(num_format=column.number_format)
        # The prefix keeps text as text even after someone edits the cell.
        plain = self.style(quote_prefix=True, text_wrap=True)
        width = min(max(len(column.heading), 9), 18)
        for row, value in enumerate(values, start=HEADING_ROW + 1):
            if isinstance(value, bool):
                sheet.write_boolean(row, place, value, self.style())
            elif isinstance(value, int | float):
                sheet.write_number(row, place, value, number)
            elif value:
                tone = column.key.endswith("status") and TONES.get(value)
                self.text(sheet, row, place, value, self.style(bold=True, font_color=tone) if tone else plain)
                width = max(width, len(value))
        sheet.set_column(place, place, min(width, WIDEST) + 3)

    def text(self, sheet: Any, row: int, place: int, text: str, style: Any) -> None:
        """Never `write`, which would make a formula or a link of users' text."""
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would take this for its own markup, and write it unescaped.
            sheet.write_rich_string(row, place, text[0], text[1], text[2:32767], style)
        else:
            sheet.write_string(row, place, text, style)
