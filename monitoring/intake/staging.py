"""A file on its way in: typed, in the temporary table `staged`, and not yet stored."""

from dataclasses import dataclass, replace
from pathlib import Path

from monitoring.errors import InputError
from monitoring.intake.dating import check_months
from monitoring.intake.layout import development_layout, match_columns, snapshot_layout
from monitoring.intake.reader import Field, Kind, Source, Typed, open_source
from monitoring.intake.special import amount_sql
from monitoring.months import Month
from monitoring.results import Figures
from monitoring.settings import Settings
from monitoring.warehouse.database import Database
from monitoring.warehouse.sqltext import quote, stored_name


@dataclass(frozen=True)
class Staged:
    source: Source
    fields: dict[str, Field]
    typed: Typed
    rows: int
    # How each month's columns are filled; empty for a development file.
    months: dict[Month, Figures]

    @property
    def aliases(self) -> list[str]:
        """The columns that say something about an account."""
        return [alias for alias in self.fields if alias != "month"]

    def rows_in(self, month: Month) -> str:
        return f"(select * from staged where month = date '{month}-01')"

    def same_rows(self, ours: str, theirs: str) -> bool:
        """Whether two sets of rows agree in every staged column."""
        database = self.source.database
        if not set(self.aliases) <= set(database.columns(theirs)):
            return False
        first, second = (
            database.rows("intake/fingerprint", rows=rows, aliases=self.aliases) for rows in (ours, theirs)
        )
        return first == second


def stage_snapshot(
    database: Database, settings: Settings, path: Path, declared: Month | None, is_history: bool
) -> Staged:
    with open_source(database, path, settings.input, declared) as source:
        fields = match_columns(source, snapshot_layout(settings))
        if "month" in fields:
            select = "* replace (cast(date_trunc('month', month) as date) as month)"
        else:
            check_months(path.name, declared, [], is_history)
            select = f"*, date '{declared}-01' as month"
        staged = _stage(source, fields, select)
    staged = replace(staged, months=_profiles(staged, settings))
    # A month column with nothing readable in it is left to the gate, which names the line.
    if staged.months:
        check_months(path.name, declared, list(staged.months), is_history)
    return staged


def stage_development(database: Database, settings: Settings, path: Path) -> Staged:
    with open_source(database, path, settings.input) as source:
        return _stage(source, match_columns(source, development_layout(settings)), "*")


def _stage(source: Source, fields: dict[str, Field], select: str) -> Staged:
    typed = source.typed(fields)
    rows = source.database.keep("staged", f"select {select} from (\n{typed.sql}\n)")
    if not rows:
        raise InputError(f"{source.name} has headings but no rows.")
    return Staged(source, fields, typed, rows, {})


def _profiles(staged: Staged, settings: Settings) -> dict[Month, Figures]:
    special = {stored_name(name, True): codes for name, codes in settings.characteristics.special.items()}
    special[stored_name(settings.champion.score or settings.champion.pd or "", True)] = (
        settings.champion.special
    )
    aliases = [alias for alias in staged.aliases if alias != "account"]
    amounts = {}
    for alias in aliases:
        column = quote(alias)
        # Arrears swing from month to month in a small book, without any change of unit.
        is_amount = staged.fields[alias].kind is Kind.NUMBER and alias != "days_past_due"
        amounts[column] = is_amount and amount_sql(column, special.get(alias, []))
    return {
        Month.parse(row["month"]): {
            "rows": row["accounts"],
            "columns": {
                alias: {key: row[f"{key}_{position}"] for key in ("filled", "constant", "size")}
                for position, alias in enumerate(aliases)
            },
        }
        for row in staged.source.database.rows("intake/profile", columns=amounts)
    }
