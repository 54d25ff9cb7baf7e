"""The day on which a moment falls, in the lender's time zone."""

from monitoring.intake.reader import dates
from monitoring.intake.reader.dates_forms import folded_sql
from monitoring.intake.reader.table import RawTable
from monitoring.warehouse.sqltext import literal

# A time and its distance from UTC, in folded text. Python and DuckDB both read it.
ZONED_TIME = (
    r"(?:[t :-]([0-2]?\d)[:.]([0-5]\d)(?:[:.][0-6]\d(?:[.,:]\d+)?)?|t([0-2]\d)([0-5]\d)\d\d)"
    r" ?(am|pm)? ?(?:(z|utc|gmt)|(?:utc|gmt)? ?([-+])(\d\d):?(\d\d)?)$"
)
_PARTS = ["h", "m", "iso_h", "iso_m", "half", "utc", "sign", "zone_h", "zone_m"]
_FIRST_ROWS = 2_000


def local_time(column: str, zone: str | None) -> str:
    """From a timestamp with a zone. A placeholder, such as 1900-01-01, is no moment and is not moved."""
    utc = f"case when isfinite({column}) then make_timestamp(epoch_us({column})) end"
    if not zone:
        return utc
    is_real = f"{dates.real(f'cast({utc} as date)')} is not null"
    return f"case when {is_real} then timezone({literal(zone)}, {column}) else {utc} end"


def local_day(day: str, cell: str, zone: str) -> str:
    """From the day that is written in a cell, which stays if the cell names no zone."""

    def number(*parts: str) -> str:
        return f"coalesce({', '.join(f'try_cast(t.{part} as integer)' for part in parts)}, 0)"

    hour = number("h", "iso_h")
    hour = f"case t.half when '' then {hour} when 'am' then {hour} % 12 else {hour} % 12 + 12 end"
    ahead = f"if(t.sign = '-', -1, 1) * (60 * {number('zone_h')} + {number('zone_m')})"
    moment = f"timezone('UTC', t.day + to_minutes(60 * ({hour}) + {number('m', 'iso_m')} - {ahead}))"
    moved = f"cast(timezone({literal(zone)}, {moment}) as date)"
    parts = f"regexp_extract({folded_sql(cell)}, {literal(ZONED_TIME)}, {_PARTS})"
    has_zone = f"t.utc || t.sign <> '' and {dates.real('t.day')} is not null"
    bound = f"[struct_insert({parts}, day := {day})]"
    return f"list_transform({bound}, lambda t: case when {has_zone} then {moved} else t.day end)[1]"


def stored_note(table: RawTable, heading: str) -> str:
    if zone := table.formats.time_zone:
        return f'Times in "{heading}" are read in {zone}.'
    column = table.columns[heading][0]
    first = f"(select {column} from {table.relation} where {column} is not null limit {_FIRST_ROWS})"
    minutes = f"epoch_us({column}) // 60000000 % 1440"
    [(times,)] = table.database.fetch(
        f"select list(distinct {minutes}) from {first} where isfinite({column})"
    )
    # Summer time gives a second hour.
    if times and len(times) <= 2 and all(time % 15 == 0 and time >= 11 * 60 for time in times):
        return (
            f'Times in "{heading}" are read in UTC, but look like midnight further east. If they are, every date '
            "is a day early: set input.time_zone."
        )
    return f'Times in "{heading}" are read in UTC.'
