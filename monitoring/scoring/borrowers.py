"""The part of `score` that concerns borrowers with several loans."""

from monitoring.intake.layout import Wanted, match_columns
from monitoring.intake.reader import Field, Kind, Source
from monitoring.intake.roles import month_field, month_sql
from monitoring.models.binning.bins import key_sql
from monitoring.models.model import Model
from monitoring.models.scorecard.model import SCORE_DECIMALS
from monitoring.scoring.model_files import ResolvedModel
from monitoring.warehouse.database import Database
from monitoring.warehouse.sqltext import stored_column


def borrower_fields(source: Source, found: ResolvedModel, within: str | None) -> dict[str, Field]:
    """The columns that say whose each loan is, and in which month, if the model takes a borrower's mean."""
    if not found.model.borrower_column:
        return {}
    wanted = Wanted(
        found.model.borrower_column, Kind.IDENTIFIER, "the model scores a borrower's loans together"
    )
    return match_columns(source, {"borrower": wanted}) | month_field(source, within, _month(found))


def score_borrowers(database: Database, model: Model, usable: str, fields: dict[str, Field]) -> list[str]:
    """Fill `scores` from the table `inputs` and its `usable` rows, and say what a reader should know."""
    database.keep(
        "loan_points",
        f"""select line, borrower, points, {month_sql(fields)} as month
        from inputs left join (select line, {model.score_sql(stored_column)} as points from ({usable})) using (line)""",
    )
    # The mean of only some of a borrower's loans would be another score.
    means = f"""select line, round(avg(points) over loans, {SCORE_DECIMALS}) as score from loan_points
        window loans as (partition by borrower, month, case when borrower is null then line end)
        qualify count(points) over loans = count(*) over loans"""
    database.keep("scores", f"select line, score, {model.pd_sql('score')} as pd from ({means})")
    alone, spoilt, months = database.execute(
        """select count(score) filter (borrower is null), count(points) - count(score), count(distinct month)
        from loan_points left join scores using (line)"""
    ).fetchall()[0]
    notes = []
    if months > 1:
        notes.append(
            f'A borrower is scored apart for each of the {months:,} values of "{fields["month"].heading}".'
        )
    if alone:
        notes.append(
            f'Loans with a blank "{model.borrower_column}", each scored as a borrower alone: {alone:,}.'
        )
    if spoilt:
        notes.append(f"Loans not scored because another of the borrower's cannot be read: {spoilt:,}.")
    return notes


def other_loan_types(database: Database, model: Model, usable: str) -> int:
    """How many loans are of a type that has no tree of its own."""
    if not (types := model.loan_types):
        return 0
    position = types.position_sql(key_sql(stored_column(types.name, False)))
    query = f"select count(*) from ({usable}) where {position} = {types.fallback}"
    return int(database.execute(query).fetchall()[0][0])


def repeated_borrowers(source: Source, found: ResolvedModel) -> list[str]:
    """A warning, if a scorecard of borrowers has been given what look like loans."""
    heading = found.takes_borrowers and found.settings and source.find(found.settings.columns.borrower or "")
    if not heading:
        return []
    fields = {"borrower": Field(heading, Kind.IDENTIFIER)} | month_field(source, None, _month(found))
    repeats = f"""select 1 from ({source.typed(fields).sql}) where borrower is not null
        group by borrower, {month_sql(fields)} having count(*) > 1"""
    if not (count := source.database.execute(f"select count(*) from ({repeats})").fetchall()[0][0]):
        return []
    return [
        f'{found.name} expects one row a borrower, but "{heading}" repeats {count:,} of them, and each row was '
        "scored as a whole borrower. `scorewatch derive` writes one row a borrower."
    ]


def _month(found: ResolvedModel) -> str | None:
    return found.settings.columns.month if found.settings else None
