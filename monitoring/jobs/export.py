"""A model as JSON, as a points table or as SQL."""

import logging
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from monitoring.errors import SettingsError
from monitoring.files import write_whole
from monitoring.models.documents import model_document
from monitoring.models.scorecard.points_table import points_table_csv
from monitoring.rendering.wording import one_line
from monitoring.results import to_json
from monitoring.scoring.derived_inputs import derived_notice
from monitoring.scoring.model_files import (
    ResolvedModel,
    find_model,
    refuse_to_overwrite,
    require_borrowers,
    require_scorecard,
)
from monitoring.scoring.sql import select_sql
from monitoring.workspace.faults import plain_faults
from monitoring.workspace.workspace import PathLike

log = logging.getLogger(__name__)


def export(
    model: PathLike,
    *,
    format: str,
    out: PathLike | None = None,
    workspace: PathLike = ".",
    within: str | None = None,
    reasons: int = 0,
    options: Mapping[str, Any] | None = None,
) -> str:
    """The text of the export, which is also written to `out`. Only a version needs the `workspace`."""
    if format not in ("json", "csv", "sql"):
        raise SettingsError(f'The format must be json, csv or sql, but is "{format}".')
    if (within or reasons) and format != "sql":
        raise SettingsError(f"--{'within' if within else 'reasons'} applies only to --format sql.")
    with plain_faults():
        found = find_model(model, workspace, options)
        require_borrowers(found, within)
        require_scorecard(found, reasons)
        text = _text(found, format, within, reasons)
        if out is not None:
            refuse_to_overwrite(Path(out), found.path)
            write_whole(Path(out), text)
    for note in found.notes:
        log.warning(note)
    if format != "sql" and (notice := derived_notice(found)):
        log.warning("\n".join(notice))
    return text


def _text(found: ResolvedModel, format: str, within: str | None, reasons: int) -> str:
    if format == "json":
        return to_json(
            model_document(found.model, found.statistics, found.wording, found.reachable, found.special)
        )
    if format == "sql":
        comments = "".join(f"-- {one_line(line, 1000)}\n" for line in _expected(found, within))
        return comments + select_sql(found.model, within, found.reasons, reasons)
    if (table := points_table_csv(found.model)) is None:
        others = "json or sql" if found.model.has_sql and not found.model.is_external else "json"
        raise SettingsError(
            f"{found.name} is a {found.model.family} model, which has no points table. Export it as {others}."
        )
    return table


def _expected(found: ResolvedModel, within: str | None) -> list[str]:
    """What the SQL needs of `accounts`, beyond the model's columns."""
    lines = derived_notice(found)
    if found.takes_borrowers:
        lines.append("accounts must have one row a borrower.")
    elif found.model.borrower_column:
        months = "" if within else ", and one month only: for several, export with --within COL"
        lines.append(f"accounts must have one row a loan, all of each borrower's loans{months}.")
    return lines
