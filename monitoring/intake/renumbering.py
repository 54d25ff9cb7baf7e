"""A lender's table of old and new numbers, for accounts or for borrowers."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from monitoring.engines.engine import Engine
from monitoring.errors import InputError
from monitoring.files import sha256
from monitoring.intake.reader import Field, Kind, Source, open_source
from monitoring.settings import InputFormat
from monitoring.warehouse.database import Database
from monitoring.warehouse.sqltext import literal

FLAGS = {"account": "--renumber", "borrower": "--renumber-borrowers"}
_WORDS = {"old": "old|legacy|former|previous|prev|from", "new": "new|current|to"}


@dataclass(frozen=True)
class Renumbering:
    """Its pairs are in the temporary table `relation`, with the columns of `renumberings`."""

    unit: str
    table_id: str
    name: str

    @property
    def relation(self) -> str:
        return f"renumbering_{self.unit}"


def read_renumbering(database: Database, unit: str, path: Path) -> Renumbering:
    table = Renumbering(unit, f"{unit}:{sha256(path)[:16]}", path.name)
    with open_source(database, path, InputFormat(), is_typed_in=True) as source:
        typed = source.typed({side: Field(each, Kind.IDENTIFIER) for side, each in _columns(source).items()})
        database.keep("pairs_given", typed.sql)
        for side, column in typed.unread.items():
            unread = (
                f"select line, {column} from pairs_given where {column} is not null order by line limit 1"
            )
            for line, text in database.fetch(unread):
                raise InputError(
                    f'{path.name}, {source.place} {line:,}: the {side} number "{text}" cannot be read. '
                    "Save the numbers as text."
                )
    # A closed account may have no new number, and one opened since has no old one.
    pairs = 'select distinct "old", "new" from pairs_given where "old" is not null and "new" is not null'
    if not database.keep("pairs", pairs):
        raise InputError(f"{path.name} has no row with both an old and a new number.")
    for side, other in (("old", "new"), ("new", "old")):
        twice = f'select "{side}" from pairs group by 1 having count(*) > 1 order by 1 limit 1'
        for (number,) in database.fetch(twice):
            raise InputError(
                f'{path.name}: the {side} number "{number}" has more than one {other} number. '
                f"Keep the row of the {unit} that carries on."
            )
    database.keep(
        table.relation,
        f'select {literal(table.table_id)} as table_id, "new" as number, "old" as former from pairs',
    )
    return table


def store_renumbering(database: Database, table: Renumbering) -> None:
    if not database.fetch(f"select 1 from renumberings where table_id = {literal(table.table_id)} limit 1"):
        database.append("renumberings", f"select * from {table.relation}")


def pairs_for(database: Database, engine: Engine, given: Iterable[Renumbering] = ()) -> str:
    """A relation that the engine can read, with every stored pair and any that is `given`."""
    sql = " union ".join(f"select * from {each}" for each in ["renumberings", *(g.relation for g in given)])
    if engine.is_local:
        return f"({sql})"
    engine.register("renumberings", database.connection.sql(sql).to_arrow_table())
    return "renumberings"


def _columns(source: Source) -> dict[str, str]:
    """By their headings, or else the first of two is the old one."""
    named = {
        side: [each for each in source.headings if re.search(rf"(?<![a-z])({words})(?![a-z])", _spaced(each))]
        for side, words in _WORDS.items()
    }
    if len(named["old"]) == len(named["new"]) == 1 and named["old"] != named["new"]:
        return {side: found[0] for side, found in named.items()}
    if len(source.headings) != 2:
        raise InputError(
            f'{source.name} needs two columns, headed "old" and "new". It has: {", ".join(source.headings[:10])}.'
        )
    is_reversed = named["old"] == source.headings[1:] or named["new"] == source.headings[:1]
    return dict(zip(_WORDS, source.headings[:: -1 if is_reversed else 1], strict=True))


def _spaced(heading: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).lower()
