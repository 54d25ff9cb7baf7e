"""A column of numbers: which decimal mark, unit and scale it is written in, and the SQL that reads it."""

import re
from collections import Counter
from dataclasses import dataclass, replace

from monitoring.intake.reader.numbers_forms import Frame, decimal_marks, digits_pattern, split
from monitoring.intake.reader.words import ColumnSql, has_no_value
from monitoring.intake.reader.words_survey import Shape, ShapeSurvey
from monitoring.warehouse.sqltext import literal

_MAX_FRAMES = 50
# Scales that could as well be months, metres or a grade, unless the column is plainly money.
_DOUBTFUL_SCALES = ("m", "mm", "b")
_OF_MONTHS = re.compile(r"term|tenor|month|duration|maturity", re.IGNORECASE)


@dataclass
class NumberStyle:
    """Rows by frame, and by the decimal mark that they prove. `either` counts those such as 1.234."""

    frames: Counter[Frame]
    proved: Counter[str]
    either: Counter[str]

    @property
    def mark(self) -> str | None:
        point, comma = self.proved["."], self.proved[","]
        return None if point == comma else "." if point > comma else ","


def is_plain(column: str) -> str:
    """Whether a plain cast reads a cell rightly. DuckDB's own also takes inf, 1_000 and +-1."""
    return f"isfinite(try_cast({column} as double)) and not contains({column}, '_') and not contains({column}, '+-')"


def proves_point(column: str) -> str:
    """Whether a plain number's point cannot be a thousands mark."""
    size = f"abs(try_cast({column} as double))"
    thousands = (
        f"({column} like '%.___' or {column} < '!' or {column}[-1] < '!') and {size} >= 1 and {size} < 1000"
    )
    return f"contains({column}, '.') and {column} <> '.' and not ({thousands})"


def written(shapes: list[Shape]) -> NumberStyle:
    found = NumberStyle(Counter(), Counter(), Counter())
    for shape in shapes:
        # The lowest of a shape shows a leading zero, as in 0.125, and the highest shows valid grouping.
        ends = [parts for text in (shape.lowest, shape.highest) if (parts := split(text))]
        if not ends:
            continue
        frame, digits = ends[0]
        found.frames[frame] += shape.rows
        marks = decimal_marks(digits)
        if len(marks) == 1:
            found.proved[marks.pop()] += shape.rows
        elif mark := re.search("[.,]", digits):
            found.either[mark[0]] += shape.rows
    return found


def looks_numeric(shapes: list[Shape]) -> bool:
    return 2 * written(shapes).frames.total() > sum(shape.rows for shape in shapes)


def read(survey: ShapeSurvey, heading: str) -> ColumnSql:
    column = written(survey.shapes(heading))
    decimal, notes = decimal_mark(survey, heading, column)
    frames, bare_zero, said = _usable_frames(heading, column.frames)

    def value(cell: str) -> str:
        values = [_framed(cell, frame, decimal) for frame in frames[:_MAX_FRAMES]]
        if bare_zero:
            values.append(f"case when regexp_full_match({cell}, '0+([.,]0+)?') then 0e0 end")
        # Past the largest double, a cast gives infinity.
        return (
            f"nullif(nullif(coalesce({', '.join([*values, 'null::double'])}), 'inf'::double), '-inf'::double)"
        )

    return ColumnSql(survey.cell(heading), value, has_no_value, (*notes, *said))


def decimal_mark(survey: ShapeSurvey, heading: str, column: NumberStyle) -> tuple[str, list[str]]:
    table = survey.table
    # A workbook's own numbers always come with a point, whatever its text cells use.
    if table.separator is None and set(column.proved) == {"."}:
        return ".", []
    if table.formats.decimal:
        return table.formats.decimal, []
    if not column.either and not column.proved:
        return ".", []
    mark = column.mark
    # One slip among a thousand values such as 1,234 must not rescale them all.
    if mark is None or 50 * column.proved[mark] < column.either.total():
        mark = _from_the_file(survey, heading, column) or mark
    if mark is None:
        where = "regexp_matches(cell, '[0-9][.,][0-9]')"
        doubt = "could have a decimal point or a decimal comma, and the file does not show which"
        raise survey.ambiguous(heading, where, doubt, "decimal", [",", "."])
    if column.either[","] and mark == "." and not column.proved["."]:
        return mark, [f'Commas in "{heading}" are read as thousands marks.']
    if mark == "," and not column.proved[","] and not column.either[","]:
        return mark, [f'Points in "{heading}" are read as thousands marks.']
    return mark, [f'"{heading}" is read with a decimal comma.'] if mark == "," else []


def _from_the_file(survey: ShapeSurvey, heading: str, column: NumberStyle) -> str | None:
    separator = survey.table.separator
    is_ordinary = not column.either[","] and not column.proved[","]
    if separator is None and is_ordinary and not any(frame.unit for frame in column.frames):
        return "."
    others = {other: shapes for other, shapes in survey.glance().items() if other != heading}
    marks = {written(shapes).mark for shapes in others.values() if looks_numeric(shapes)} - {None}
    if not marks and not (separator == "," and is_ordinary):
        witnesses = [other for other, shapes in others.items() if not shapes or looks_numeric(shapes)]
        survey.load(witnesses)
        whole = [survey.shapes(other) for other in witnesses]
        marks = {written(shapes).mark for shapes in whole if looks_numeric(shapes)} - {None}
    if len(marks) == 1:
        return marks.pop()
    if column.proved["."] and column.proved[","]:
        return None
    if separator == "," and (is_ordinary or not marks):
        return "."
    # Dollars, pounds and euros are not counted in thousandths.
    if len(column.either) == 1 and {frame.unit for frame in column.frames} - {""} in ({"$"}, {"£"}, {"€"}):
        return None if any(frame.power for frame in column.frames) else "." if column.either[","] else ","
    return None


def _usable_frames(heading: str, counts: Counter[Frame]) -> tuple[list[Frame], bool, list[str]]:
    """The frames that agree with most of the column, whether a bare zero is read besides, and notes."""
    is_money = any(f.is_money or (f.power > 0 and f.scale not in _DOUBTFUL_SCALES) for f in counts)
    frames: Counter[Frame] = Counter()
    for frame, rows in counts.items():
        if is_money or frame.scale not in _DOUBTFUL_SCALES:
            frames[frame] += rows
        elif frame.scale == "m" and _OF_MONTHS.search(heading):
            frames[replace(frame, power=0, scale="", unit="months")] += rows
    units: Counter[str] = Counter()
    for frame, rows in frames.most_common():
        if frame.unit:
            units[frame.unit] += rows
    unit = units.most_common(1)[0][0] if units else ""
    shares = sum(rows for frame, rows in frames.items() if frame.power < 0)
    # Beside 75%, a bare 0.5 could be 50% or 0.5%, so only the commoner form is read.
    is_share = 2 * shares >= frames.total() > 0
    usable = [f for f, _ in frames.most_common() if f.unit in ("", unit) and (f.power < 0) == is_share]
    notes = []
    if len(units) > 1:
        notes.append(f'"{heading}" mixes {" and ".join(units)}; only values in {unit} are read.')
    elif unit:
        notes.append(
            f'"{heading}" is read as a number of {unit}.' if not is_money else f'"{heading}" is in {unit}.'
        )
    if is_share:
        notes.append(f'Percentages in "{heading}" are read as fractions: 75% is 0.75.')
    elif shares:
        notes.append(f'"{heading}" mixes percentages and bare numbers; only the bare numbers are read.')
    scales = {frame.scale: frame.power for frame in usable if frame.power > 0}
    notes += [f'In "{heading}", {scale} is read as times {10**power:,}.' for scale, power in scales.items()]
    return usable, is_share, notes


def _framed(cell: str, frame: Frame, decimal: str) -> str:
    """The value of a cell in this frame, else null. Scaling by an exponent keeps 12.3% equal to 0.123."""
    before, after = ("".join(f"\\x{{{ord(c):x}}}" for c in side) for side in (frame.before, frame.after))
    pattern = literal(f"{before}{digits_pattern(decimal)}{after}")
    digits = f"{cell}[{len(frame.before) + 1}:{-len(frame.after) - 1}]" if before or after else cell
    marks = ("," if decimal == "." else ".") + " '’\u00a0\u2007\u2009\u202f"
    digits = f"translate({digits}, {literal(decimal + marks)}, '.')"
    exponent = f"e{frame.power}" if frame.power else ""
    number = f"try_cast('{frame.sign}' || {digits} || '{exponent}' as double)"
    return f"case when regexp_full_match({cell}, {pattern}) then {number} end"
