"""Titles that part a table into sections."""

import re
from dataclasses import dataclass, field

from monitoring.intake.reader.footers import TOTAL
from monitoring.intake.reader.headings import is_figure, shape
from monitoring.intake.reader.records import RawRow

MAX_TITLES = 10_000


@dataclass(frozen=True)
class SectionTitles:
    """A title is a few words where an account's first value would be, and could not be such a value."""

    width: int = 0
    # The first column that accounts fill, and some of its values.
    column: int | None = None
    values: list[str] = field(default_factory=list)

    @classmethod
    def among(cls, rows: list[RawRow], width: int) -> "SectionTitles":
        accounts = [row for row in rows if len(row.cells) == width and len(row.filled) > 1]
        for at in range(width):
            if values := [text for row in accounts if (text := row.cells[at].strip())]:
                return cls(width, at, values)
        return cls()

    def has(self, row: RawRow) -> bool:
        text, *more = row.filled
        # A comma in a title splits it.
        if more and (2 * len(row.cells) > self.width or " " not in text):
            return False
        if not self.values or is_figure(text) or any(value.startswith(text) for value in self.values):
            return False
        if re.match(rf"(?i){TOTAL}\b", text) and more:
            return False
        has_word = re.search(r"[^\W\d_]{2}", text) and (" " in text or not re.search(r"\d", text))
        if not has_word:
            return re.fullmatch(r"[-=_*#~ ]{3,}", text) is not None
        shapes = [shape(value) for value in self.values]
        if sum("9" in each for each in shapes) >= 0.9 * len(shapes):
            return shape(text) not in shapes
        is_marked = re.search(r"^[-=*#\[]|:$", text) is not None
        return is_marked or len(text.split()) > max(len(value.split()) for value in self.values) + 1
