"""An expectation's row_condition, in any of Great Expectations' three syntaxes, as one pandas query."""

import ast
import datetime
import keyword
import re
from collections.abc import Callable
from typing import Any

from monitoring.errors import SettingsError

_TEXT = r"""(?:"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')"""
_NAME = re.compile(
    rf"""{_TEXT}|col\(\s*(?P<quoted>{_TEXT})\s*\)|date\((?P<date>{_TEXT})\)|`(?P<ticked>[^`]+)`"""
    r"|(?<![\w.])(?P<bare>[^\W\d]\w*+)(?!\s*(?:\(|=[^=]))"
)
_VALUE = rf"(?P<value>{_TEXT}|[-+]?\.?\d|True\b|False\b)"
_FOLLOWED = re.compile(
    rf"\s*(?:(?P<order>[<>]=?|\.between)|[=!]=|(?:not\s+)?in\b|\.isin)[\s(\[]*(?:date\()?{_VALUE}",
    re.IGNORECASE,
)
_PRECEDED = re.compile(rf"{_VALUE}[\d.]*\s*(?:(?P<order>[<>]=?)|[=!]=)\s*$")
_OPERATORS = {"IN": "in", "NOT_IN": "not in"} | {each: each for each in ("==", "!=", "<", "<=", ">", ">=")}

# From a column's name, a value that it is compared with and whether for order, its name in the query.
Rename = Callable[[str, Any, bool], str]


def as_query(condition: Any, rename: Rename) -> str:
    query = condition if isinstance(condition, str) else _written_out(condition)

    def renamed(found: re.Match[str]) -> str:
        name = found["ticked"] or found["bare"] or (found["quoted"] or "")[1:-1]
        if not name or keyword.iskeyword(found["bare"] or ""):
            return found["date"] or found[0]
        return rename(name, *_compared_with(query[: found.start()], query[found.end() :]))

    return _NAME.sub(renamed, query)


def _compared_with(before: str, after: str) -> tuple[Any, bool]:
    if found := _FOLLOWED.match(after) or _PRECEDED.search(before):
        value = found["value"]
        if value[0] in "'\"":
            return value[1:-1], bool(found["order"])
        return 0 if value[-1].isdigit() else ast.literal_eval(value.title()), bool(found["order"])
    if after.startswith(".str."):
        return "", False
    stands_alone = re.search(r"(^|[&|~]|\b(and|or|not))[\s(]*$", before) and re.match(
        r"[\s)]*($|[&|]|(and|or)\b)", after
    )
    return True if stands_alone else None, False


def _written_out(condition: Any) -> str:
    match condition:
        case {"type": "and" | "or" as joint, "conditions": [_, *_] as parts}:
            return f" {joint} ".join(f"({_written_out(part)})" for part in parts)
        case {"type": "pass_through", "pass_through_filter": str(query)}:
            return query
        case {"type": "nullity", "column": {"name": name}, "is_null": bool(is_null)}:
            return f"`{name}`.{'isnull' if is_null else 'notnull'}()"
        case {"type": "comparison", "column": {"name": name}, "operator": str(sign), "parameter": value} if (
            sign in _OPERATORS
        ):
            return f"`{name}` {_OPERATORS[sign]} {_plain(value)!r}"
        case {
            "type": "column_comparison",
            "column": {"name": name},
            "operator": "==" | "!=" | "<" | "<=" | ">" | ">=" as sign,
            "other_column": {"name": other},
        }:
            return f"`{name}` {sign} `{other}` and `{name}`.notnull() and `{other}`.notnull()"
    raise SettingsError(
        f"quality.expectations: the row_condition {condition!r} cannot be used. Write it as text, such as "
        """'product == "card" and balance > 0'."""
    )


def _plain(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_plain, value))
    return value.isoformat() if isinstance(value, datetime.date) else value
