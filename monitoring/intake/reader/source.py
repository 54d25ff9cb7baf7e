"""A file as a table: its headings, and chosen columns of it as typed values."""

import re
import shutil
import tempfile
import uuid
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

import duckdb

from monitoring.errors import InputError
from monitoring.files import require_file
from monitoring.intake.folders import parquet_parts
from monitoring.intake.reader import values
from monitoring.intake.reader.cells import Cells
from monitoring.intake.reader.headings import column_names
from monitoring.intake.reader.parquet import describe_parquet, parquet_faults
from monitoring.intake.reader.table import Field, Kind, ParquetStatistics, RawTable, Typed
from monitoring.intake.reader.text import load_text
from monitoring.intake.reader.unpack import unpack
from monitoring.intake.reader.workbook import load_workbook
from monitoring.months import Month
from monitoring.names import heading_key
from monitoring.results import Note
from monitoring.settings import InputFormat
from monitoring.warehouse.database import Database


class Headings(ABC):
    """A source's columns, whichever engine reads it."""

    name: str

    @property
    @abstractmethod
    def headings(self) -> list[str]: ...

    @abstractmethod
    def kinds(self, headings: list[str]) -> dict[str, Kind | None]:
        """What each column seems to hold; None for one with no values."""

    def as_written(self, heading: str) -> str:
        return heading

    def find(self, name: str) -> str | None:
        """The heading that a setting means, whatever its case or spacing. Refuses if it could mean two."""
        key = heading_key(name)
        found = [
            heading
            for heading in self.headings
            if key in (heading_key(heading), heading_key(self.as_written(heading)))
        ]
        if len(found) > 1:
            raise InputError(
                f'{self.name} has two columns "{name}" could mean: "{found[0]}" and "{found[1]}". '
                "Remove or rename one."
            )
        return found[0] if found else None


@dataclass(frozen=True)
class Source(RawTable, Headings):
    # The heading as written of each column that was renamed, because it was blank or not the only one.
    renamed: dict[str, str] = field(default_factory=dict)

    @property
    def headings(self) -> list[str]:
        return list(self.columns)

    def as_written(self, heading: str) -> str:
        return self.renamed.get(heading) or heading

    def kinds(self, headings: list[str]) -> dict[str, Kind | None]:
        return values.kinds(self, headings)

    def typed(self, fields: Mapping[str, Field]) -> Typed:
        return values.typed(self, fields)


@contextmanager
def open_source(
    database: Database,
    path: Path,
    formats: InputFormat,
    month: Month | None = None,
    *,
    is_typed_in: bool = False,
) -> Iterator[Source]:
    """A file, or a folder of Parquet parts. The source lasts only as long as the `with`.

    In a small table that `is_typed_in`, short rows end in blanks and no row is taken for a total.
    """
    name, separator, statistics = path.name, None, ParquetStatistics()
    notes: list[Note] = []
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="scorewatch-")))
        if path.is_dir():
            found, form = parquet_parts(path), "parquet"
            plain = {each: _plainly_named(each, folder / f"part-{at}") for at, each in enumerate(found)}
            parts = {plain[each]: partition for each, partition in found.items()}
            called = {plain[each]: f"{name}/{each.relative_to(path)}" for each in found}
        else:
            data, form = unpack(_plainly_named(path, folder / "file"), name, folder, notes)
            parts, called = {data: {}}, {data: name}
        place = "line" if form == "text" else "row"
        if form == "parquet":
            stack.enter_context(parquet_faults(database, called))
            table = describe_parquet(database, parts, name, called)
            relation, headings, types, statistics = (
                table.relation,
                table.headings,
                table.types,
                table.statistics,
            )
            notes += table.notes
            for tally in statistics.tallies.values():
                stack.callback(_drop, database, tally)
            filled = list(range(len(headings)))
        else:
            cells = Cells(database, f"source_{uuid.uuid4().hex}", name, place, folder, notes, is_typed_in)
            stack.callback(_drop, database, cells.table)
            if form == "text":
                separator, filled = load_text(cells, data, formats)
            else:
                filled = load_workbook(cells, data, formats)
            relation, headings, types = cells.relation, cells.headings, cells.types
        names, renamed = column_names(headings)
        columns = {
            heading: (f"c{at}", types[at])
            for at, heading in enumerate(names)
            if renamed.get(heading) != "" or at in filled
        }
        if shown := ", ".join(f'"{heading}"' for heading in columns if heading in renamed):
            notes.append(Note.plain(f"Columns with a blank or repeated heading are called {shown}."))
        yield Source(
            database,
            name,
            columns,
            relation,
            "line",
            place,
            formats,
            month,
            separator,
            tuple(notes),
            statistics,
            renamed,
        )


def _plainly_named(path: Path, link: Path) -> Path:
    """A path to the file that DuckDB cannot take for a pattern or an address."""
    try:
        require_file(path).open("rb").close()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    whole = path.resolve()
    if re.fullmatch(r"[\w/:. =-]+", whole.as_posix()):
        return whole
    try:
        link.symlink_to(whole)
    except OSError:
        shutil.copyfile(whole, link)
    return link


def _drop(database: Database, table: str) -> None:
    # In a failed transaction this fails too, and the first error is the one to report.
    with suppress(duckdb.Error):
        database.execute(f"drop table if exists {table}")
