"""A model as one SELECT on the lender's own columns."""

from collections.abc import Sequence

from monitoring.models.model import Model
from monitoring.models.scorecard.model import SCORE_DECIMALS
from monitoring.models.sql import case
from monitoring.scoring.reasons import Reason, reason_sql
from monitoring.scoring.spellings import month_inputs, with_stored_spellings
from monitoring.warehouse.sqltext import quote


def select_sql(
    model: Model, within: str | None = None, reasons: Sequence[Reason] = (), limit: int = 0
) -> str:
    """The PD repeats the score's expression, since `accounts` may have a `score` of its own."""
    model, months = with_stored_spellings(model), month_inputs(model)

    def column(name: str, numeric: bool) -> str:
        return quote(name) if numeric else f"SUBSTR({_text(name)}, 1, 7)" if name in months else _text(name)

    score, own = model.safer_sql(column), model.score_sql(column)
    if model.borrower_column:
        score = own = _borrower_mean(own, model.borrower_column, within)
    columns, source = [f"{score} AS score", f"{model.pd_sql(f'({own})')} AS pd"], "accounts"
    if limit:
        columns += [
            f"{reason_sql(reasons, n)} AS reason_{n + 1}" for n in range(min(limit, len(model.inputs)))
        ]
        lost = "".join(f",\n    {each.lost_sql(column)} AS {each.column}" for each in reasons)
        source = f"(\n  SELECT *{lost}\n  FROM accounts\n) AS with_points_lost"
    return "SELECT *" + "".join(f",\n  {each}" for each in columns) + f"\nFROM {source}\n"


def _borrower_mean(score: str, borrower: str, within: str | None) -> str:
    """A loan with a blank borrower keeps its own score."""
    key = f"NULLIF(TRIM({_text(borrower)}), '')"
    partition = f"{key}, {quote(within)}" if within else key
    mean = f"ROUND(AVG({score}) OVER (PARTITION BY {partition}), {SCORE_DECIMALS})"
    return case([(f"{key} IS NULL", score)], mean, depth=1)


def _text(name: str) -> str:
    return f"CAST({quote(name)} AS VARCHAR)"
