"""A model as JSON, as a points table or as SQL."""

from pathlib import Path

from monitoring.errors import SettingsError
from monitoring.files import write_whole
from monitoring.jobs.model_files import Found, find_model, refuse_to_overwrite
from monitoring.jobs.scoring_sql import select_sql
from monitoring.jobs.workspace import PathLike, plain_faults
from monitoring.models.documents import model_document
from monitoring.models.points_table import points_table_csv
from monitoring.models.scorecard import Scorecard
from monitoring.results import to_json


def export(model: PathLike, *, format: str, out: PathLike | None = None, workspace: PathLike = ".") -> str:
    """The text of the export, which is also written to `out`. Only a version needs the `workspace`."""
    if format not in ("json", "csv", "sql"):
        raise SettingsError(f'The format must be json, csv or sql, but is "{format}".')
    with plain_faults():
        found = find_model(model, workspace)
        text = _text(found, format)
        if out is not None:
            refuse_to_overwrite(Path(out), found.path)
            write_whole(Path(out), text)
    return text


def _text(found: Found, format: str) -> str:
    if format == "json":
        return to_json(model_document(found.model, found.statistics))
    if format == "sql":
        return select_sql(found.model)
    if not isinstance(found.model, Scorecard):
        raise SettingsError(
            f"{found.name} is a {found.model.family} model, which has no points table. Export it as json."
        )
    return points_table_csv(found.model)
