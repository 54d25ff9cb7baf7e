"""Raw cells to typed values. One cheap scan finds the plain columns, and only the rest are looked at closely."""

from collections.abc import Collection, Mapping

from monitoring.intake.reader import (
    dates,
    dates_order,
    numbers,
    numbers_infinite,
    numbers_stored,
    words,
    words_kinds,
)
from monitoring.intake.reader.table import Field, Kind, RawTable, Typed
from monitoring.intake.reader.words import ColumnSql, has_no_value
from monitoring.intake.reader.words_survey import ShapeSurvey
from monitoring.results import Note
from monitoring.warehouse.sqltext import literal, quote

# As databases, R and SAS write a missing value. A plain cast makes each of them null.
_BLANKS = "'', 'NULL', 'NA', '.'"
_MAX_REPLACED = 20
_FIRST_ROWS = 2_000
_NAMES = (Kind.TEXT, Kind.IDENTIFIER)


def kinds(table: RawTable, headings: list[str]) -> dict[str, Kind | None]:
    """What each column seems to hold; None for one with no values."""
    survey = ShapeSurvey(table)
    found: dict[str, str | None] = dict.fromkeys(_plainly_numbers(table, headings), "NUMBER")
    rest = [heading for heading in headings if heading not in found]
    found.update(zip(rest, survey.probe([(each, _kind_probe(survey, each)) for each in rest]), strict=True))
    found = {heading: found[heading] for heading in headings}
    survey.load(heading for heading, kind in found.items() if kind == "?")
    return {
        heading: words_kinds.of_text(survey, heading) if kind == "?" else Kind[kind] if kind else None
        for heading, kind in found.items()
    }


def _plainly_numbers(table: RawTable, headings: list[str]) -> list[str]:
    """The columns stored as numbers that show in their first rows that they are not dates."""
    stored = [heading for heading in headings if numbers_stored.is_number(table.columns[heading][1])]
    if not stored:
        return []
    tests = [words_kinds.are_dates(each, _stored_number(table.columns[each][0])) for each in stored]
    [dated] = table.database.fetch(
        f"select {', '.join(tests)} from (from {table.relation} limit {_FIRST_ROWS})"
    )
    return [heading for heading, is_dated in zip(stored, dated, strict=True) if is_dated is False]


def _stored_number(column: str) -> str:
    return f"nullif(cast({column} as double), 'nan'::double)"


def typed(table: RawTable, fields: Mapping[str, Field]) -> Typed:
    survey = ShapeSurvey(table)
    readings = {
        alias: found for alias, field in fields.items() if (found := numbers_stored.read(table, field))
    }
    readings |= _plain(survey, {alias: field for alias, field in fields.items() if alias not in readings})
    rest = {alias: field for alias, field in fields.items() if alias not in readings}
    survey.load(field.heading for field in rest.values() if field.kind not in _NAMES)
    markers = _markers(survey, [field.heading for field in rest.values() if field.kind in _NAMES])
    readings |= {alias: _read(survey, alias, field, markers) for alias, field in rest.items()}
    readings |= numbers_infinite.as_missing(
        survey,
        {
            alias: (field.heading, readings[alias])
            for alias, field in fields.items()
            if field.kind is Kind.NUMBER and not field.must_be_finite
        },
    )

    unread = {alias: f"unread_{position}" for position, alias in enumerate(fields) if readings[alias].unread}

    def only(aliases: Collection[str]) -> str:
        cells, values, columns = [f"{table.line} as line"], ["*"], ["line"]
        for position, (alias, field) in enumerate(fields.items()):
            if alias not in aliases:
                continue
            reading, cell, value = readings[alias], f"cell_{position}", f"value_{position}"
            cells.append(f"{reading.cell} as {cell}")
            values.append(f"{reading.value(cell)} as {value}")
            shown = dates.real(value) if field.kind is Kind.DATE and reading.unread else value
            columns.append(f"{shown} as {quote(alias)}")
            if reading.unread:
                fault = reading.unread(cell, value)
                columns.append(f"case when {fault} then cast({cell} as varchar) end as {unread[alias]}")
        sql = f"select {', '.join(cells)} from {table.relation}"
        return f"select {', '.join(columns)} from (select {', '.join(values)} from ({sql}))"

    notes = dict.fromkeys(note for alias in fields for note in readings[alias].notes)
    return Typed(only(fields), unread, [*table.notes, *map(Note.plain, notes)], only)


def _every(table: RawTable, column: str, test: str, blanks: str = "''") -> str:
    """Whether every cell but the `blanks` passes the test, and none is listed as missing in the settings."""
    if table.formats.missing:
        test = f"{test} and not {words.is_missing(f'trim({column})', table.formats)}"
    return f"bool_and(case when {column} not in ({blanks}) then ({test}) is true else true end)"


def _plain(survey: ShapeSurvey, fields: Mapping[str, Field]) -> dict[str, ColumnSql]:
    """The columns that a plain cast reads rightly."""
    table, trials = survey.table, []
    for alias, field in fields.items():
        column = survey.raw(field.heading)
        if field.kind is Kind.NUMBER:
            points = f"bool_or(contains({column}, '.') and {column} <> '.')"
            proof = "false" if table.formats.decimal == "," else f"bool_or({numbers.proves_point(column)})"
            settled = "true" if table.formats.decimal == "." else f"({points} is not true or {proof})"
            test = f"{_every(table, column, numbers.is_plain(column), _BLANKS)} and {settled}"
            trials.append((alias, test, f"try_cast({column} as double)"))
        elif field.kind is Kind.DATE:
            trials.append(
                (alias, _every(table, column, dates.is_plain(column), _BLANKS), f"try_cast({column} as date)")
            )
            month = f"try_cast({column} || '-01' as date)"
            trials.append((alias, _every(table, column, dates.is_plain_month(column), _BLANKS), month))
        elif field.kind is Kind.FLAG:
            test = _every(table, column, f"{column} in ('0', '1')")
            trials.append((alias, test, f"(nullif({column}, '') = '1')"))
        else:
            test = _every(table, column, words.is_plain_text(column, table.formats))
            trials.append((alias, test, f"nullif({column}, '')"))
    passed = survey.probe([(fields[alias].heading, test) for alias, test, _ in trials])
    return {
        alias: ColumnSql(cast) for (alias, _, cast), is_plain in zip(trials, passed, strict=True) if is_plain
    }


def _read(survey: ShapeSurvey, alias: str, field: Field, markers: dict[str, list[str]]) -> ColumnSql:
    heading = field.heading
    if field.kind is Kind.NUMBER:
        return numbers.read(survey, heading)
    if field.kind is Kind.DATE:
        return dates_order.read(survey, heading, alias)
    if field.kind is Kind.FLAG:
        seen = {shape.lowest.lower() for shape in survey.shapes(heading)}
        return ColumnSql(survey.cell(heading), lambda cell: words.flag(cell, seen), has_no_value)
    cell = survey.cell(heading, markers[heading])
    notes = tuple(
        f'{word.upper()} in "{heading}" is read as missing, as it is among the file\'s numbers or dates.'
        for word in markers[heading]
    )
    if field.kind is Kind.TEXT:
        return _listed(survey, heading, ColumnSql(cell, words.category, notes=notes))
    return ColumnSql(cell, words.identifier, has_no_value, notes)


def _listed(survey: ShapeSurvey, heading: str, reading: ColumnSql) -> ColumnSql:
    """Where a tally shows that only a few spellings need tidying, they are replaced by name."""
    tally, raw = survey.tally(heading), survey.raw(heading)
    if not tally:
        return reading
    cells = f"select {raw} as raw, {reading.cell} as cell from {tally}"
    read = f"select raw, {reading.value('cell')} as text from ({cells})"
    changed = survey.table.database.fetch(f"from ({read}) where text is distinct from raw order by raw")
    if len(changed) > _MAX_REPLACED or any("\0" in old for old, _ in changed):
        return reading
    whens = " ".join(
        f"when {literal(old)} then {'null' if new is None else literal(new)}" for old, new in changed
    )
    return ColumnSql(f"case {raw} {whens} else {raw} end" if whens else raw, notes=reading.notes)


def _markers(survey: ShapeSurvey, headings: list[str]) -> dict[str, list[str]]:
    """For each column of names, its words such as NA that the file also writes among numbers or dates."""
    found = _doubtful_words(survey, headings)
    if not any(found.values()):
        return {heading: [] for heading in headings}
    witnesses = [
        heading
        for heading, shapes in survey.glance().items()
        if heading not in headings and (not shapes or words_kinds.holds_amounts_or_dates(shapes))
    ]
    found |= _doubtful_words(survey, witnesses)
    # A column that began empty may turn out to hold names, and then proves nothing.
    unsure = [heading for heading in witnesses if found[heading] and not survey.glance()[heading]]
    survey.load(unsure)
    used = {
        word
        for heading in witnesses
        if heading not in unsure or words_kinds.holds_amounts_or_dates(survey.shapes(heading))
        for word in found[heading]
    }
    return {heading: sorted({word.lower() for word in found[heading] & used}) for heading in headings}


def _doubtful_words(survey: ShapeSurvey, headings: list[str]) -> dict[str, set[str]]:
    probes = []
    for column in map(survey.raw, headings):
        text = f"case when {column} < '0' or {column} >= ':' then {words.tidy(column)} end"
        probes.append(
            f"list(distinct {text}) filter (where list_contains({words.MAYBE_NAMES}, lower({text})))"
        )
    found = survey.probe(list(zip(headings, probes, strict=True)))
    return {heading: set(each or ()) for heading, each in zip(headings, found, strict=True)}


def _kind_probe(survey: ShapeSurvey, heading: str) -> str:
    """An aggregate that gives a Kind's name, null for an empty column, or "?" for one that needs a closer look."""
    table = survey.table
    column, stored_as = table.columns[heading]
    if numbers_stored.is_number(stored_as):
        number = _stored_number(column)
        is_dated = words_kinds.are_dates(heading, number)
        return f"case when count({number}) = 0 then null when {is_dated} then 'DATE' else 'NUMBER' end"
    if stored_as != "VARCHAR":
        return f"case when count({column}) > 0 then '{'DATE' if numbers_stored.is_date(stored_as) else 'TEXT'}' end"
    # The first rows only choose which cheap test to try. The whole column must pass it.
    shapes = survey.glance()[heading]
    if dates.looks_dated(shapes):
        return f"case when {_every(table, column, dates.is_plain(column), _BLANKS)} then 'DATE' else '?' end"
    if len(numbers_infinite.finite(shapes)) < len(shapes):
        return "max('?')"
    if not numbers.looks_numeric(shapes):
        rows = f"sum({survey.rows(heading)})"
        wordy = f"{rows} filter (where not regexp_matches({survey.cell(heading)}, '[0-9]'))"
        return f"case when 2 * {wordy} > {rows} filter (where {column} <> '') then 'TEXT' else '?' end"
    is_code = (
        f"(({column} like '0_%' or strlen({column}) > 15) and not contains({column}, '.')) or {column} < '!'"
    )
    is_number = _every(table, column, f"{numbers.is_plain(column)} and not ({is_code})", _BLANKS)
    is_dated = words_kinds.are_dates(heading, f"try_cast({column} as double)")
    return f"case when not {is_number} then '?' when {is_dated} then 'DATE' else 'NUMBER' end"
