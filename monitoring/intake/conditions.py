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
_JOINTS = {"&": " and ", "|": " or "}
_OPERATORS = {"IN": "in", "NOT_IN": "not in"} | {each: each for each in ("==", "!=", "<", "<=", ">", ">=")}

# From a column's name, a value that it is compared with and whether for order, its name in the query.
Rename = Callable[[str, Any, bool], str]
# From that name, a value and whether for order, the value as the column has it. Last comes whether a value that
# is a period should stand for its end.
Revalue = Callable[[str, Any, bool, bool], Any]


def as_query(condition: Any, rename: Rename, revalue: Revalue) -> str:
    query = condition if isinstance(condition, str) else _written_out(condition)

    def renamed(found: re.Match[str]) -> str:
        name = found["ticked"] or found["bare"] or (found["quoted"] or "")[1:-1]
        if not name or keyword.iskeyword(found["bare"] or ""):
            return found["date"] or found[0]
        return rename(name, *_compared_with(query[: found.start()], query[found.end() :]))

    # As pandas does, so that & and | bind less tightly than a comparison.
    words = re.sub(rf"{_TEXT}|[&|]", lambda found: _JOINTS.get(found[0], found[0]), _NAME.sub(renamed, query))
    try:
        tree = ast.parse(f"({words})", mode="eval")
    except (SyntaxError, ValueError):
        raise _unusable(condition) from None
    for node in ast.walk(tree):
        _adapt(node, revalue)
    return ast.unparse(tree)


def _adapt(node: ast.AST, revalue: Revalue) -> None:
    """Put the values that a comparison or a method holds against a column in that column's terms."""

    def held(value: ast.expr, column: ast.expr, is_ordered: bool = False, is_end: bool = False) -> ast.expr:
        if isinstance(value, ast.List | ast.Tuple):
            return ast.List([held(each, column) for each in value.elts], ast.Load())
        try:
            given = ast.literal_eval(value)
        except ValueError:
            return value
        is_column = isinstance(column, ast.Name)
        return ast.Constant(revalue(ast.unparse(column), given, is_ordered, is_end)) if is_column else value

    match node:
        case ast.Compare(left, signs, others):
            sides = [left, *others]
            for at, sign in enumerate(signs):
                is_ordered = isinstance(sign, ast.Lt | ast.LtE | ast.Gt | ast.GtE)
                sides[at + 1] = held(sides[at + 1], sides[at], is_ordered, isinstance(sign, ast.LtE | ast.Gt))
                sides[at] = held(sides[at], sides[at + 1], is_ordered, isinstance(sign, ast.GtE | ast.Lt))
            node.left, *node.comparators = sides
        case ast.Call(ast.Attribute(column, "between"), [low, high, *_]):
            node.args[:2] = held(low, column, True), held(high, column, True, True)
        case ast.Call(ast.Attribute(column, "isin"), [values]):
            node.args = [held(values, column)]
        case ast.Attribute(_, method) if method.lower() in ("notnull", "isnull"):
            # Great Expectations' own syntax takes these in any case.
            node.attr = method.lower()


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
    raise _unusable(condition)


def _unusable(condition: Any) -> SettingsError:
    return SettingsError(
        f"quality.expectations: the row_condition {condition!r} cannot be used. Write it as text, such as "
        """'product == "card" and balance > 0'."""
    )


def _plain(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_plain, value))
    return value.isoformat() if isinstance(value, datetime.date) else value
