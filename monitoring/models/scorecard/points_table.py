"""A scorecard as a table of characteristic, bin and points, which a person can write and read."""

import csv
import io
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

from monitoring.errors import InputError
from monitoring.models.binning.bin_text import parse_number, unquoted
from monitoring.models.binning.bins import category_text, number_text
from monitoring.models.model import Model
from monitoring.models.scorecard.links import Link
from monitoring.models.scorecard.model import BASE_POINTS, DEFAULT_SCALE, Scorecard
from monitoring.models.scorecard.table_characteristics import CharacteristicRows
from monitoring.models.scorecard.table_rows import (
    COLUMNS,
    PER_UNIT,
    SCALE_COLUMNS,
    Rows,
    TableFile,
    read_table_file,
)
from monitoring.models.soundness import first_fault, with_whole_numbers
from monitoring.names import heading_key, suggestion
from monitoring.settings import Scale

LINKS: dict[str, Link] = {"logit": "logit", "probit": "probit"}
# As heading keys: the names of a row of base points, and what its bin may say.
BASE_NAMES = re.compile(
    r"base(line)?(points?|score)?|\(?intercept\)?|const(ant)?|offset|start(ing)?(points|score)"
)
NO_BIN_WORDS = re.compile(r"|n/?a|nan|none|null|all|any|everyone|[-–—*]+|[\[(]inf[,~]\+?inf\)")

# Gives the keys of the categories in the accounts' column of that name, or None if that cannot be known.
CategoriesOf = Callable[[str], Collection[str] | None]


def read_points_table(
    path: Path,
    kinds: dict[str, bool] | None = None,
    scale: Scale | None = None,
    *,
    special: Mapping[str, Sequence[float]] | None = None,
    categories_of: CategoriesOf = lambda name: None,
    warn: Callable[[str], None] = lambda warning: None,
) -> Scorecard:
    """Read a points table. `kinds` says whether each characteristic is a number.

    A scale written in the table wins over `scale`. `categories_of` is asked only where bins can be read in two ways.
    """
    table = read_table_file(path)
    base_points, by_name = _by_name(table, kinds)
    seen = {name: cache(partial(categories_of, name)) for name in by_name}
    is_typed = not all(row["characteristic"] and row["bin"] for row in table.rows.values()) or any(
        CharacteristicRows(table, name, rows, seen[name]).has_typed_ranges((kinds or {}).get(name))
        for name, rows in by_name.items()
    )
    table = replace(table, is_own_format=table.has_own_headings and not is_typed)
    characteristics, unreached = [], []
    for name, rows in by_name.items():
        own = CharacteristicRows(table, name, rows, seen[name])
        characteristic, is_unreached = own.read((kinds or {}).get(name), (special or {}).get(name, ()), warn)
        characteristics.append(characteristic)
        unreached += [f'"{name}"'] * is_unreached
    if unreached:
        warn(
            f"The table does not say which codes are Special for {', '.join(unreached)}, so any are scored as "
            "ordinary values. If there are some, write them in place of Special, as in -999|-998."
        )
    scale = _scale(table) or scale
    if scale is None and not table.has_own_headings:
        warn(
            f"The table gives no scale, so the PDs take {DEFAULT_SCALE.points:g} points for odds of "
            f"{DEFAULT_SCALE.odds:g} to 1, and {DEFAULT_SCALE.to_double:g} more to double them. For the scale "
            f"that it was built on, add the columns {', '.join(SCALE_COLUMNS)}."
        )
    model = with_whole_numbers(
        Scorecard(
            characteristics=tuple(characteristics),
            scale=scale or DEFAULT_SCALE,
            link=_link(table),
            base_points=base_points,
        )
    )
    if fault := first_fault(model):
        raise InputError(f"{table.name}: {fault}.")
    return model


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
    if model.base_points:
        writer.writerow(
            [BASE_POINTS, "", number_text(model.base_points), *[""] * has_raw, *scale, model.link]
        )
    for each in model.characteristics:
        for bin, points, rate in zip(each.bins, each.points, each.rates, strict=True):
            numbers = [number_text(points), *[number_text(rate)] * has_raw]
            writer.writerow([category_text(each.name), bin.label, *numbers, *scale, model.link])
    return text.getvalue()


def _by_name(table: TableFile, kinds: dict[str, bool] | None) -> tuple[float, dict[str, Rows]]:
    """The base points, and each characteristic's rows. A row without a name belongs to the one above."""
    spellings = {heading_key(name): name for name in kinds or {}}
    by_name: dict[str, Rows] = {}
    base_points, name = None, ""
    for line, row in table.rows.items():
        name = unquoted(row["characteristic"]) or name
        with table.at(line):
            if _is_base(row, name) and heading_key(name) not in spellings:
                if base_points is not None:
                    raise InputError("the base points are given twice. Keep one row of them.")
                base_points, name = parse_number(row["points"], "the base points"), ""
            elif not name:
                raise InputError("the characteristic is blank. Name it on its first row at least.")
            elif kinds is not None and heading_key(name) not in spellings:
                raise InputError(
                    f'"{name}" is not a characteristic in the settings.{suggestion(name, kinds)} '
                    "List it under characteristics.numeric or characteristics.categorical."
                )
            elif row["bin"]:
                by_name.setdefault(spellings.setdefault(heading_key(name), name), {})[line] = row
            elif row["points"]:
                raise InputError(
                    f'the bin is blank. For blank values, write "missing". For base points, call the row {BASE_POINTS}.'
                )
    if not by_name:
        raise InputError(
            f"{table.name} has no rows of bins. It needs the headings {','.join(COLUMNS)} and a row a bin."
        )
    return base_points or 0, by_name


def _is_base(row: dict[str, str], name: str) -> bool:
    bin = heading_key(row["bin"])
    if not (BASE_NAMES.fullmatch(bin) or NO_BIN_WORDS.fullmatch(bin)):
        return False
    return BASE_NAMES.fullmatch(heading_key(name) or bin) is not None


def _link(table: TableFile) -> Link:
    found = None
    for line, row in table.rows.items():
        if not row["link"]:
            continue
        with table.at(line):
            link = LINKS.get(row["link"].lower())
            if link is None:
                raise InputError(f'the link "{row["link"]}" is not known. It must be logit or probit.')
            if found not in (None, link):
                raise InputError("the link differs from that of the rows above. A table has one link.")
            found = link
    return found or "logit"


def _scale(table: TableFile) -> Scale | None:
    """The scale that the table states, if it states one."""
    found = None
    for line, row in table.rows.items():
        with table.at(line):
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
