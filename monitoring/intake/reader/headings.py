"""Which of a file's first rows holds the headings, and what each column is called."""

import re
import statistics
from collections import Counter
from dataclasses import dataclass, replace

from monitoring.errors import InputError
from monitoring.intake.limits import MAX_COLUMNS
from monitoring.intake.reader.records import RawRow
from monitoring.names import heading_key
from monitoring.settings import InputFormat

SAMPLE_ROWS = 200
_MAX_TITLES = 30
_FIGURE = re.compile(r"[\W_]*\d[\d\W]*([A-Za-z]{3}[\W\d]*\d|[eET][\d\W]+Z?)?")
_CODE = re.compile(r"([^\W\d]{0,8}[ _.]?)\d+|[A-Z]{1,2}")
_UNIT = re.compile(r"[(\[]?([$€£¥%]|USD|EUR|GBP|days|months|years|-)[)\]]?")
_MISSING = re.compile(r"\W*(na|n/a|nan|null|none|nil|missing|unknown)?\W*", re.IGNORECASE)


@dataclass(frozen=True)
class Header:
    row: RawRow
    # The rows above it, and a row of units or descriptions below it.
    titles: list[RawRow]
    legend: RawRow | None = None
    notes: tuple[str, ...] = ()

    @property
    def last_line(self) -> int:
        return (self.legend or self.row).line


def is_figure(cell: str) -> bool:
    """Whether a cell looks like a number or a date, however it is written."""
    return len(cell) < 50 and _FIGURE.fullmatch(cell.strip()) is not None


def is_labels(row: RawRow) -> bool:
    return not any(map(is_figure, row.filled))


def find_header(sample: list[RawRow], name: str, given: int | None, place: str) -> Header:
    rows = [row for row in sample if row.filled]
    if not rows:
        raise InputError(f"{name} is empty: it has no rows and no headings.")
    at = next((at for at, row in enumerate(rows) if row.line == given), None) if given else _position(rows)
    if at is None:
        raise InputError(f"{name} has no headings on {place} {given:,}. Correct input.header_line.")
    below = rows[at + 1 :]
    has_legend = bool(below) and _is_legend(below[0], below[1:])
    return Header(rows[at], rows[:at], below[0] if has_legend else None)


def table_header(sample: list[RawRow], name: str, formats: InputFormat, place: str) -> Header:
    """The file's own headings or, where it has none, those of the settings."""
    header, given = find_header(sample, name, formats.header_line, place), formats.headings
    rows = [row for row in sample if row.filled]
    first = row = header.row
    if not formats.header_line:
        width = Counter(len(each.cells) for each in rows).most_common(1)[0][0]
        usual = statistics.median_high(len(each.filled) for each in rows)
        first = next(
            (each for each in rows if len(each.cells) == width and 2 * len(each.filled) >= usual), row
        )
        # Where nothing looks like headings, a title may have been taken for them.
        row = row if len(row.cells) >= width - 1 and len(row.filled) > 1 else first
    alike, unlike = _likeness(row, [each for each in rows if each.line > row.line])
    is_data = alike >= max(1, 4 * unlike) and not _is_series(row) and not (unlike and _is_rising(row))
    if not given:
        if is_data and not formats.header_line:
            raise InputError(
                f"{name}, {place} {row.line:,}: the first row looks like an account, so the file seems to have no "
                f"headings. Name its {len(row.cells)} columns in order under input.headings, or with --input "
                f"headings=a,b,c. If that row does hold the headings, set input.header_line to {row.line}."
            )
        return header
    is_named = len(set(map(heading_key, given)) & set(map(heading_key, row.filled))) * 2 >= len(given)
    if is_named or (unlike and not is_data and is_labels(row)):
        return replace(header, notes=("The file has headings of its own, so input.headings was not used.",))
    _require_width(given, first, name, place)
    return Header(RawRow(first.line - 1, given), [each for each in rows if each.line < first.line])


def _require_width(headings: list[str], row: RawRow, name: str, place: str) -> None:
    if len(headings) > len(row.cells) or "".join(row.cells[len(headings) :]).strip():
        raise InputError(
            f"{name}, {place} {row.line:,}: the row has {len(row.cells):,} values, but input.headings names "
            f"{len(headings):,} columns. Name every column, in order, and check input.separator."
        )


def shape(cell: str) -> str:
    """What is the same in the values of a column of identifiers: "LN-0042" is "a-9"."""
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d]+", "a", cell.strip()[:100]))


def _likeness(row: RawRow, below: list[RawRow]) -> tuple[float, int]:
    """How many of a row's cells are like the values beneath them, and how many are words over figures."""
    alike, unlike = 0.0, 0
    below = [each for each in below if each.cells != row.cells]
    for at, cell in enumerate(each.strip() for each in row.cells):
        column = [each.cells[at].strip() for each in below if at < len(each.cells)]
        values = [value for value in column if not _MISSING.fullmatch(value[:50])]
        if _MISSING.fullmatch(cell[:50]) or not values:
            continue
        if sum("9" in shape(value) for value in values) < 0.6 * len(values):
            # One heading may be a value too, as "bad" is.
            alike += 0.5 * (cell in values)
        elif (is_figure(cell) and any(map(is_figure, values))) or _has_usual_shape(cell, values):
            alike += 1
        else:
            unlike += 1
    return alike, unlike


def _has_usual_shape(cell: str, values: list[str]) -> bool:
    """V1 over A11 and A12 is a heading, where A14 is not."""
    return "9" in shape(cell) and any(
        shape(cell) == shape(each) and len(cell) == len(each) for each in values
    )


def _is_series(row: RawRow) -> bool:
    """Headings that count up: 0, 1, 2 as pandas writes them, years, or dates."""
    figures = [cell for cell in row.filled if is_figure(cell)]
    if len(figures) == len(row.filled) > 1 and figures == [str(at) for at in range(len(figures))]:
        return len(figures) > 2
    are_periods = all(re.fullmatch(r"(19|20)\d\d([-/]?\d\d){0,2}", each) for each in figures)
    is_rising = figures == sorted(set(figures)) and len(set(map(len, figures))) == 1
    return len(figures) > 1 and are_periods and is_rising


def _is_rising(row: RawRow) -> bool:
    """Such as 30, 60 and 90 days."""
    figures = [cell for cell in row.filled if is_figure(cell)]
    return all(map(str.isdecimal, figures)) and figures == sorted(set(figures), key=int)


def _is_legend(row: RawRow, below: list[RawRow]) -> bool:
    """Whether a row holds units, descriptions or a rule of dashes."""
    if not row.cells[0].strip(" -") and all(map(_UNIT.fullmatch, row.filled)):
        return not any(each.filled == row.filled for each in below)
    is_rule = all(re.fullmatch("[-=]{2,}", cell) for cell in row.filled)
    return is_rule or (is_labels(row) and _columns_headed(row, below) >= 2)


def _position(rows: list[RawRow]) -> int:
    usual = statistics.median_high(len(row.filled) for row in rows)
    width = Counter(len(row.cells) for row in rows if len(row.filled) > 1 or usual == 1).most_common(1)[0][0]
    fewest = min(2, max(len(row.filled) for row in rows))
    wide = [at for at, row in enumerate(rows) if len(row.filled) >= max(fewest, usual / 2)]
    at = wide[0]
    for later in wide[1:_MAX_TITLES]:
        row, rival = rows[at], rows[later]
        if not is_labels(rival) or len(set(rival.filled)) * 2 <= len(rival.filled):
            if _could_head(row) and len(row.filled) >= len(rival.filled) and not _is_codes(row):
                break
            continue
        headed = _columns_headed(rival, rows[later + 1 :])
        is_fuller = len(rival.filled) > len(row.filled)
        is_title = is_fuller and len(row.cells) < len(rival.cells) == width
        if is_title or (headed and (is_fuller or not _could_head(row) or _gives_way(row, rival, headed))):
            at = later
        elif _could_head(row) and not is_fuller:
            break
    # With nothing like headings among the wide rows, the first row is the best reading.
    is_data = all(map(is_figure, rows[at].filled))
    return 0 if is_data else at


def _could_head(row: RawRow) -> bool:
    return sum(map(is_figure, row.filled)) * 2 < len(row.filled)


def _gives_way(upper: RawRow, lower: RawRow, headed: int) -> bool:
    """Whether the upper of two rows of labels holds a system's codes, and the lower the real headings."""
    if len(lower.filled) < len(upper.filled):
        return False
    return _is_codes(upper) or (headed > 1 and _is_terse(upper) and not _is_terse(lower))


def _is_terse(row: RawRow) -> bool:
    return all(re.fullmatch(r"[A-Z0-9_]{1,8}", cell) for cell in row.filled)


def _is_codes(row: RawRow) -> bool:
    stems = Counter(match[1] for cell in row.filled if (match := _CODE.fullmatch(cell)))
    return max(stems.values(), default=0) >= max(2, 0.7 * len(row.filled))


def _columns_headed(row: RawRow, below: list[RawRow]) -> int:
    """How many columns of figures have a word in this row. Zero if it could be an account's."""
    headed = 0
    for at, cell in enumerate(row.cells):
        if _MISSING.fullmatch(cell[:50]):
            continue
        column = [each.cells[at] for each in below[:50] if at < len(each.cells) and each.cells != row.cells]
        if cell in column:
            return 0
        values = [value for value in column if not _MISSING.fullmatch(value[:50])]
        headed += bool(values) and sum(map(is_figure, values)) >= 0.6 * len(values)
    return headed


def check_width(columns: int, name: str) -> None:
    if columns > MAX_COLUMNS:
        raise InputError(
            f"{name} has {columns:,} columns, over the limit of {MAX_COLUMNS:,}. Export only those needed."
        )


def column_names(cells: list[str]) -> tuple[list[str], dict[str, str]]:
    """A different name for each column, and the heading as written of each that had to be renamed."""
    written = [" ".join(cell.replace("\ufeff", "").replace("\u200b", "").split()) for cell in cells]
    counts = Counter(heading.casefold() for heading in written)
    names, renamed = [], {}
    for number, heading in enumerate(written, start=1):
        name = heading
        if not heading or counts[heading.casefold()] > 1:
            name = f"{heading} (column {number})" if heading else f"column {number}"
            while name.casefold() in counts:
                name += "'"
            renamed[name] = heading
        names.append(name)
    return names, renamed
