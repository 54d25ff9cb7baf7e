"""A model as one SELECT on the lender's own columns."""

from monitoring.models.model import Model
from monitoring.models.scorecard.model import SCORE_DECIMALS
from monitoring.models.sql import case
from monitoring.scoring.spellings import month_inputs, with_stored_spellings
from monitoring.warehouse.sqltext import quote


def select_sql(model: Model, within: str | None = None) -> str:
    """The PD repeats the score's expression, since `accounts` may have a `score` of its own."""
    model, months = with_stored_spellings(model), month_inputs(model)

    def column(name: str, numeric: bool) -> str:
        return quote(name) if numeric else f"SUBSTR({_text(name)}, 1, 7)" if name in months else _text(name)

    score, own = model.safer_sql(column), model.score_sql(column)
    if model.borrower_column:
        score = own = _borrower_mean(own, model.borrower_column, within)
    return f"SELECT *,\n  {score} AS score,\n  {model.pd_sql(f'({own})')} AS pd\nFROM accounts\n"


def _borrower_mean(score: str, borrower: str, within: str | None) -> str:
    """A loan with a blank borrower keeps its own score."""
    key = f"NULLIF(TRIM({_text(borrower)}), '')"
    partition = f"{key}, {quote(within)}" if within else key
    mean = f"ROUND(AVG({score}) OVER (PARTITION BY {partition}), {SCORE_DECIMALS})"
    return case([(f"{key} IS NULL", score)], mean, depth=1)


def _text(name: str) -> str:
    return f"CAST({quote(name)} AS VARCHAR)"
