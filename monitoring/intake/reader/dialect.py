"""A text file's separator and quote, from its first rows."""

import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from monitoring.errors import InputError
from monitoring.intake.limits import LONGEST_LINE
from monitoring.intake.reader.headings import SAMPLE_ROWS, is_figure
from monitoring.intake.reader.records import Dialect, RawRow, records
from monitoring.settings import InputFormat

# In a tie the earlier wins, since commas are the likeliest to be part of the values.
_USUAL = ("\t", ";", "|", ",")
_RARE = ("~", "^", "¦", "\x1f", "\x01", ":", " ")
_NAMED = {"tab": "\t", "\\t": "\t"}
DECLARATION = re.compile(r'"?sep=(.)"?[,;\t]*\s*', re.IGNORECASE)


def find_dialect(path: Path, name: str, formats: InputFormat) -> Dialect:
    given, header_line = formats.separator, formats.header_line
    with path.open(encoding="utf-8-sig") as file:
        first = file.readline()
    quote = "'" if re.fullmatch(r"'[^']*'([,;|\t]'[^']*')+\s*", first) else '"'
    declared = DECLARATION.fullmatch(first)
    if stated := (_NAMED.get(given or "", given) or (declared and declared[1])):
        if re.search(r'["\r\n\0]', stated):
            raise InputError(f"{name}: a quote or a line end cannot be the separator (input.separator).")
        return Dialect(stated, quote)
    for separators in (_USUAL, _RARE):
        fits = {each: _fit(path, name, Dialect(each, quote), header_line or 1) for each in separators}
        # With no headings to go by, the number of columns tells a separator from a decimal comma.
        for each, (_, share, width) in fits.items():
            if share > 0.5 and width == len(formats.headings):
                return Dialect(each, quote)
        best = max(fits, key=lambda separator: fits[separator])
        is_headed, share, _ = fits[best]
        if share and (separators is _USUAL or (is_headed and share == 1)):
            return Dialect(best, quote)
    return Dialect(",", quote, unwraps=False)


def first_rows(rows: Iterable[RawRow], header_line: int | None) -> list[RawRow]:
    """Enough rows to judge by, in bounded memory. Of the titles above a stated header, the first are kept."""
    sample: list[RawRow] = []
    size = counted = 0
    for row in rows:
        is_title = row.line < (header_line or 1)
        if not row.filled or (is_title and len(sample) >= SAMPLE_ROWS):
            continue
        sample.append(row)
        counted += not is_title
        size += sum(map(len, row.cells)) + len(row.cells)
        if counted >= SAMPLE_ROWS or size > LONGEST_LINE:
            break
    return sample


def _fit(path: Path, name: str, dialect: Dialect, start: int) -> tuple[bool, float, int]:
    """Whether the usual width starts with words, the share of rows that have that width, and the width."""

    def readable() -> Iterable[RawRow]:
        # Quotes that make no sense with this separator count against it only by ending its sample.
        with suppress(InputError):
            yield from records(path, name, dialect)

    rows = [row for row in first_rows(readable(), start) if row.line >= start]
    widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
    if not widths:
        return False, 0, 0
    width, count = max(widths.items(), key=lambda each: (each[1], each[0]))
    near = [row for row in rows if len(row.filled) > 1 and width - 1 <= len(row.cells)][:3]
    is_headed = any(
        not any(re.search(r"\d[,;|\t]|[,;|\t]\d", cell) or is_figure(cell) for cell in row.filled)
        for row in near
    )
    if count * 2 < len(rows) and len(rows[0].cells) == 1 and not (is_headed and count > 1):
        return False, 0, 0
    # One column of numbers with decimal commas.
    if len(rows[0].cells) == 1 and not is_headed and (dialect.separator, width) == (",", 2):
        return False, 0, 0
    return is_headed and count * 4 >= len(rows), count / len(rows), width
