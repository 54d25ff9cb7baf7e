"""The bins of a number, from its rows of a points table."""

import itertools
import math
import re
from collections.abc import Sequence

from monitoring.errors import InputError
from monitoring.models.binning.bin_text import ARRAY, JOINER, array_items, between_bars, unquoted
from monitoring.models.binning.bins import OTHER, Bin
from monitoring.models.binning.ranges import (
    Range,
    amount,
    is_in_brackets,
    is_range,
    joined,
    parse_range,
    time_units,
)
from monitoring.models.scorecard.table_rows import TableFile

MISSING_WORDS = r"missing(?: values?)?|nan|n/?a|null|\(?blank\)?|empty|unknown|no data"
OTHER_WORDS = re.compile(r"(all |any )?others?|(everything |anything )?else|otherwise", re.IGNORECASE)
# OptBinning names its row for special codes, but does not list them.
SPECIAL = re.compile(r"special[ _]?(codes?|values?|\d+)?", re.IGNORECASE)

# Each bin with its line. A line that joins an interval and listed values has two.
Placed = list[tuple[int, Bin]]


def is_single(text: str) -> bool:
    """Whether a value is one that a number's bin could list."""
    is_word = re.fullmatch(MISSING_WORDS, text, re.IGNORECASE) or OTHER_WORDS.fullmatch(text)
    return bool(is_word or SPECIAL.fullmatch(text)) or _code(text, decimal_commas=False) is not None


def number_parts(text: str) -> list[str]:
    """The ranges, codes and words that a cell joins."""
    if JOINER in text:
        return [each.strip() for each in text.split(JOINER)]
    text = re.sub(r"^special[a-z ]*[:(] ?(.+?)\)?$", r"\1", text, flags=re.IGNORECASE)
    link = r" ?(?:[,;/&]| or | and ) ?"
    text = re.sub(rf"(?<!\bn){link}({MISSING_WORDS})$", r"|\1", text, flags=re.IGNORECASE)
    text = re.sub(rf"^({MISSING_WORDS}){link}", r"\1|", text, flags=re.IGNORECASE)
    parts: list[str] = []
    for part in between_bars(text):
        is_whole = is_in_brackets(part) or is_range(part) or amount(part) is not None
        listed = [part] if is_whole else re.split(r", |; ?| or " if ", " in part else "[,;] ?| or ", part)
        parts += listed if all(map(is_single, listed)) else [part]
    return parts


def number_bins(table: TableFile, name: str, cells: dict[int, str], has_arrays: bool) -> Placed:
    ranges: list[tuple[int, Range]] = []
    listed: Placed = []
    for line, text in cells.items():
        with table.at(line):
            array = has_arrays and ARRAY.fullmatch(text)
            parts = array_items(array) if array else number_parts(text)
            found = {part: parse_range(part, table.decimal_commas) for part in parts}
            ranges += [(line, each) for each in found.values() if each]
            if len(units := time_units(" ".join(each.text for _, each in ranges))) > 1:
                raise InputError(
                    f'"{name}" has ranges in both {units[0]} and {units[1]}. Write all in the unit of its column.'
                )
            if singles := [part for part in parts if not found[part]]:
                listed.append((line, _listed(table, name, singles, is_alone=len(parts) == 1)))
    ranges = _joined(table, name, ranges)
    if all(bin != OTHER for _, bin in listed):
        _refuse_gaps(table, name, ranges, [code for _, bin in listed for code in bin.codes])
    return sorted([*((line, each.bin) for line, each in ranges), *listed], key=lambda each: each[0])


def _code(text: str, decimal_commas: bool) -> float | None:
    text = unquoted(text).removeprefix("=")
    number = amount(text, decimal_commas and "," in text)
    return None if number is None else float(number)


def _listed(table: TableFile, name: str, values: Sequence[str], is_alone: bool) -> Bin:
    if any(map(OTHER_WORDS.fullmatch, values)):
        if not is_alone:
            raise InputError("other needs a row of its own.")
        return OTHER
    written = [value for value in values if not re.fullmatch(MISSING_WORDS, value, re.IGNORECASE)]
    codes = []
    for value in written:
        if not table.decimal_commas and re.fullmatch(r"-?\d+,(\d\d?|\d{4,})", value):
            raise InputError(
                f"{value} could be one number or two. Write a decimal point, or a | between two."
            )
        if (code := _code(value, table.decimal_commas)) is None:
            is_date = re.fullmatch(r"\d{4}-\d\d-\d\d.*|\d\d?-[A-Za-z]{3}|[A-Za-z]{3}-\d\d", value)
            advice = "A spreadsheet may have made a date of a range. " * bool(is_date)
            raise InputError(
                f'"{value}" is not a bin for the number "{name}". {advice}Write a range such as [25,40) or '
                "25 to 39, a special code, missing or other."
            )
        codes.append(code)
    return Bin(codes=tuple(codes), missing=len(written) < len(values))


def _joined(table: TableFile, name: str, ranges: list[tuple[int, Range]]) -> list[tuple[int, Range]]:
    """In rising order."""
    ranges = sorted(ranges, key=lambda each: _span(each[1]))
    for at in range(1, len(ranges)):
        (lower_line, lower), (line, upper) = ranges[at - 1 : at + 1]
        with table.at(line):
            try:
                lower, upper = joined(lower, upper)
            except InputError as error:
                raise InputError(f'in "{name}", {error}') from None
        ranges[at - 1 : at + 1] = (lower_line, lower), (line, upper)
    return ranges


def _span(written: Range) -> tuple[float, float]:
    bin = written.bin
    return -math.inf if bin.low is None else bin.low, math.inf if bin.high is None else bin.high


def _refuse_gaps(
    table: TableFile, name: str, ranges: list[tuple[int, Range]], codes: Sequence[float]
) -> None:
    # An overlap is refused later, and would make a false gap here.
    if any(_span(lower)[1] > _span(upper)[0] for (_, lower), (_, upper) in itertools.pairwise(ranges)):
        return
    for (other, lower), (line, upper) in itertools.pairwise(ranges):
        start, end = _span(lower)[1], _span(upper)[0]
        if start == end or (lower.may_leave_a_gap and upper.may_leave_a_gap):
            continue
        # Counts may be listed one by one between two ranges, and none lies between <=24 and >=25.
        inside = {code for code in codes if start <= code < end}
        is_of_counts = inside or all(
            each and float(each.number).is_integer() for each in (lower.high, upper.low)
        )
        if not is_of_counts or sum(code.is_integer() for code in inside) < math.ceil(end) - math.ceil(start):
            with table.at(max(line, other)):
                raise InputError(
                    f'in "{name}", no row takes the values between {lower.text} and {upper.text}. '
                    "Close the gap, or add a row for other."
                )
