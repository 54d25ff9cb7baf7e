"""Text as rows of cells, each with the line on which it starts."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from monitoring.errors import InputError
from monitoring.intake.limits import LONGEST_LINE, LONGEST_VALUE


class RawRow(NamedTuple):
    line: int
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        return [text for cell in self.cells if (text := cell.strip())]


@dataclass(frozen=True)
class Dialect:
    separator: str
    quote: str = '"'
    # A spreadsheet that took each line for one cell wraps it in quotes.
    unwraps: bool = True


class _StrayQuoteError(Exception):
    pass


def records(path: Path, name: str, dialect: Dialect) -> Iterator[RawRow]:
    """Every row that is not an empty line."""
    splitter = _Splitter(dialect)
    with path.open(encoding="utf-8-sig", newline="") as file:
        lines = enumerate(file, start=1)
        for first, whole in lines:
            whole, last = whole.lstrip("\ufeff"), first
            if not (text := whole.rstrip("\r\n\x1a")):
                continue
            try:
                while (cells := splitter.split(text)) is None:
                    last, whole = _continued(lines, whole, dialect.quote, name, first)
                    text = whole.rstrip("\r\n\x1a")
                if last > first and _swallows_rows(text, cells, dialect.separator):
                    raise _StrayQuoteError
            except _StrayQuoteError:
                raise InputError(
                    f"{name}, line {first:,}: a quote opens a value but does not close it. Check its quotes: "
                    "one that is part of a value is written twice, inside quotes."
                ) from None
            if dialect.unwraps and len(cells) == 1 and dialect.separator in cells[0]:
                cells = splitter.unwrap(cells[0])
            yield RawRow(first, cells)


def _continued(
    lines: Iterator[tuple[int, str]], whole: str, quote: str, name: str, first: int
) -> tuple[int, str]:
    """The row so far and the lines that follow, up to the next that could close its open value."""
    added = ""
    for number, line in lines:
        added += line
        if quote in line.replace(quote * 2, "") and len(whole) <= LONGEST_LINE:
            return number, whole + added
        if len(added) > LONGEST_VALUE:
            raise InputError(
                f"{name}, line {first:,}: a quoted value runs past the limit of {LONGEST_VALUE:,} characters. "
                "Check its quotes."
            )
    raise InputError(
        f"{name}, line {first:,}: the file ends inside a quoted value, so it seems to be cut off. "
        "Check its quotes, or copy or export it again."
    )


def _swallows_rows(text: str, cells: list[str], separator: str) -> bool:
    """Whether each line of a row is as wide as a row by itself: two stray quotes have joined accounts."""
    widths = [line.count(separator) + 1 for line in re.split(r"[\r\n]+", text)]
    return len(cells) > 2 and min(widths) >= len(cells)


class _Splitter:
    def __init__(self, dialect: Dialect) -> None:
        self.separator, self.quote = dialect.separator, dialect.quote
        mark, end = dialect.quote, rf"(?={re.escape(dialect.separator)}|\Z)"
        pad = "" if dialect.separator.startswith(" ") else " *"
        body = f"(?:[^{mark}]++|{mark}{mark})*+"
        self.opens = re.compile(pad + mark)
        self.quoted = re.compile(f"{pad}{mark}({body}){mark}{pad}{end}")
        self.unclosed = re.compile(rf"{pad}{mark}{body}\Z")
        self.escaped = re.compile(rf"{pad}{mark}((?:[^{mark}\\]|\\.)*+){mark}{pad}{end}")
        self.is_plain = len(dialect.separator) == 1 and bool(pad)

    def split(self, text: str) -> list[str] | None:
        """The cells, or None if the text ends inside a quoted value."""
        if self.quote not in text:
            return text.split(self.separator)
        if self.is_plain:
            try:
                options = {"delimiter": self.separator, "quotechar": self.quote}
                return next(csv.reader([text], strict=True, skipinitialspace=True, **options))  # type: ignore[arg-type]
            except csv.Error:
                pass
        cells, at = [], 0
        while at <= len(text):
            if self.unclosed.match(text, at) and not self.escaped.match(text, at):
                return None
            cell, at = self._cell(text, at)
            cells.append(cell)
            at += len(self.separator)
        return cells

    def unwrap(self, line: str) -> list[str]:
        try:
            return self.split(line) or [line]
        except _StrayQuoteError:
            return [line]

    def _cell(self, text: str, at: int) -> tuple[str, int]:
        quote = self.quote
        if match := self.quoted.match(text, at):
            return match[1].replace(quote * 2, quote), match.end()
        if match := self.escaped.match(text, at):
            return match[1].replace("\\" + quote, quote), match.end()
        end = found if (found := text.find(self.separator, at)) >= 0 else len(text)
        cell = text[at:end]
        if not self.opens.match(cell):
            return cell, end
        # Quotes that were not doubled, as in "The "Old" Mill" or "Old" Mill, are clear if they pair up.
        if cell.count(quote) % 2 or "\n" in cell or "\r" in cell:
            raise _StrayQuoteError
        return cell.strip()[1:-1] if cell.rstrip().endswith(quote) else cell, end
