"""The values that one cell of a points table lists, and the numbers beside it."""

import math
import re

from monitoring.errors import InputError

NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)
QUOTED = r"'(?:[^']|'')*'"
# One value of a list, and the bar or the end that follows it.
VALUE = re.compile(rf"\s*({QUOTED}|[^'|\s][^|]*)\s*(\||\Z)")
# What scorecardpy and R's scorecard put between the values of a bin.
JOINER = "%,%"
# A list or an array as Python prints it, which is how OptBinning's categories reach a file.
ARRAY = re.compile(r"(?:<\w+>\s*)?\[(.*?)\](?:\s+(?:Length|Categories)\b.*)?", re.DOTALL)
ITEM = re.compile(r"""'((?:[^'\\]|\\.)*)'|"((?:[^"\\]|\\.)*)"|([^\s,]+)""")


def parse_number(text: str, what: str) -> float:
    text = text.strip().replace("−", "-")
    if not NUMBER.fullmatch(text) or not math.isfinite(float(text)):
        found = f'"{text}"' if text else "a blank"
        raise InputError(f"{what} must be a number, such as 12.5, not {found}.")
    return float(text)


def quoted(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def unquoted(text: str) -> str:
    return text[1:-1].replace("''", "'") if re.fullmatch(QUOTED, text) else text


def between_bars(text: str) -> list[str]:
    """The values, still in their quotes."""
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


def array_items(array: re.Match[str]) -> list[str]:
    """The values in a match of ARRAY."""
    inside = re.sub(r"np\.\w+\((.*?)\)(?=,|$)", r"\1", array[1])
    if "," in inside and not re.search("['\"]", inside):
        items = [each.strip() for each in inside.split(",")]
    else:
        items = [
            re.sub(r"\\(.)", r"\1", single or double) or bare for single, double, bare in ITEM.findall(inside)
        ]
    if "..." in items:
        raise InputError(
            'the list of categories is cut short at "...". Write it in full: in Python, turn each bin into a '
            "list before saving the table."
        )
    # NumPy prints 2.0 as "2.".
    return [re.sub(r"^(-?\d+)\.$", r"\1", each) for each in items]
