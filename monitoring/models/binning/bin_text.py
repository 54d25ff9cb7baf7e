"""Reading a bin as a points table writes it: the reverse of `Bin.label`."""

import math
import re

from monitoring.errors import InputError
from monitoring.models.binning.bins import OTHER, Bin, number_text
from monitoring.names import category_key

NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)
INTERVAL = re.compile(r"\[([^,|]*),([^,|]*)\)")
QUOTED = r"'(?:[^']|'')*'"
# One value of a list, and the bar or the end that follows it.
VALUE = re.compile(rf"\s*({QUOTED}|[^'|\s][^|]*)\s*(\||\Z)")


def is_interval(text: str) -> bool:
    """Whether the text is meant as an interval, even one with the wrong brackets."""
    ends = re.fullmatch(r"[\[(]([^,|]*),([^,|]*)[\])]", text)
    if ends is None or text.startswith("["):
        return ends is not None
    return all(NUMBER.fullmatch(end.strip()) or _is_infinite(end) for end in ends.groups())


def parse_bin(text: str, name: str, numeric: bool) -> Bin:
    if not text:
        raise InputError('the bin is blank. For blank values, write "missing".')
    if text.lower() == "other":
        return OTHER
    if numeric and text[0] in "[(":
        return _interval(text)
    if not numeric and text[0] == "[":
        raise InputError(
            f'{text} looks like an interval, but "{name}" is read as categories. Write [low,high) and list '
            "it under characteristics.numeric, or put the category in single quotes."
        )
    values = _split(text)
    if any(value.lower() == "other" for value in values):
        raise InputError("other needs a row of its own. For a category of that name, write 'other'.")
    listed = [unquoted(value) for value in values if value.lower() != "missing"]
    missing = len(listed) < len(values)
    if not all(map(category_key, listed)):
        raise InputError('a category is blank. For blank values, write "missing".')
    if not numeric:
        return Bin(categories=tuple(listed), missing=missing)
    if not all(map(NUMBER.fullmatch, listed)):
        raise InputError(
            f'"{text}" is not a bin for the number "{name}". Write [low,high), a special code, missing or '
            "other; or list it under characteristics.categorical."
        )
    return Bin(codes=tuple(parse_number(code, "a special code") for code in listed), missing=missing)


def parse_number(text: str, what: str) -> float:
    text = text.strip()
    if not NUMBER.fullmatch(text) or not math.isfinite(float(text)):
        found = f'"{text}"' if text else "a blank"
        raise InputError(f"{what} must be a number, such as 12.5, not {found}.")
    return float(text)


def unquoted(text: str) -> str:
    return text[1:-1].replace("''", "'") if re.fullmatch(QUOTED, text) else text


def clash(bin: Bin, earlier: Bin) -> str | None:
    """In words, what two bins both take; None if nothing. A special code may lie inside an interval."""
    if bin.kind != earlier.kind:
        return None
    if bin.kind == "other":
        return "other is also"
    if bin.kind == "interval":
        low = max(-math.inf if each.low is None else each.low for each in (bin, earlier))
        high = min(math.inf if each.high is None else each.high for each in (bin, earlier))
        return f"{bin.label} overlaps {earlier.label}" if low < high else None
    taken = set(map(category_key, earlier.categories))
    both = [f'the category "{name}"' for name in bin.categories if category_key(name) in taken]
    both += [f"the code {number_text(code)}" for code in bin.codes if code in earlier.codes]
    both += ["missing"] * (bin.missing and earlier.missing)
    return f"{both[0]} is also" if both else None


def _is_infinite(text: str, sign: str = "[+-]?") -> bool:
    return re.fullmatch(rf"{sign}inf(inity)?", text.strip(), re.IGNORECASE) is not None


def _interval(text: str) -> Bin:
    # No value is minus infinity, so either bracket says the same there.
    match = INTERVAL.fullmatch(re.sub(r"^\((?=\s*-inf)", "[", text, flags=re.IGNORECASE))
    if match is None:
        raise InputError(f"{text} must be written [low,high), which takes low and leaves out high.")
    low = None if _is_infinite(match[1], "-") else parse_number(match[1], f"the low end of {text}")
    high = None if _is_infinite(match[2], r"\+?") else parse_number(match[2], f"the high end of {text}")
    if low is not None and high is not None and low >= high:
        raise InputError(f"{text} is empty. Its low end must be below its high end.")
    return Bin(kind="interval", low=low, high=high)


def _split(text: str) -> list[str]:
    """The values between bars, still in their quotes."""
    values, position = [], 0
    while match := VALUE.match(text, position):
        values.append(match[1].strip())
        if not match[2]:
            return values
        position = match.end()
    raise InputError(
        f'"{text}" has a blank value or a stray quote. Join values with |. Put a category that holds a bar '
        "or starts with a quote in single quotes, and double its own."
    )
