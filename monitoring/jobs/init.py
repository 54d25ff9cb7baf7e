"""Start a workspace, with settings guessed from one of the lender's files."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from monitoring.errors import InputError, SettingsError
from monitoring.files import write_whole
from monitoring.intake.dating import month_in_name
from monitoring.intake.guess.columns import read_cells
from monitoring.intake.guess.proposal import propose
from monitoring.intake.guess.report import InitReport
from monitoring.intake.guess.settings_text import settings_text
from monitoring.intake.reader import open_source
from monitoring.settings.load import SETTINGS_FILE, input_format
from monitoring.warehouse.database import scratch_database
from monitoring.workspace.workspace import PathLike, plain_faults


def init(folder: PathLike, file: PathLike, *, input: Mapping[str, Any] | None = None) -> InitReport:
    """Write commented settings for `file`. Returns the guesses, what needs a look, and the next commands."""
    workspace, path, formats = Path(folder), Path(file), input_format(input)
    with plain_faults():
        _require_new(workspace)
        try:
            with (
                scratch_database() as database,
                open_source(database, path, formats, month_in_name(path)) as source,
            ):
                guess = propose(read_cells(source), workspace, path)
        except InputError as error:
            hint = (
                "\nWith init, give an [input] setting as --input KEY=VALUE." if "input" in str(error) else ""
            )
            raise InputError(f"{error}{hint}") from None
        if given := formats.model_dump(exclude_defaults=True):
            guess["settings"]["input"] = given
        # Again, since reading a large file takes a while.
        _require_new(workspace)
        (workspace / "inbox").mkdir(parents=True, exist_ok=True)
        write_whole(workspace / SETTINGS_FILE, settings_text(guess))
    return guess


def _require_new(workspace: Path) -> None:
    if workspace.exists() and not workspace.is_dir():
        raise SettingsError(f"{workspace} is a file. Give init a folder for the workspace.")
    if (workspace / SETTINGS_FILE).exists():
        raise SettingsError(
            f"{workspace / SETTINGS_FILE} already exists, and was left alone. Edit it, or give init a new folder."
        )
