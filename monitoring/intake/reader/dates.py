"""A column of dates or months: which forms it is written in, and the SQL that reads them."""

from collections import Counter
from dataclasses import dataclass

from monitoring.intake.reader import dates_forms as forms
from monitoring.intake.reader.dates_forms import Form
from monitoring.intake.reader.words_survey import Shape
from monitoring.months import Month
from monitoring.warehouse.sqltext import literal

# Two-digit years end here when the snapshot's month is not known, as in POSIX.
_LAST_YEAR = 2068
# With a month they run some way past it, so that a date in the future is refused and not sent back a century.
_YEARS_AHEAD = 20
# 1970 to 2099. Lower numbers could be SAS's days since 1960.
SERIALS = "25569 and 73050"
PLACEHOLDERS = (
    "0001-01-01",
    "1753-01-01",
    "1899-12-30",
    "1899-12-31",
    "1900-01-01",
    "2999-12-31",
    "4712-12-31",
)
# All zeros, all nines, and the day before Excel's first.
NO_DATE = r"[-0/.: ]+|9{6}|9{8}|9999-99-99|99/99/9999|(0?0[-/.]0?1|0?1[-/.]0?0)[-/.]1900|1900-01-00"


@dataclass(frozen=True)
class DateStyle:
    """A column's forms, the commonest first."""

    forms: list[Form]
    names: set[str]
    has_short_years: bool
    rows: int

    @property
    def has_order(self) -> bool:
        return any(form.has_order for form in self.forms)


def is_plain(column: str) -> str:
    return f"case when {column} like '____-__-__' then {_is_real(f'try_cast({column} as date)')} end"


def is_plain_month(column: str) -> str:
    first_day = f"try_cast({column} || '-01' as date)"
    return f"case when {column} like '____-__' then {_is_real(first_day)} end"


def is_placeholder(date: str) -> str:
    days = ", ".join(f"date '{day}'" for day in PLACEHOLDERS)
    return f"(list_contains([{days}], {date}) or {date} >= date '9999-01-01')"


def real(date: str) -> str:
    """The date, or null if it is a placeholder or too far off to be meant."""
    return f"case when {_is_real(date)} then {date} end"


def _is_real(date: str) -> str:
    return f"{date} between date '1900-01-02' and date '2199-12-31'"


def is_unread(cell: str, date: str) -> str:
    """For a column whose dates still include its placeholders."""
    return f"case when {date} is null then not regexp_full_match({cell}, '{NO_DATE}') else {is_far_off(cell, date)} end"


def is_far_off(cell: str, date: str) -> str:
    return f"case when not {_is_real(date)} then not {is_placeholder(date)} end"


def last_year(month: Month | None) -> int:
    return month.year + _YEARS_AHEAD if month else _LAST_YEAR


def written(shapes: list[Shape]) -> DateStyle:
    counts: Counter[Form] = Counter()
    names, short, rows = set(), set(), 0
    for shape in shapes:
        found = dict(forms.match(shape.lowest) + forms.match(shape.highest))
        if shape.lowest.isdigit() and len(shape.lowest) in (6, 8):
            found = _compact(shape)
        rows += shape.rows if found else 0
        for form, parts in found.items():
            counts[form] += shape.rows
            names |= {parts["n"]} if "n" in parts else set()
            short |= {form} if len(parts.get("y", "")) == 2 else set()
    # Among whole dates, a month alone is one that was cut short; and the other way round, a slip.
    of_months = 2 * sum(n for form, n in counts.items() if form.is_month) > counts.total()
    usable = [form for form, _ in counts.most_common() if form.is_month == of_months]
    if forms.COMPACT in usable and counts[forms.COMPACT] >= counts[forms.COMPACT_YEAR_LAST]:
        usable = [form for form in usable if form is not forms.COMPACT_YEAR_LAST]
    if forms.COMPACT_SHORT in usable[1:]:
        usable.remove(forms.COMPACT_SHORT)
    return DateStyle(usable, names, bool(short & set(usable)), rows)


def _compact(shape: Shape) -> dict[Form, dict[str, str]]:
    """Digits alone have one shape whatever their order. The year comes first unless the ends say otherwise."""
    usual, other = (
        (forms.COMPACT, forms.COMPACT_YEAR_LAST)
        if len(shape.lowest) == 8
        else (forms.COMPACT_MONTH, forms.COMPACT_SHORT)
    )
    ends = [
        dict(forms.match(text))
        for text in (shape.lowest, shape.highest)
        if text.strip("0") and text.strip("9")
    ]
    if ends and all(other in end and usual not in end for end in ends):
        return {other: ends[0][other]}
    return {usual: {}}


def looks_dated(shapes: list[Shape]) -> bool:
    """Whether most cells are dates that could not be numbers."""
    spelled = [shape for shape in shapes if not shape.lowest.replace(".", "", 1).isdigit()]
    return 2 * written(spelled).rows > sum(shape.rows for shape in shapes)


def value(column: DateStyle, order: str, month: Month | None, cell: str) -> str:
    """SQL for the date in a cell, placeholders included."""
    text = forms.folded_sql(cell)
    choices = [_in_form(form, column, order, month, text) for form in column.forms if form.parts_in(order)]
    return f"coalesce({', '.join([*choices, 'null::date'])})"


def _in_form(form: Form, column: DateStyle, order: str, month: Month | None, text: str) -> str:
    parts = str(form.parts_in(order))
    groups = f"regexp_extract({text}, {literal(f'^{form.pattern}$')}, {list(parts)})"
    day = "try_cast(p.d as integer)" if "d" in parts else "1"
    if form is forms.SERIAL:
        date = f"case when {day} between {SERIALS} then date '1899-12-30' + {day} end"
    else:
        number = "try_cast(p.m as integer)"
        if "n" in parts:
            names = " ".join(f"when '{name}' then {forms.month_named(name)}" for name in sorted(column.names))
            number = f"case p.n {names} end"
        last, year = last_year(month), "try_cast(p.y as integer)"
        year = f"case strlen(p.y) when 2 then {last} - ({last} - {year}) % 100 when 4 then {year} end"
        date = f"try_cast(lpad(({year})::varchar, 4, '0') || '-' || {number} || '-' || {day} as date)"
    # A list of one binds the groups to a name, so that the pattern is matched once.
    return f"list_transform([{groups}], lambda p: {date})[1]"
