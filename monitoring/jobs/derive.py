"""A month's accounts with their behavioural characteristics, as a file that `score` can read."""

from pathlib import Path
from typing import Any

from monitoring.engines.spark.engine import SparkEngine
from monitoring.errors import InputError, SettingsError
from monitoring.months import Month, in_words
from monitoring.names import heading_key
from monitoring.results import Figures
from monitoring.scoring.derived_inputs import ONE_ROW_FOR
from monitoring.scoring.model_files import refuse_to_overwrite
from monitoring.scoring.table_files import table_format, write_table
from monitoring.settings import Settings
from monitoring.warehouse.snapshots import current_snapshots
from monitoring.warehouse.sqltext import literal, quote, stored_column
from monitoring.workspace.provenance import arrivals
from monitoring.workspace.workspace import PathLike, open_accounts


def derive(
    workspace: PathLike, *, out: PathLike, month: str | None = None, loans: bool = False, spark: Any = None
) -> Figures:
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
        arrivals(opened, cohort)
        accounts, unit = opened.portfolio(cohort).behavioural, "account" if loans else settings.unit
        scored = accounts.scored_loans(cohort) if unit == "account" else accounts.open_units(cohort)
        rest = f"from {scored} as scored where not scored.in_default order by scored.account"
        columns = _columns(settings, cohort, unit)
        if isinstance(opened.engine, SparkEngine):
            rows = _write_parts(opened.engine, columns, rest, target)
        else:
            rows = write_table(opened.database, columns, rest, target)
        return {
            "month": str(cohort),
            "out": str(target),
            "rows": rows,
            "unit": unit,
            "derived": settings.derived,
            "short_history": accounts.scoring_counts(scored).short_history,
        }


def _write_parts(engine: SparkEngine, columns: list[tuple[str, str, bool]], rest: str, out: Path) -> int:
    """The executors write the rows, so that none passes through this process."""
    if table_format(out) != "parquet" or out.exists():
        raise SettingsError(
            "Under Spark, --out is a folder of Parquet parts: it must end in .parquet, and not exist yet."
        )
    query = f"select {', '.join(f'{sql} as {quote(name)}' for name, sql, _ in columns)} {rest}"
    return engine.write(query, f"file:{out.absolute()}")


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
