"""What a column seems to hold, for commands that have no settings to say."""

import re

from monitoring.intake.reader import dates, numbers, numbers_forms
from monitoring.intake.reader.numbers_infinite import finite
from monitoring.intake.reader.numbers_padded import Digits, digit_counts, is_amount
from monitoring.intake.reader.table import Kind
from monitoring.intake.reader.words_survey import Shape, ShapeSurvey

# With no more different numbers than this, words beside them are codes of the same kind.
_FEW = 20
# More digits than a double keeps.
_LONG = 16
# An amount "to date" or "up to date" is no date.
_DATED = re.compile(r"(?<!to[ _])(?<![a-z])(date|datum|fecha|dt|opened)(?![a-z])|[ _](on|at)$", re.IGNORECASE)
_CODE = re.compile(r"[^\W\d]{1,3}\d{0,2}|\d{1,2}[^\W\d]|[<>]=? ?\d+.*|\d+ ?\+.*|\d+ ?- ?\d+")


def are_dates(heading: str, number: str) -> str:
    """An aggregate: whether numbers are all plainly yyyymmdd or yyyymm, or Excel's days under a date's heading."""
    digits = f"cast(cast({number} as bigint) as varchar)"
    serial = f"when {number} between {dates.SERIALS} then true" if _DATED.search(heading) else ""
    is_date = (
        f"case {serial} when {number} not between 195001 and 20991231 or {number} <> floor({number}) then false "
        f"when {number} >= 19000101 then try_strptime({digits}, '%Y%m%d') is not null "
        f"else {number} <= 209912 and {number} % 100 between 1 and 12 end"
    )
    return f"bool_and(case when {number} not in (0, 99991231, 99999999) then {is_date} end)"


def of_text(survey: ShapeSurvey, heading: str) -> Kind | None:
    """For a column that is not all plain numbers or dates."""
    shapes, filled = survey.shapes(heading), survey.filled[heading]
    if not filled:
        return None
    filled -= sum(shape.rows for shape in shapes) - sum(shape.rows for shape in finite(shapes))
    if not (shapes := finite(shapes)):
        return Kind.NUMBER
    dated = [shape for shape in shapes if shape.highest != "0"]
    if dates.looks_dated(dated) and 2 * sum(shape.rows for shape in shapes) > filled:
        return Kind.DATE
    numeric = [shape for shape in shapes if _is_number(shape)]
    rows = sum(shape.rows for shape in numeric)
    if 2 * rows <= filled:
        return Kind.TEXT
    if all(re.fullmatch(r"\d+(\.0)?", shape.lowest) for shape in numeric):
        if rows == filled and _all_dates(survey, heading, numeric):
            return Kind.DATE
        if any(re.match(rf"0\d|\d{{{_LONG}}}", shape.lowest) for shape in numeric):
            return Kind.NUMBER if _is_padded_amount(survey, heading) else Kind.IDENTIFIER
    junk = [shape for shape in shapes if not _is_number(shape)]
    if junk and sum(shape.distinct for shape in numeric) <= _FEW:
        codes = sum(s.rows for s in junk if _CODE.fullmatch(s.lowest))
        repeated = sum(shape.rows for shape in junk if shape.rows > shape.distinct)
        if codes > 1 or 10 * (codes + repeated) > filled:
            return Kind.TEXT
    return Kind.NUMBER


def holds_amounts_or_dates(shapes: list[Shape]) -> bool:
    return numbers.looks_numeric(shapes) or dates.looks_dated(shapes)


def _is_number(shape: Shape) -> bool:
    parts = numbers_forms.split(shape.highest)
    # 1B and 2D are more often grades than a billion and two days.
    return parts is not None and not (re.fullmatch("[A-JL-Za-j]", parts[0].after) and not parts[0].is_money)


def _is_padded_amount(survey: ShapeSurvey, heading: str) -> bool:
    digits = "regexp_replace(cell, '[.]0$', '')"
    cells = f"select {digits} as cell, rows from ({survey.cells(heading)}) where regexp_full_match({digits}, '[0-9]+')"
    [counted] = survey.table.database.fetch(
        f"select {', '.join(digit_counts('cell', 'rows'))} from ({cells})"
    )
    return is_amount(heading, Digits(*counted))


def _all_dates(survey: ShapeSurvey, heading: str, shapes: list[Shape]) -> bool:
    if not any(len(shape.highest.partition(".")[0]) in (5, 6, 8) for shape in shapes):
        return False
    query = f"select {are_dates(heading, 'try_cast(cell as double)')} from ({survey.cells(heading)})"
    return bool(survey.table.database.execute(query).fetchall()[0][0])
