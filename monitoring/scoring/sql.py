"""A model as SQL on the lender's own columns. `score` and `export` share it, and so agree."""

import re
from collections.abc import Callable

from monitoring.models.binning.bins import Bin, Binning
from monitoring.models.boosted_trees import BoostedTrees
from monitoring.models.external import PdColumn, ScoreColumn
from monitoring.models.loan_trees import LoanTree, Node, TwoStage
from monitoring.models.model import ColumnSql, Model
from monitoring.models.scorecard.model import DEFAULT_SCALE, SCORE_DECIMALS, Characteristic, Scorecard
from monitoring.names import category_key
from monitoring.warehouse.sqltext import quote

# Categories that a database may keep as a boolean.
YES_AND_NO = (("yes", "no"), ("y", "n"), ("t", "f"), ("1", "0"))

_QUOTED = r"""'[^']*'|"[^"]*\""""


def binnings(model: Model) -> tuple[Binning, ...]:
    if isinstance(model, BoostedTrees):
        return tuple(each for each in model.features if each.codes)
    if isinstance(model, TwoStage):
        asked: dict[str, list[Bin]] = {}
        for each in (each for each in model.splits if not each.numeric):
            asked.setdefault(each.name, []).append(each.listed)
        types = [model.loan_types] if model.product else []
        return (
            *(Binning(name=name, numeric=False, bins=tuple(bins)) for name, bins in asked.items()),
            *types,
        )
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
    if isinstance(model, TwoStage):
        return _trees_respelt(model)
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


def select_sql(model: Model, within: str | None = None) -> str:
    """One SELECT. The PD repeats the score's expression, since `accounts` may have a `score` of its own."""
    model, months = with_stored_spellings(model), month_inputs(model)

    def column(name: str, numeric: bool) -> str:
        text = f"cast({quote(name)} as varchar)"
        return quote(name) if numeric else f"substr({text}, 1, 7)" if name in months else text

    if isinstance(model, TwoStage):
        score = own = _borrower_sql(model, column, within)
    else:
        score, own = _laid_out(safer_sql(model, column)), _laid_out(model.score_sql(column))
    pd = _in_capitals(model.pd_sql("(@)")).replace("@", own)
    return f"SELECT *,\n  {score} AS score,\n  {pd} AS pd\nFROM accounts\n"


def _borrower_sql(model: TwoStage, column: ColumnSql, within: str | None) -> str:
    """The mean of the points of a borrower's loans. A loan with a blank borrower keeps its own."""
    score = model.score_sql(column)
    if model.borrower:
        key = f"nullif(trim(cast({quote(model.borrower)} as varchar)), '')"
        mean = f"avg({score}) over (partition by {key}{f', {quote(within)}' if within else ''})"
        score = f"case when {key} is null then {score} else round({mean}, {SCORE_DECIMALS}) end"
    depth = 1

    def indented(word: str) -> str:
        nonlocal depth
        depth += {"case": 1, " end": -1}.get(word, 0)
        return word if word == "case" else "\n" + "  " * depth + word.lstrip()

    return _in_capitals(_outside_quotes(score, r"\bcase\b| (?:when|else|end)\b", indented))


def _keys(binning: Binning) -> set[str]:
    return {category_key(name) for bin in binning.bins for name in bin.categories}


def _respelt(characteristic: Characteristic) -> Characteristic:
    spelt = _speller(characteristic)
    bins = (bin.model_copy(update={"categories": spelt(bin.categories)}) for bin in characteristic.bins)
    return characteristic.model_copy(update={"bins": tuple(bins)})


def _trees_respelt(model: TwoStage) -> TwoStage:
    spellers = {each.name: _speller(each) for each in binnings(model)}

    def respelt(node: Node) -> Node:
        if not (node.question and node.yes and node.no):
            return node
        question, listed = node.question, node.question.listed
        if not question.numeric:
            listed = listed.model_copy(update={"categories": spellers[question.name](listed.categories)})
        return Node(
            question=question.model_copy(update={"listed": listed}),
            yes=respelt(node.yes),
            no=respelt(node.no),
        )

    spelt = _speller(model.loan_types)
    trees = (LoanTree(types=spelt(tree.types), root=respelt(tree.root)) for tree in model.trees)
    return model.model_copy(update={"trees": tuple(trees)})


def _speller(binning: Binning) -> Callable[[tuple[str, ...]], tuple[str, ...]]:
    """Adds to some of a binning's categories their other spellings."""
    keys = _keys(binning)
    also = {key: [f"{key}.0"] for key in keys if re.fullmatch(r"-?(0|[1-9][0-9]*)", key)}
    for pair in YES_AND_NO:
        if keys <= set(pair):
            also = {
                key: [*also.get(key, []), word] for key, word in zip(pair, ("true", "false"), strict=True)
            }
    return lambda names: (
        *names,
        *(each for name in names for each in also.get(category_key(name), []) if each not in keys),
    )


def _outside_quotes(sql: str, pattern: str, change: Callable[[str], str]) -> str:
    return re.sub(f"{_QUOTED}|({pattern})", lambda found: change(found[1]) if found[1] else found[0], sql)


def _in_capitals(sql: str) -> str:
    return _outside_quotes(sql, r"\b[a-z]+\b", str.upper)


def _laid_out(sql: str) -> str:
    """A line for each bin."""
    breaks = {"(case": "(\n    case", " + case": "\n    + case", " when": "\n      when"}
    breaks |= {" else": "\n      else", " end": "\n    end"}
    return _in_capitals(_outside_quotes(sql, "|".join(map(re.escape, breaks)), breaks.__getitem__))
