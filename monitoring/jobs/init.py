"""Start a workspace, with settings guessed from one of the lender's files."""

import itertools
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from monitoring.errors import InputError, SettingsError
from monitoring.files import write_whole
from monitoring.intake.column_roles import Role
from monitoring.intake.dating import month_in_name
from monitoring.intake.guess.columns import read_cells
from monitoring.intake.guess.default_dates import write_copy
from monitoring.intake.guess.proposal import propose
from monitoring.intake.guess.report import InitReport
from monitoring.intake.guess.settings_text import has_blanks, settings_text
from monitoring.intake.reader import open_source
from monitoring.settings.load import SETTINGS_FILE, input_format
from monitoring.warehouse.connect import WAREHOUSE_FILE
from monitoring.warehouse.database import scratch_database
from monitoring.workspace.faults import plain_faults
from monitoring.workspace.workspace import PathLike


def init(folder: PathLike, file: PathLike, *, input: Mapping[str, Any] | None = None) -> InitReport:
    """Write commented settings for `file`. Returns the guesses, what needs a look, and the next commands."""
    workspace, path, formats = Path(folder), Path(file), input_format(input)
    with plain_faults():
        _require_new(workspace)
        with ExitStack() as stack:
            database = stack.enter_context(scratch_database())
            with _naming_the_flag():
                source = stack.enter_context(open_source(database, path, formats, month_in_name(path)))
                cells = read_cells(source)
            guess, copy = propose(cells, workspace, path, formats.model_dump(exclude_defaults=True))
            # Again, since reading a large file takes a while.
            _require_new(workspace)
            (workspace / "inbox").mkdir(parents=True, exist_ok=True)
            if copy:
                private = [
                    name for name, reason in guess["left_out"].items() if reason == Role.FREE_TEXT.value
                ]
                write_copy(source, [*cells.unusable, *private], copy.path)
        if (earlier := workspace / SETTINGS_FILE).exists():
            names = (workspace / f"{SETTINGS_FILE}.{number}" for number in itertools.count(1))
            kept = earlier.rename(next(name for name in names if not name.exists()))
            guess["check"].append(f"The unfinished settings that were here are now {kept.name}.")
        write_whole(workspace / SETTINGS_FILE, settings_text(guess))
    return guess


@contextmanager
def _naming_the_flag() -> Iterator[None]:
    """The reader's refusals name settings, and there is no file for them yet."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{error}\ninit takes any [input] setting as --input KEY=VALUE.") from None


def _require_new(workspace: Path) -> None:
    if workspace.exists() and not workspace.is_dir():
        raise SettingsError(f"{workspace} is a file. Give init a folder for the workspace.")
    file = workspace / SETTINGS_FILE
    # Settings that still have init's blanks, and have never been used, can be guessed again.
    if file.exists() and (
        (workspace / WAREHOUSE_FILE).exists() or not has_blanks(file.read_text("utf-8", errors="replace"))
    ):
        raise SettingsError(f"{file} already exists, and was left alone. Edit it, or give init a new folder.")
