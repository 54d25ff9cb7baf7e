"""A month's accounts with their behavioural characteristics, as a file that `score` can read."""

from pathlib import Path
from typing import Any, TypedDict

from monitoring.errors import InputError, SettingsError
from monitoring.months import Month, in_words
from monitoring.names import heading_key
from monitoring.scoring.derived_inputs import ONE_ROW_FOR
from monitoring.scoring.model_files import refuse_to_overwrite
from monitoring.scoring.table_files import table_format, write_table
from monitoring.settings import Settings
from monitoring.warehouse.snapshots import current_snapshots
from monitoring.warehouse.sqltext import literal, stored_column
from monitoring.workspace.provenance import require_columns
from monitoring.workspace.workspace import PathLike, open_accounts


class DerivedFile(TypedDict):
    month: str
    out: str
    rows: int
    unit: str
    derived: list[str]
    short_history: int | None


def derive(
    workspace: PathLike, *, out: PathLike, month: str | None = None, loans: bool = False, spark: Any = None
) -> DerivedFile:
    """Write those scored in a month, by default the latest stored. With `loans`, one row for each of their loans."""
    target = Path(out)
    table_format(target)
    refuse_to_overwrite(target)
    with open_accounts(workspace, spark) as opened:
        settings, stored = opened.settings, [each.month for each in current_snapshots(opened.database)]
        if not settings.is_behavioural:
            raise SettingsError('Characteristics are derived only where kind = "behavioural".')
        if not stored:
            raise InputError("There is nothing to derive from: ingest a snapshot first.")
        cohort = Month.parse(month) if month else stored[-1]
        if cohort not in stored:
            raise InputError(f"No snapshot is stored for {cohort}. These are: {in_words(stored)}.")
        require_columns(opened, cohort)
        accounts, unit = opened.portfolio(cohort).behavioural, "account" if loans else settings.unit
        scored = accounts.scored_loans(cohort) if unit == "account" else accounts.open_units(cohort)
        numbered = accounts.as_numbered_in(cohort, scored, unit)
        rest = f"from {numbered} as scored where not scored.in_default order by scored.account"
        columns = _columns(settings, cohort, unit)
        rows = write_table(opened.engine, columns, rest, target)
        return {
            "month": str(cohort),
            "out": str(target),
            "rows": rows,
            "unit": unit,
            "derived": settings.derived,
            "short_history": accounts.scoring_counts(scored).short_history,
        }


def _columns(settings: Settings, cohort: Month, unit: str) -> list[tuple[str, str, bool]]:
    """Under the lender's own headings."""
    named = settings.columns
    columns = [(named.month or "month", literal(str(cohort)), False)]
    if unit == "borrower":
        columns += [(str(named.borrower), "account", True), (ONE_ROW_FOR, literal(unit), False)]
    else:
        product = stored_column(named.product or "", False)
        roles = ((named.account, "account"), (named.borrower, "borrower"), (named.product, product))
        columns += [(name, sql, True) for name, sql in roles if name]
    own = [*settings.lender_columns, *((name, True) for name in settings.derived)]
    columns += [(name, stored_column(name, numeric), not numeric) for name, numeric in own]
    return list({heading_key(column[0]): column for column in columns}.values())
