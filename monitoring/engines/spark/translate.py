"""DuckDB's SQL as Spark's. sqlglot does the grammar; this puts right what would run, but mean something else."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import sqlglot
from sqlglot import exp

from monitoring.errors import EngineError
from monitoring.names import TRIMMED_SPACES

# These mean the same in both. Any function that is neither here nor rewritten below is refused.
_ALIKE = (
    *(exp.And, exp.Or, exp.Case, exp.If, exp.Exists, exp.Coalesce, exp.Nullif, exp.Least, exp.Greatest),
    *(exp.Count, exp.Sum, exp.Avg, exp.Min, exp.Max, exp.LogicalAnd, exp.LogicalOr, exp.ApproxDistinct),
    *(exp.RowNumber, exp.Rank, exp.DenseRank, exp.Lag, exp.Lead, exp.FirstValue, exp.Grouping),
    *(
        exp.Abs,
        exp.Exp,
        exp.Sqrt,
        exp.Pow,
        exp.Sign,
        exp.IsNan,
        exp.Year,
        exp.Month,
        exp.DateTrunc,
        exp.TimestampTrunc,
        exp.TimeToStr,
    ),
    *(exp.Length, exp.Substring, exp.MD5, exp.ConcatWs, exp.RegexpLike),
)
_WHOLE = {exp.DataType.Type[name] for name in ("TINYINT", "SMALLINT", "INT", "BIGINT")}
_INFINITY = "cast('Infinity' as double)"


@dataclass(frozen=True)
class Translated:
    sql: str
    # An ORDER BY of the result's own columns, still in DuckDB's dialect. Counts are quicker sorted on the driver.
    order: str = ""


def translate(sql: str, views: Mapping[str, str], *, leave_order: bool = False) -> Translated:
    """`views` gives Spark's name for each table."""
    tree: Any = sqlglot.parse_one(sql, read="duckdb")
    order = _take_order(tree) if leave_order else ""
    for select in list(tree.find_all(exp.Select)):
        _inline_windows(select)
    _name_tables(tree, views)
    # Children come before their parents, so nothing that a rule writes is rewritten.
    for node in reversed(list(tree.bfs())):
        if rule := _RULES.get(type(node)):
            rule(node)
        elif isinstance(node, exp.Func) and not isinstance(node, _ALIKE):
            _refuse(node)
    return Translated(
        tree.sql("spark", copy=False, comments=False, unsupported_level=sqlglot.ErrorLevel.RAISE), order
    )


def text(value: str) -> str:
    """A string literal in which no quote, backslash or ${...} can mean anything."""
    return "'" + re.sub(r"[\x00-\x1f'\\$]", lambda found: f"\\u{ord(found[0]):04x}", value) + "'"


def name(identifier: str) -> str:
    return "`" + identifier.replace("`", "``") + "`"


def _take_order(tree: Any) -> str:
    order = tree.args.get("order")
    if not order or tree.args.get("limit") or not isinstance(tree, exp.Select):
        return ""
    for key in (each.this for each in order.expressions):
        is_own = isinstance(key, exp.Column) and not key.table and key.name in tree.named_selects
        if not (is_own or isinstance(key, exp.Literal | exp.Var)):
            return ""
    return order.pop().sql("duckdb")


def _name_tables(tree: Any, views: Mapping[str, str]) -> None:
    """sqlglot lifts every CTE to the top, where two of one name would clash or hide a table."""
    ctes = list(tree.find_all(exp.CTE))
    unique = {id(cte): f"scorewatch_step_{number}" for number, cte in enumerate(ctes)}
    for table in list(tree.find_all(exp.Table)):
        cte = _cte_named_by(table)
        if cte or table.name in views:
            table.set("alias", table.args.get("alias") or exp.TableAlias(this=table.this.copy()))
            table.set("this", exp.to_identifier(unique[id(cte)] if cte else views[table.name]))
    for cte in ctes:
        cte.set("materialized", None)
        cte.args["alias"].set("this", exp.to_identifier(unique[id(cte)]))


def _cte_named_by(table: exp.Table) -> Any:
    node: Any = table
    while parent := node.parent:
        if isinstance(parent, exp.With):
            visible = parent.expressions[: node.index]
        else:
            visible = [] if isinstance(node, exp.With) else getattr(parent, "ctes", [])
        for cte in (cte for cte in visible if cte.alias == table.name):
            return cte
        node = parent
    return None


def _inline_windows(select: exp.Select) -> None:
    """In Spark one window cannot build on another."""
    named = {each.name: each for each in select.args.get("windows") or []}
    select.set("windows", None)
    for window in list(select.find_all(exp.Window)) if named else []:
        while window.alias in named and window.parent_select is select:
            base = named[window.alias].copy()
            for part in ("partition_by", "order", "spec"):
                window.set(part, window.args.get(part) or base.args.get(part))
            window.set("alias", base.args.get("alias"))


def _written(node: Any) -> str:
    return str(node.sql("spark", comments=False))


def _become(node: Any, template: str, *parts: Any) -> None:
    node.replace(exp.Var(this=template.format(*map(_written, parts))))


def _refuse(node: Any) -> None:
    called = node.name if isinstance(node, exp.Anonymous) else node.sql_name()
    raise EngineError(f"The SQL function {called.lower()} has no checked translation for Spark.")


def _literal(node: exp.Literal) -> None:
    if node.is_string:
        if not isinstance(node.parent, exp.TimeToStr):
            node.replace(exp.Var(this=text(node.this)))
    elif not node.is_int:
        node.set("this", f"{float(node.this)!r}D")


def _divide(node: exp.Div) -> None:
    """By zero, DuckDB gives an infinity or NaN."""
    if not (isinstance(node.right, exp.Literal) and float(node.right.this.removesuffix("D"))):
        _become(
            node,
            f"coalesce(try_divide({{0}}, {{1}}), ({{0}}) * ({_INFINITY} + ({{1}})))",
            node.left,
            node.right,
        )


def _cast(node: exp.Cast) -> None:
    """To a whole number, DuckDB rounds and Spark cuts."""
    if node.to.this in _WHOLE and not isinstance(node.this, exp.Null | exp.Count):
        # A sum may be a whole number too long for a double. bround keeps its type, but takes no boolean.
        rounding = "bround({0})" if isinstance(node.this, exp.Sum) else "rint(cast({0} as double))"
        _become(node.this, rounding, node.this)


def _round(node: exp.Round) -> None:
    """DuckDB rounds a double's exact value, and Spark its shortest digits: they part at 2.675.

    Where scaling lands on a half, the product's rounding error says from which side. Splitting off 24 bits
    makes that error exact, up to ten decimals.
    """
    decimals = node.args.get("decimals") or exp.Literal.number(0)
    if not (decimals.is_int and 0 <= int(decimals.name) <= 10):
        _refuse(node)
    scale, leading = f"1e{decimals.name}", "cast(cast(abs(v) as float) as double)"
    scaled = f"(abs(v) * {scale})"
    error = f"({leading} * {scale} - {scaled}) + (abs(v) - {leading}) * {scale}"
    up = f"if({scaled} % 1 > 0.5D or ({scaled} % 1 = 0.5D and {error} >= 0), 1, 0)"
    rounded = f"if({scaled} < 4e15, sign(v) * (floor({scaled}) + {up}) / {scale}, v)"
    # As a lambda's argument, a long scorecard is written and worked out only once.
    _become(node, f"transform(array(cast({{0}} as double)), v -> {rounded})[0]", node.this)


def _fsum(node: exp.Anonymous) -> None:
    """Spark's sum is not compensated. Each value's leading 24 bits add up exactly, and the rest is too small to err."""
    [value] = map(_written, node.expressions)
    whole: Any = node
    while isinstance(whole.parent, exp.Filter | exp.Window) and whole.arg_key == "this":
        whole = whole.parent
    leading = f"cast(cast(least(greatest({value}, -1e38), 1e38) as float) as double)"
    parts = [f"if(({value}) is null, null, {leading})", f"({value}) - {leading}"]
    # The filter or window is rewritten after this call, so it is only marked here.
    whole.meta["sums"] = (node, parts)
    if whole is node:
        _finish_sum(node)


def _finish_sum(whole: Any) -> None:
    if "sums" not in whole.meta:
        return
    call, parts = whole.meta.pop("sums")
    call.set("this", "sum")
    sums = []
    for part in parts:
        call.set("expressions", [exp.Var(this=part)])
        sums.append(_written(whole))
    whole.replace(exp.Var(this=f"({' + '.join(sums)})"))


def _md5_number_lower(node: exp.Anonymous) -> None:
    """The digest's last eight bytes, least significant first."""
    pairs, backwards = "(..)" * 8, "".join(f"${place}" for place in range(8, 0, -1))
    digits = f"regexp_replace(substring(md5({{0}}), 17), '{pairs}', '{backwards}')"
    _become(node, f"cast(conv({digits}, 16, 10) as decimal(20, 0))", *node.expressions)


def _by_name(node: exp.Anonymous) -> None:
    {"fsum": _fsum, "md5_number_lower": _md5_number_lower}.get(node.name.lower(), _refuse)(node)


def _trim(node: exp.Trim) -> None:
    if node.expression or node.args.get("position"):
        _refuse(node)
    _become(node, f"btrim({{0}}, {text(TRIMMED_SPACES)})", node.this)


def _star(node: exp.Star) -> None:
    if node.args.get("replace") or node.args.get("rename"):
        raise EngineError("* replace and * rename have no checked translation for Spark.")


def _as(template: str) -> Callable[[Any], None]:
    return lambda node: _become(node, template, node.this)


_RULES: dict[type, Callable[[Any], None]] = {
    exp.Literal: _literal,
    exp.Div: _divide,
    exp.Cast: _cast,
    exp.Round: _round,
    exp.Anonymous: _by_name,
    exp.Filter: _finish_sum,
    exp.Window: _finish_sum,
    exp.Trim: _trim,
    exp.Star: _star,
    # Spark gives a whole number, and for ln(0) null.
    exp.Floor: _as("cast(floor({0}) as double)"),
    exp.Ceil: _as("cast(ceil({0}) as double)"),
    exp.Ln: _as(f"if(({{0}}) = 0, -{_INFINITY}, ln({{0}}))"),
    # DuckDB lowers letter by letter, with no final sigma and no combining dot.
    exp.Lower: _as("lower(replace(replace({0}, 'Σ', 'σ'), 'İ', 'i'))"),
}
