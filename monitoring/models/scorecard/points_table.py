"""A scorecard as a table of characteristic, bin and points, which a person can write and read."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from monitoring.errors import InputError
from monitoring.intake.reader import Field, Kind, Source, open_source
from monitoring.models.binning.bin_text import clash, is_interval, parse_bin, parse_number, unquoted
from monitoring.models.binning.bins import Bin, category_text, number_text
from monitoring.models.model import Model
from monitoring.models.scorecard.links import Link
from monitoring.models.scorecard.model import DEFAULT_SCALE, Characteristic, Scorecard
from monitoring.names import heading_key, suggestion
from monitoring.settings import InputFormat, Scale
from monitoring.warehouse.database import scratch_database

COLUMNS = ("characteristic", "bin", "points")
SCALE_COLUMNS = ("scale_points", "scale_odds", "scale_to_double")
PER_UNIT = "points_per_unit"
LINKS: dict[str, Link] = {"logit": "logit", "probit": "probit"}
# With decimal commas, a semicolon parts the ends: [0,5;1,5).
EUROPEAN_INTERVAL = re.compile(r"\[ *(-?\d+(,\d+)?|-inf) *; *(-?\d+(,\d+)?|\+?inf) *\)", re.IGNORECASE)

# Cells by column, for each line number.
Rows = dict[int, dict[str, str]]


def read_points_table(
    path: Path, kinds: dict[str, bool] | None = None, scale: Scale = DEFAULT_SCALE
) -> Scorecard:
    """Read a points table. `kinds` says whether each characteristic is a number.

    A scale written in the table wins over `scale`.
    """
    rows = _read_rows(path)
    by_name: dict[str, Rows] = {}
    spellings = {heading_key(name): name for name in kinds or {}}
    for line, row in rows.items():
        name = unquoted(row["characteristic"])
        with _at(path, line):
            if not name:
                raise InputError("the characteristic is blank. Name it on every row.")
            if kinds is not None and heading_key(name) not in spellings:
                raise InputError(
                    f'"{name}" is not a characteristic in the settings.{suggestion(name, kinds)} '
                    "List it under characteristics.numeric or characteristics.categorical."
                )
        by_name.setdefault(spellings.setdefault(heading_key(name), name), {})[line] = row
    characteristics = tuple(_characteristic(path, name, own, kinds) for name, own in by_name.items())
    return Scorecard(
        characteristics=characteristics, scale=_scale(path, rows) or scale, link=_link(path, rows)
    )


def points_table_csv(model: Model) -> str | None:
    """The table, if it has one, with the scale and link on every row so that it can be sorted or filtered."""
    if not isinstance(model, Scorecard):
        return None
    text = io.StringIO()
    # The writer may otherwise leave a carriage return inside a name unquoted.
    has_return = any("\r" in each.name + bin.label for each in model.characteristics for bin in each.bins)
    writer = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_ALL if has_return else csv.QUOTE_MINIMAL)
    has_raw = any(each.is_raw for each in model.characteristics)
    writer.writerow([*COLUMNS, *[PER_UNIT] * has_raw, *SCALE_COLUMNS, "link"])
    scale = [number_text(each) for each in (model.scale.points, model.scale.odds, model.scale.to_double)]
    for each in model.characteristics:
        for bin, points, rate in zip(each.bins, each.points, each.rates, strict=True):
            numbers = [number_text(points), *[number_text(rate)] * has_raw]
            writer.writerow([category_text(each.name), bin.label, *numbers, *scale, model.link])
    return text.getvalue()


def _read_rows(path: Path) -> Rows:
    if not path.is_file():
        raise InputError(f"The points table {path} cannot be read: there is no such file.")
    try:
        with (
            scratch_database() as database,
            open_source(database, path, InputFormat(), is_typed_in=True) as source,
        ):
            rows = _named_cells(source)
    except InputError as error:
        if "input." not in str(error):
            raise
        raise InputError(
            f"{error}\nThe input settings do not apply to a points table. UTF-8 CSV with commas between values "
            "and decimal points needs none."
        ) from None
    if not rows:
        raise InputError(
            f"{path.name} has no rows. It needs the headings {','.join(COLUMNS)} and a row a bin."
        )
    return rows


@contextmanager
def _at(path: Path, line: int) -> Iterator[None]:
    """Say where a fault lies."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path.name}, line {line:,}: {error}") from None


def _named_cells(source: Source) -> Rows:
    """Names and bins stay as they are written, so that "missing" and "NA" are not taken for blanks."""
    known = (*COLUMNS, PER_UNIT, *SCALE_COLUMNS, "link")
    found = {column: heading for column in known if (heading := source.find(column))}
    for column in COLUMNS:
        if column not in found:
            raise InputError(
                f'{source.name}: there is no column "{column}". The headings must be {",".join(COLUMNS)}.'
            )
    texts = ", ".join(f"cast({source.columns[heading][0]} as varchar)" for heading in found.values())
    query = f"select {source.line}, {texts} from {source.relation} order by 1"
    rows = {
        line: dict.fromkeys(known, "")
        | {column: (cell or "").strip() for column, cell in zip(found, cells, strict=True)}
        for line, *cells in source.database.execute(query).fetchall()
    }
    for column in ("points", PER_UNIT, *SCALE_COLUMNS):
        if any("," in row[column] for row in rows.values()):
            typed = source.typed({"number": Field(found[column], Kind.NUMBER)})
            for line, number in source.database.execute(f"select line, number from ({typed.sql})").fetchall():
                if number is not None:
                    rows[line][column] = repr(number)
    for row in rows.values():
        if EUROPEAN_INTERVAL.fullmatch(row["bin"]):
            row["bin"] = row["bin"].replace(",", ".").replace(";", ",")
    return rows


def _characteristic(path: Path, name: str, rows: Rows, kinds: dict[str, bool] | None) -> Characteristic:
    numeric = any(is_interval(row["bin"]) for row in rows.values()) if kinds is None else kinds[name]
    bins: dict[int, Bin] = {}
    points, rates = [], []
    for line, row in rows.items():
        with _at(path, line):
            bin = parse_bin(row["bin"], name, numeric)
            for earlier_line, earlier in bins.items():
                if fault := clash(bin, earlier):
                    raise InputError(
                        f'in "{name}", {fault} on line {earlier_line:,}. Give each value one row.'
                    )
            bins[line] = bin
            points.append(parse_number(row["points"], "the points"))
            rates.append(parse_number(row[PER_UNIT] or "0", PER_UNIT))
            if rates[-1] and None in (bin.low, bin.high):
                raise InputError(
                    f"{PER_UNIT} needs an interval with two ends, such as [0,100), not {bin.label}."
                )
    return Characteristic(
        name=name,
        numeric=numeric,
        bins=tuple(bins.values()),
        points=tuple(points),
        per_unit=tuple(rates) if any(rates) else (),
    )


def _link(path: Path, rows: Rows) -> Link:
    found = None
    for line, row in rows.items():
        if not row["link"]:
            continue
        with _at(path, line):
            link = LINKS.get(row["link"].lower())
            if link is None:
                raise InputError(f'the link "{row["link"]}" is not known. It must be logit or probit.')
            if found not in (None, link):
                raise InputError("the link differs from that of the rows above. A table has one link.")
            found = link
    return found or "logit"


def _scale(path: Path, rows: Rows) -> Scale | None:
    """The scale that the table states, if it states one."""
    found = None
    for line, row in rows.items():
        with _at(path, line):
            if not any(row[column] for column in SCALE_COLUMNS):
                continue
            points, odds, to_double = (parse_number(row[column], column) for column in SCALE_COLUMNS)
            if odds <= 0 or to_double <= 0:
                raise InputError("scale_odds and scale_to_double must be above zero.")
            scale = Scale(points=points, odds=odds, to_double=to_double)
            if found not in (None, scale):
                raise InputError("the scale differs from that of the rows above. A table has one scale.")
            found = scale
    return found
