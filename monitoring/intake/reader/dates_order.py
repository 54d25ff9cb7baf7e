"""Whether a column's dates put the day, the month or the year first."""

import re
from dataclasses import dataclass

from monitoring.intake.reader import dates
from monitoring.intake.reader.dates_forms import (
    COMPACT_SHORT,
    DAY_FIRST,
    ORDERS,
    SERIAL,
    SHORT_YEAR,
    YEAR_FIRST,
    folded,
)
from monitoring.intake.reader.dates_zone import ZONED_TIME, local_day
from monitoring.intake.reader.words import ColumnSql
from monitoring.intake.reader.words_survey import ShapeSurvey

# The fields whose dates cannot lie after the snapshot's month. The month's own must lie in it.
_PAST, _MONTH = ("opened", "default_date"), "month"


@dataclass(frozen=True)
class Trial:
    """A column read in one order."""

    rows: int
    # Equal for two orders that read every cell alike.
    checksum: int
    first_month: int
    last_month: int


def read(survey: ShapeSurvey, heading: str, alias: str) -> ColumnSql:
    table, column = survey.table, dates.written(survey.shapes(heading))
    order, notes = table.formats.date_order or DAY_FIRST, []
    if column.has_order and not table.formats.date_order:
        order = _decide(survey, heading, alias, column)
        notes.append(f'Dates in "{heading}" are read {order}.')
    if column.has_short_years:
        last = dates.last_year(table.month)
        notes.append(f'Two-digit years in "{heading}" are read as {last - 99} to {last}.')
    if SERIAL in column.forms:
        notes.append(f'Numbers in "{heading}" are read as Excel dates.')
    zone = table.formats.time_zone
    zoned = [
        found for each in survey.shapes(heading) if (found := re.search(ZONED_TIME, folded(each.highest)))
    ]
    if zoned and zone:
        notes.append(f'Times in "{heading}" are read in {zone}.')
    elif any(not (found[8] or "").strip("0") for found in zoned):
        notes.append(f'Times in "{heading}" are read as written, in UTC (input.time_zone).')

    def value(cell: str) -> str:
        day = dates.value(column, order, table.month, cell)
        return local_day(day, cell, zone) if zoned and zone else day

    return ColumnSql(survey.cell(heading), value, dates.is_unread, tuple(notes))


def _decide(survey: ShapeSurvey, heading: str, alias: str, column: dates.DateStyle) -> str:
    month, trials = survey.table.month, _trials(survey, heading, column)
    orders = _best(trials)
    if len({trials[order].checksum for order in orders}) == 1:
        _refuse_if_mixed(survey, heading, column, orders[0])
        return orders[0]
    shown = _shown_elsewhere(survey, heading)
    if len(shown) == 1 and shown <= set(orders):
        _refuse_if_mixed(survey, heading, column, *shown)
        return shown.pop()
    if month and alias in (*_PAST, _MONTH):
        earliest = month.number if alias == _MONTH else 0
        fitting = [
            o for o in orders if earliest <= trials[o].first_month <= trials[o].last_month <= month.number
        ]
        if len(fitting) == 1:
            _refuse_if_mixed(survey, heading, column, fitting[0])
            return fitting[0]
    # No country writes the month first with points.
    dotted = all(
        re.match(r"\d+\. ?\d+\.", s.lowest) for s in survey.shapes(heading) if dates.written([s]).has_order
    )
    if dotted and not shown and DAY_FIRST in orders and YEAR_FIRST not in orders:
        _refuse_if_mixed(survey, heading, column, DAY_FIRST)
        return DAY_FIRST
    first, second = (dates.value(column, order, month, "cell") for order in orders[:2])
    doubt = f"could be {' or '.join(orders)}, and the file does not show which"
    raise survey.ambiguous(heading, f"{first} is distinct from {second}", doubt, "date_order", orders)


def _trials(survey: ShapeSurvey, heading: str, column: dates.DateStyle) -> dict[str, Trial]:
    orders = ORDERS if {SHORT_YEAR, COMPACT_SHORT} & set(column.forms) else ORDERS[:2]
    readings = [f"{dates.value(column, o, survey.table.month, 'cell')} as d{n}" for n, o in enumerate(orders)]
    figures = []
    for day in (dates.real(f"d{n}") for n in range(len(orders))):
        month = f"year({day}) * 12 + month({day}) - 1"
        figures.append(
            f"[sum(rows) filter (where {day} is not null), sum(hash(cell, {day})), min({month}), max({month})]"
        )
    query = (
        f"select {', '.join(figures)} from (select *, {', '.join(readings)} from ({survey.cells(heading)}))"
    )
    found = survey.table.database.execute(query).fetchall()[0]
    return {order: Trial(*(n or 0 for n in trial)) for order, trial in zip(orders, found, strict=True)}


def _best(trials: dict[str, Trial]) -> list[str]:
    """The orders that read the most rows."""
    most = max(trial.rows for trial in trials.values())
    orders = [order for order, trial in trials.items() if trial.rows == most]
    if YEAR_FIRST in orders[1:]:
        # 15/03/24 is valid year-first too, but days taken for years scatter widely, or all fall in 28 to 31.
        usual, rare = trials[orders[0]], trials[YEAR_FIRST]
        are_month_ends = 28 <= rare.first_month // 12 % 100 <= rare.last_month // 12 % 100 <= 31
        if are_month_ends or rare.last_month - rare.first_month > usual.last_month - usual.first_month + 12:
            orders.remove(YEAR_FIRST)
    return orders


def _shown_elsewhere(survey: ShapeSurvey, heading: str) -> set[str]:
    """The orders that the file's other columns prove."""
    witnesses = [
        other
        for other, shapes in survey.glance().items()
        if other != heading
        and (not shapes or (dates.looks_dated(shapes) and dates.written(shapes).has_order))
    ]
    survey.load(witnesses)
    shown = set()
    for other in witnesses:
        column = dates.written(survey.shapes(other))
        if column.has_order and dates.looks_dated(survey.shapes(other)):
            orders = _best(_trials(survey, other, column))
            shown |= set(orders) if len(orders) == 1 else set()
    return shown


def _refuse_if_mixed(survey: ShapeSurvey, heading: str, column: dates.DateStyle, order: str) -> None:
    """A stray date in the other order is left unread. With many, those that fit both cannot be trusted."""
    if order == YEAR_FIRST:
        return
    rival = ORDERS[1 - ORDERS.index(order)]
    ours, theirs = (dates.value(column, each, survey.table.month, "cell") for each in (order, rival))
    query = f"""
        select sum(rows) filter (where theirs is null and ours is not null),
            sum(rows) filter (where ours is null and theirs is not null)
        from (select rows, {ours} as ours, {theirs} as theirs from ({survey.cells(heading)}))"""
    agreeing, against = survey.table.database.execute(query).fetchall()[0]
    if against and (against >= agreeing or (against > 1 and 10 * against > agreeing)):
        doubt = f"is {rival}, but other dates in the column are {order}"
        where = f"{ours} is null and {theirs} is not null"
        raise survey.ambiguous(heading, where, doubt, "date_order", [order, rival])
