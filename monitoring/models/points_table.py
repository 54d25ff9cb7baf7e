"""A scorecard as a table of characteristic, bin and points, which a person can write and read."""

import csv
import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from monitoring.errors import InputError
from monitoring.models.bin_text import clash, is_interval, parse_bin, parse_number, unquoted
from monitoring.models.bins import Bin, category_text, number_text
from monitoring.models.scorecard import DEFAULT_SCALE, Characteristic, Scorecard
from monitoring.names import heading_key, suggestion
from monitoring.settings import Scale

COLUMNS = ("characteristic", "bin", "points")
SCALE_COLUMNS = ("scale_points", "scale_odds", "scale_to_double")
LINK = "logit"

# Cells by column, for each line number.
Rows = dict[int, dict[str, str]]


def read_points_table(
    path: Path, kinds: dict[str, bool] | None = None, scale: Scale = DEFAULT_SCALE
) -> Scorecard:
    """Read a points table. `kinds` says whether each characteristic is a number.

    A scale written in the table wins over `scale`.
    """
    rows = _named_cells(path, _read_rows(path))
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
    return Scorecard(characteristics=characteristics, scale=_scale(path, rows) or scale)


def points_table_csv(model: Scorecard) -> str:
    """The table as CSV, with the scale and link on every row so that it can be sorted or filtered."""
    text = io.StringIO()
    # The writer may otherwise leave a carriage return inside a name unquoted.
    has_return = any("\r" in each.name + bin.label for each in model.characteristics for bin in each.bins)
    writer = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_ALL if has_return else csv.QUOTE_MINIMAL)
    writer.writerow([*COLUMNS, *SCALE_COLUMNS, "link"])
    scale = [number_text(each) for each in (model.scale.points, model.scale.odds, model.scale.to_double)]
    for each in model.characteristics:
        for bin, points in zip(each.bins, each.points, strict=True):
            writer.writerow([category_text(each.name), bin.label, number_text(points), *scale, LINK])
    return text.getvalue()


def _read_rows(path: Path) -> list[tuple[int, list[str]]]:
    """The cells of each row, headings first, with its line number."""
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            reader = csv.reader(file, strict=True)
            return [(reader.line_num, cells) for cells in reader]
    except OSError as error:
        raise InputError(f"The points table {path} cannot be read: {error.strerror}.") from error
    except UnicodeDecodeError as error:
        raise InputError(f"{path.name} is not UTF-8 text. Save it as CSV in UTF-8.") from error
    except csv.Error as error:
        raise InputError(f"{path.name}, line {reader.line_num:,}: {error}. Check its quotes.") from error


@contextmanager
def _at(path: Path, line: int) -> Iterator[None]:
    """Say where a fault lies."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path.name}, line {line:,}: {error}") from None


def _named_cells(path: Path, lines: list[tuple[int, list[str]]]) -> Rows:
    filled = [(line, [cell.strip() for cell in cells]) for line, cells in lines if "".join(cells).strip()]
    if len(filled) < 2:
        raise InputError(
            f"{path.name} has no rows. It needs the headings {','.join(COLUMNS)} and a row a bin."
        )
    (first, headings), *body = filled
    keys = [heading_key(heading) for heading in headings]
    known = (*COLUMNS, *SCALE_COLUMNS, "link")
    with _at(path, first):
        for column in known:
            if keys.count(heading_key(column)) > 1:
                raise InputError(f'there are two columns "{column}". Remove one.')
            if column in COLUMNS and column not in keys:
                raise InputError(f'there is no column "{column}". The headings must be {",".join(COLUMNS)}.')
    rows = {}
    for line, cells in body:
        with _at(path, line):
            if any(cells[len(keys) :]):
                raise InputError(
                    f"there are {len(cells)} cells under {len(keys)} headings. "
                    'Put double quotes round a bin that holds a comma, as in "[0,10)".'
                )
        by_key = dict(zip(keys, cells, strict=False))
        rows[line] = {column: by_key.get(heading_key(column), "") for column in known}
    return rows


def _characteristic(path: Path, name: str, rows: Rows, kinds: dict[str, bool] | None) -> Characteristic:
    numeric = any(is_interval(row["bin"]) for row in rows.values()) if kinds is None else kinds[name]
    bins: dict[int, Bin] = {}
    points = []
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
    return Characteristic(name=name, numeric=numeric, bins=tuple(bins.values()), points=tuple(points))


def _scale(path: Path, rows: Rows) -> Scale | None:
    """The scale that the table states, if it states one."""
    found = None
    for line, row in rows.items():
        with _at(path, line):
            if row["link"].lower() not in ("", LINK):
                raise InputError(f'the link "{row["link"]}" is not known. It must be {LINK}.')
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
