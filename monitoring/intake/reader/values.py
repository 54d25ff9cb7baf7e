"""Raw cells to typed values."""

from collections.abc import Mapping

from monitoring.intake.reader.table import Field, Kind, Table, Typed
from monitoring.warehouse.sqltext import quote

_CASTS = {
    Kind.NUMBER: "case when isfinite(try_cast({0} as double)) then try_cast({0} as double) end",
    Kind.DATE: "coalesce(try_cast({0} as date), try_cast({0} || '-01' as date))",
    Kind.FLAG: "coalesce(try_cast({0} as boolean), "
    "case try_cast({0} as double) when 1 then true when 0 then false end)",
}


def kinds(table: Table, headings: list[str]) -> dict[str, Kind | None]:
    """What each column seems to hold; None for one with no values."""
    found: dict[str, Kind | None] = {}
    for heading in headings:
        text = _text(table, heading)
        counts = ", ".join(f"count({_CASTS[kind].format(text)})" for kind in (Kind.NUMBER, Kind.DATE))
        query = f"select count({text}), {counts} from {table.relation}"
        values, numbers, dates = table.database.execute(query).fetchall()[0]
        kind = Kind.NUMBER if numbers > values / 2 else Kind.DATE if dates > values / 2 else Kind.TEXT
        found[heading] = kind if values else None
    return found


def typed(table: Table, fields: Mapping[str, Field]) -> Typed:
    columns, unread = [f"{table.line} as line"], {}
    for position, (alias, field) in enumerate(fields.items()):
        text = _text(table, field.heading)
        value = _CASTS.get(field.kind, "{0}").format(text)
        columns.append(f"{value} as {quote(alias)}")
        if field.kind in _CASTS:
            unread[alias] = f"unread_{position}"
            columns.append(f"case when {value} is null then {text} end as {unread[alias]}")
    return Typed(f"select {', '.join(columns)} from {table.relation}", unread, list(table.notes))


def _text(table: Table, heading: str) -> str:
    return f"nullif(trim(cast({table.columns[heading][0]} as varchar)), '')"
