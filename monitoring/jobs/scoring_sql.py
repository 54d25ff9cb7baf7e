"""A model as SQL on the lender's own columns. `score` and `export` share it, and so agree."""

import re
from collections.abc import Callable

from monitoring.models.bins import Binning
from monitoring.models.documents import Model
from monitoring.models.outside import PdColumn, ScoreColumn
from monitoring.models.scorecard import DEFAULT_SCALE, Characteristic, ColumnSql, Scorecard
from monitoring.models.trees import BoostedTrees
from monitoring.names import category_key
from monitoring.warehouse.sqltext import quote

# Categories that a database may keep as a boolean.
YES_AND_NO = (("yes", "no"), ("y", "n"), ("t", "f"), ("1", "0"))

_QUOTED = r"""'[^']*'|"[^"]*\""""


def binnings(model: Model) -> tuple[Binning, ...]:
    if isinstance(model, BoostedTrees):
        return tuple(each for each in model.features if each.codes)
    return model.characteristics if isinstance(model, Scorecard) else ()


def month_inputs(model: Model) -> list[str]:
    """The inputs whose categories are months, which is how `fit` takes a column of dates."""
    return [
        each.name
        for each in binnings(model)
        if (keys := _keys(each)) and all(re.fullmatch(r"[0-9]{4}-(0[1-9]|1[0-2])", key) for key in keys)
    ]


def with_stored_spellings(model: Model) -> Model:
    """Categories also as a typed column spells them: 23 as 23.0, and yes as true."""
    if not isinstance(model, Scorecard):
        return model
    return model.model_copy(update={"characteristics": tuple(map(_respelt, model.characteristics))})


def safer_sql(model: Model, column: ColumnSql) -> str:
    """The score with higher as safer, whichever way an outside column runs."""
    if isinstance(model, PdColumn) and not model.scale:
        return model.model_copy(update={"scale": DEFAULT_SCALE}).score_sql(column)
    if isinstance(model, ScoreColumn) and model.higher_is == "riskier":
        return f"0e0 - ({model.score_sql(column)})"
    return model.score_sql(column)


def select_sql(model: Model) -> str:
    """One SELECT. The PD repeats the score's expression, since `accounts` may have a `score` of its own."""
    model, months = with_stored_spellings(model), month_inputs(model)

    def column(name: str, numeric: bool) -> str:
        text = f"cast({quote(name)} as varchar)"
        return quote(name) if numeric else f"substr({text}, 1, 7)" if name in months else text

    score = _laid_out(safer_sql(model, column))
    pd = _in_capitals(model.pd_sql("(@)")).replace("@", _laid_out(model.score_sql(column)))
    return f"SELECT *,\n  {score} AS score,\n  {pd} AS pd\nFROM accounts\n"


def _keys(binning: Binning) -> set[str]:
    return {category_key(name) for bin in binning.bins for name in bin.categories}


def _respelt(characteristic: Characteristic) -> Characteristic:
    keys = _keys(characteristic)
    also = {key: [f"{key}.0"] for key in keys if re.fullmatch(r"-?(0|[1-9][0-9]*)", key)}
    for pair in YES_AND_NO:
        if keys <= set(pair):
            also = {
                key: [*also.get(key, []), word] for key, word in zip(pair, ("true", "false"), strict=True)
            }
    bins = []
    for bin in characteristic.bins:
        more = [
            each for name in bin.categories for each in also.get(category_key(name), []) if each not in keys
        ]
        bins.append(bin.model_copy(update={"categories": (*bin.categories, *more)}))
    return characteristic.model_copy(update={"bins": tuple(bins)})


def _outside_quotes(sql: str, pattern: str, change: Callable[[str], str]) -> str:
    return re.sub(f"{_QUOTED}|({pattern})", lambda found: change(found[1]) if found[1] else found[0], sql)


def _in_capitals(sql: str) -> str:
    return _outside_quotes(sql, r"\b[a-z]+\b", str.upper)


def _laid_out(sql: str) -> str:
    """A line for each bin."""
    breaks = {"(case": "(\n    case", " + case": "\n    + case", " when": "\n      when"}
    breaks |= {" else": "\n      else", " end": "\n    end"}
    return _in_capitals(_outside_quotes(sql, "|".join(map(re.escape, breaks)), breaks.__getitem__))
