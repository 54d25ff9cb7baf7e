"""The bins of a characteristic that holds categories, from its rows of a points table."""

import re
from collections import Counter
from collections.abc import Callable, Collection

from monitoring.errors import InputError
from monitoring.intake.reader.words import NEVER_NAMES, NOT_A_NUMBER
from monitoring.models.binning.bin_text import ARRAY, JOINER, array_items, between_bars, quoted, unquoted
from monitoring.models.binning.bins import OTHER, Bin
from monitoring.models.binning.ranges import is_in_brackets
from monitoring.models.scorecard.table_numbers import OTHER_WORDS, Placed
from monitoring.models.scorecard.table_rows import TableFile
from monitoring.names import category_key

# The keys of the categories in the accounts' column; None where there are no accounts to look at.
Seen = Callable[[], Collection[str] | None]

# What may part the values of a typed list. Names hold the second kind so often that it needs proof.
COMMA, COMMA_OR_SLASH = r"\s*[,;]\s*", r"\s*(?:[,;/]| or )\s*"

# The values that each line lists. One in quotes is a category, whatever it says.
Listed = dict[int, list[str]]


def category_bins(
    table: TableFile,
    name: str,
    cells: dict[int, str],
    has_arrays: bool,
    seen: Seen,
    warn: Callable[[str], None],
) -> Placed:
    is_exported = table.is_exported
    has_joiner = table.has_joiner and not is_exported
    listed = {}
    for line, text in cells.items():
        with table.at(line):
            listed[line] = _values(name, text, has_arrays, has_joiner, seen)
    if not is_exported and not has_joiner:
        written, listed = listed, listed if table.is_own_format else _with_typed_lists(listed, seen)
        for doubt in _doubts(written, listed, seen, table.is_own_format):
            warn(f'In "{name}", {doubt} Part a list with |, or put one category in single quotes.')
    if not is_exported:
        listed = _in_own_words(listed)
    placed = []
    for line, values in listed.items():
        with table.at(line):
            placed.append((line, _bin(values)))
    return placed


def _values(name: str, text: str, has_arrays: bool, has_joiner: bool, seen: Seen) -> list[str]:
    if has_joiner and JOINER in text:
        return [_as_category(each.strip()) for each in text.split(JOINER)]
    if has_arrays and (array := ARRAY.fullmatch(text)):
        return [each if each in NOT_A_NUMBER else quoted(each) for each in array_items(array)]
    if text[0] == "[" and is_in_brackets(text) and category_key(text) not in (seen() or ()):
        raise InputError(
            f'{text} looks like an interval, but "{name}" is read as categories. List it under '
            "characteristics.numeric, or put the category in single quotes."
        )
    return between_bars(text)


def _as_category(value: str) -> str:
    """One of a list that has no quotes of its own, in which "other" is a name."""
    return value if value.lower() == "missing" or _is_never_a_name(value) else quoted(value)


def _is_never_a_name(value: str) -> bool:
    return value in NOT_A_NUMBER or value.lower() in NEVER_NAMES


def _key(value: str) -> str:
    return category_key(unquoted(value))


def _may_be_a_list(value: str, separator: str = COMMA_OR_SLASH) -> bool:
    return value == unquoted(value) and bool(re.search(separator, value)) and not _is_never_a_name(value)


def _doubts(written: Listed, read: Listed, seen: Seen, is_own_format: bool) -> list[str]:
    """One example of each way in which a value that may be a list was guessed at."""
    doubtful = [(line, value) for line in written for value in written[line] if _may_be_a_list(value)]
    if not doubtful:
        return []
    if (known := seen()) is None:
        unknown = f"{doubtful[0][1]} may be a list or one category, and there are no accounts to tell."
        return [] if is_own_format else [unknown]
    unlisted = set(known) - {_key(value) for values in read.values() for value in values}
    split = [f"{value} is read as a list." for line, value in doubtful if read[line] != written[line]]
    whole = [
        f"{value} is read as one category, though the accounts hold a part of it alone."
        for _, value in doubtful
        if unlisted.intersection(map(category_key, re.split(COMMA_OR_SLASH, value)))
    ]
    return split[:1] + whole[:1]


def _with_typed_lists(listed: Listed, seen: Seen) -> Listed:
    """Whether "own, rent" is one category or two is told by the accounts. Without them it is taken both ways."""
    names = {_key(value) for values in listed.values() for value in values}
    for separator in (COMMA, COMMA_OR_SLASH):
        lists = {
            value: [_as_category(part) for part in re.split(separator, value) if part]
            for values in listed.values()
            for value in values
            if _may_be_a_list(value, separator)
        }
        known = (seen() or ()) if lists else ()
        parts = Counter(_key(part) for each in lists.values() for part in each)
        if not lists or any(_key(value) in known for value in lists):
            continue
        is_proven = any(key in known for key in parts.keys() - names)
        is_harmless = separator == COMMA and parts.total() == len(parts) and names.isdisjoint(parts)
        if is_proven or is_harmless:
            lists = {value: [*[value] * (not is_proven), *own] for value, own in lists.items()}
            return {
                line: [part for value in values for part in lists.get(value, [value])]
                for line, values in listed.items()
            }
    return listed


def _in_own_words(listed: Listed) -> Listed:
    """toad's "nan" and "else", and the like, unless the table has "missing" or "other" already."""
    words = {value.lower() for values in listed.values() for value in values}

    def reworded(value: str, is_alone: bool) -> str:
        if "missing" not in words and _is_never_a_name(value):
            return "missing"
        # Many files have a category called "others".
        is_rest = is_alone and OTHER_WORDS.fullmatch(value) and value.lower() != "others"
        return "other" if is_rest and "other" not in words else value

    return {line: [reworded(value, len(values) == 1) for value in values] for line, values in listed.items()}


def _bin(values: list[str]) -> Bin:
    if any(value.lower() == "other" for value in values):
        if len(values) > 1:
            raise InputError("other needs a row of its own. For a category of that name, write 'other'.")
        return OTHER
    names = [unquoted(value) for value in values if value.lower() != "missing"]
    if not values or not all(map(category_key, names)):
        raise InputError('a category is blank. For blank values, write "missing".')
    return Bin(categories=tuple(names), missing=len(names) < len(values))
