"""A model as one SELECT on the lender's own columns."""

import math
import re
from collections.abc import Sequence

from monitoring.models.model import Model
from monitoring.models.scorecard.model import SCORE_DECIMALS
from monitoring.models.sql import case
from monitoring.scoring.reasons import Reason, reason_sql
from monitoring.scoring.spellings import WHOLE_NUMBER, month_inputs, with_stored_spellings
from monitoring.warehouse.sqltext import quote

# A 32-bit float has seven digits.
MAX_EXACT = 1e6


def select_sql(
    model: Model, within: str | None = None, reasons: Sequence[Reason] = (), limit: int = 0
) -> str:
    """The PD repeats the score's expression, since `accounts` may have a `score` of its own."""
    read = _columns(model)
    model = with_stored_spellings(model)

    def column(name: str, numeric: bool) -> str:
        return read[name]

    score, own = model.safer_sql(column), model.score_sql(column)
    if model.borrower_column:
        score = own = _borrower_mean(own, model.borrower_column, within)
    columns, source = [f"{score} AS score", f"{model.pd_sql(f'({own})')} AS pd"], "accounts"
    # A look-up is a join, which would shuffle the rows.
    order = "\nORDER BY ROW_NUMBER() OVER ()" * any(each.is_looked_up for each in model.points_table)
    if limit:
        columns += [
            f"{reason_sql(reasons, n)} AS reason_{n + 1}" for n in range(min(limit, len(model.inputs)))
        ]
        lost = "".join(f",\n    {each.lost_sql(column)} AS {each.column}" for each in reasons)
        source = f"(\n  SELECT *{lost}\n  FROM accounts{order}\n) AS with_points_lost"
    return "SELECT *" + "".join(f",\n  {each}" for each in columns) + f"\nFROM {source}{order}\n"


def _columns(model: Model) -> dict[str, str]:
    """Each input as `score` reads it, whatever type the database keeps it in."""
    cuts, codes, categories, months = model.cuts, model.codes, model.categories, month_inputs(model)

    def number(name: str) -> str:
        if name in cuts and all(map(_is_exact, cuts[name] | codes.get(name, set()))):
            return quote(name)
        # A 32-bit 0.7 is less than 0.7 as a double, but its digits are the same.
        return f"CAST({_text(name)} AS DOUBLE PRECISION)"

    def category(name: str) -> str:
        if name in months:
            return f"SUBSTR({_text(name)}, 1, 7)"
        keys = categories.get(name, ())
        if any(map(WHOLE_NUMBER.fullmatch, keys)) and not any(re.search(r"\.00+$", key) for key in keys):
            # A decimal column writes 23 as 23.00, and the model knows it as 23.0.
            return f"REGEXP_REPLACE({_text(name)}, '[.]0+$', '.0')"
        return _text(name)

    return {name: number(name) if numeric else category(name) for name, numeric in model.inputs.items()}


def _is_exact(number: float) -> bool:
    """Whether a value of any type compares with it as the value's digits do."""
    # A fitted edge may be the next number above one, to leave that one out.
    ends = (number, math.nextafter(number, -math.inf))
    return abs(number) <= MAX_EXACT and any((2 * end).is_integer() for end in ends)


def _borrower_mean(score: str, borrower: str, within: str | None) -> str:
    """A loan with a blank borrower keeps its own score."""
    key = f"NULLIF(TRIM({_text(borrower)}), '')"
    partition = f"{key}, {quote(within)}" if within else key
    mean = f"ROUND(AVG({score}) OVER (PARTITION BY {partition}), {SCORE_DECIMALS})"
    return case([(f"{key} IS NULL", score)], mean, depth=1)


def _text(name: str) -> str:
    return f"CAST({quote(name)} AS VARCHAR)"
