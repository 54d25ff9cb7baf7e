"""A file as a table: its headings, and chosen columns of it as typed values."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import duckdb

from monitoring.errors import InputError
from monitoring.files import require_file
from monitoring.intake.reader import values
from monitoring.intake.reader.table import Field, Kind, Table, Typed
from monitoring.months import Month
from monitoring.names import heading_key
from monitoring.settings import InputFormat
from monitoring.warehouse.database import Database
from monitoring.warehouse.sqltext import literal, quote


@dataclass(frozen=True)
class Source(Table):
    @property
    def headings(self) -> list[str]:
        return list(self.columns)

    def find(self, name: str) -> str | None:
        """The heading that a setting means, whatever its case or spacing."""
        return next((heading for heading in self.columns if heading_key(heading) == heading_key(name)), None)

    def kinds(self, headings: list[str]) -> dict[str, Kind | None]:
        return values.kinds(self, headings)

    def typed(self, fields: Mapping[str, Field]) -> Typed:
        return values.typed(self, fields)


@contextmanager
def open_source(
    database: Database, path: Path, formats: InputFormat, month: Month | None = None
) -> Iterator[Source]:
    with require_file(path).open("rb") as file:
        is_parquet = file.read(4) == b"PAR1"
    if is_parquet:
        relation, line = f"read_parquet({literal(str(path))})", "row_number() over ()"
    else:
        relation = f"read_csv({literal(str(path))}, all_varchar = true, header = true, delim = ',')"
        line = "row_number() over () + 1"
    try:
        described = database.execute(f"from {relation} limit 0").description
        columns = {name: (quote(name), str(kind)) for name, kind, *_ in described}
        yield Source(
            database, path.name, columns, relation, line, "row" if is_parquet else "line", formats, month
        )
    except duckdb.InvalidInputException as error:
        raise InputError(f"{path.name} cannot be read: {str(error).splitlines()[0]}") from None
