"""A ratio over zero. Programs write it as infinity and spreadsheets as an error, and both are read as missing."""

import re
from dataclasses import replace

from monitoring.intake.reader import words
from monitoring.intake.reader.words import ColumnSql
from monitoring.intake.reader.words_survey import Shape, ShapeSurvey
from monitoring.warehouse.sqltext import literal


def finite(shapes: list[Shape]) -> list[Shape]:
    return [shape for shape in shapes if not re.fullmatch(words.INFINITY, shape.lowest)]


def as_missing(survey: ShapeSurvey, readings: dict[str, tuple[str, ColumnSql]]) -> dict[str, ColumnSql]:
    """From each alias's heading and reading, in which infinity is unread. One scan counts them all."""
    table = survey.table
    doubtful = {
        alias: (heading, reading)
        for alias, (heading, reading) in readings.items()
        if reading.unread and table.columns[heading][0] not in table.statistics.finite
    }
    counts = survey.probe([(heading, _count(survey, heading)) for heading, _ in doubtful.values()])
    found = {}
    for (alias, (heading, reading)), count in zip(doubtful.items(), counts, strict=True):
        notes = (*reading.notes, *([note(heading, count)] if count else []))
        # Infinity is all that can be wrong with a float.
        found[alias] = replace(
            reading, unread=None if _is_float(survey, heading) else _is_unread, notes=notes
        )
    return found


def note(heading: str, rows: int) -> str:
    return (
        f'"{heading}" is infinite or a division by zero (inf, #DIV/0!) in {rows:,} {"rows" if rows > 1 else "row"}, '
        "and is read there as missing."
    )


def _is_unread(cell: str, value: str) -> str:
    return f"case when {value} is null then not {words.is_infinite(f'cast({cell} as varchar)')} end"


def _is_float(survey: ShapeSurvey, heading: str) -> bool:
    return survey.table.columns[heading][1] in ("FLOAT", "DOUBLE")


def _count(survey: ShapeSurvey, heading: str) -> str:
    if _is_float(survey, heading):
        return f"count_if(isinf({survey.table.columns[heading][0]}))"
    raw, pattern = survey.raw(heading), literal(f"{words.INFINITY}|{words.DIVISION_BY_ZERO}")
    return f"sum({survey.rows(heading)}) filter (where regexp_full_match(trim({raw}), {pattern}))"
