"""Start a workspace, with settings guessed from one of the lender's files."""

import shlex
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from monitoring.errors import InputError, SettingsError
from monitoring.files import write_whole
from monitoring.intake.dating import month_in_name
from monitoring.intake.guess.characteristics import Characteristics, guess_characteristics, special_codes
from monitoring.intake.guess.columns import Cells, read_cells
from monitoring.intake.guess.panel import Panel, guess_panel
from monitoring.intake.guess.roles import Roles, guess_roles
from monitoring.intake.guess.settings_text import settings_text
from monitoring.intake.guess.timeline import (
    BAD_FROM,
    WINDOW_MONTHS,
    Development,
    Timeline,
    gather_accounts,
    guess_development,
    guess_timeline,
)
from monitoring.intake.reader import open_source
from monitoring.intake.rules import MAX_SET_ASIDE
from monitoring.results import Figures
from monitoring.settings.load import SETTINGS_FILE, input_format
from monitoring.settings.schema import Columns
from monitoring.warehouse.database import scratch_database
from monitoring.workspace.workspace import PathLike, plain_faults

_OUTCOMES = ("days_past_due", "default_date", "status")


def init(folder: PathLike, file: PathLike, *, input: Mapping[str, Any] | None = None) -> Figures:
    """Write commented settings for `file`. Returns the guesses, what needs a look, and the next commands."""
    workspace, path, formats = Path(folder), Path(file), input_format(input)
    with plain_faults():
        _require_new(workspace)
        try:
            with (
                scratch_database() as database,
                open_source(database, path, formats, month_in_name(path)) as source,
            ):
                guess = _guess(read_cells(source), workspace, path)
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


def _guess(cells: Cells, workspace: Path, path: Path) -> Figures:
    roles = guess_roles(cells)
    timeline = guess_timeline(cells, roles, month_in_name(path))
    gather_accounts(cells, roles, timeline)
    panel = guess_panel(cells, roles, timeline)
    found = guess_characteristics(cells, roles, is_behavioural=panel is not None)
    development = panel.development if panel else guess_development(cells, roles, timeline)
    settings = _settings(cells, roles, found, development)
    settings = {"name": workspace.resolve().name or "Portfolio"} | (
        _behavioural(settings, panel) if panel else settings
    )
    return {
        "settings_file": str(workspace / SETTINGS_FILE),
        "file": path.name,
        "rows": cells.rows,
        "shape": timeline.shape,
        "months": list(map(str, timeline.months)),
        "settings": settings,
        "development_bads": development.bads if development else None,
        "left_out": found.left_out,
        "leaks": found.leaks,
        "assumed": cells.assumed,
        "check": [
            *_file_doubts(cells, roles, timeline, path),
            *roles.doubts,
            *_definition_doubts(cells, roles, found, settings["outcome"]["window_months"]),
            *(development.doubts if development else []),
        ],
        "must_edit": list(_edits(roles, development, timeline, panel)),
        "next": _commands(workspace, path, timeline),
    }


def _settings(cells: Cells, roles: Roles, found: Characteristics, development: Development | None) -> Figures:
    def headings(*keys: str) -> dict[str, Any]:
        return {key: roles.columns[key].heading for key in keys if key in roles.columns}

    outcome, champion = headings(*_OUTCOMES) or {"days_past_due": ""}, headings("score", "pd")
    if "days_past_due" in outcome:
        outcome["bad_from"] = BAD_FROM
    if roles.bad_values:
        outcome["bad_values"] = roles.bad_values
    if "score" in champion and (codes := special_codes(cells, roles.columns["score"])):
        champion["special"] = codes
    first, last = (str(development.first), str(development.last)) if development else ("", "")
    optional = {"special": found.special, "protected": found.protected}
    return {
        "columns": {"account": "", "opened": ""} | headings(*Columns.model_fields),
        "characteristics": {"numeric": found.numeric, "categorical": found.categorical}
        | {key: value for key, value in optional.items() if value},
        "outcome": {"window_months": WINDOW_MONTHS} | outcome,
        "development": {"from": first, "to": last},
        "champion": champion,
    }


def _behavioural(settings: Figures, panel: Panel) -> Figures:
    return {
        "kind": "behavioural",
        "columns": {key: heading for key, heading in settings["columns"].items() if key != "opened"},
        "characteristics": settings["characteristics"],
        "behaviour": {"lookback_months": panel.lookback_months, "recent_months": panel.recent_months},
        "outcome": settings["outcome"] | {"window_months": panel.window_months},
        "development": settings["development"],
        "champion": settings["champion"],
    }


def _edits(
    roles: Roles, development: Development | None, timeline: Timeline, panel: Panel | None
) -> Iterator[str]:
    if "account" not in roles.columns:
        yield "columns.account: name the column that identifies an account. None was found."
    if "opened" not in roles.columns and not panel:
        yield (
            "columns.opened: name the column with each account's opening date. None was found. If every open "
            'account is scored each month, remove the line and set kind = "behavioural".'
        )
    if not any(role in roles.columns for role in _OUTCOMES):
        yield "[outcome]: name the column that shows a default, as days_past_due, default_date or status."
    if development is None:
        yield "[development]: give the first and last cohort of the baseline, as YYYY-MM."
    if score := roles.columns.get("score"):
        yield (
            f'champion.higher_is: say whether a higher "{score.heading}" is "safer" or "riskier". '
            "The direction is never guessed."
        )
    if not timeline.months:
        yield "The ingest command: put the file's month in place of YYYY-MM."


def _file_doubts(cells: Cells, roles: Roles, timeline: Timeline, path: Path) -> Iterator[str]:
    if timeline.shape == "history":
        yield "--history needs every account ever opened, closed ones too. If this has only open ones, drop it."
    if timeline.months and not timeline.is_dated:
        yield (
            f"The file does not say which month it is for. {timeline.months[0]} is its latest date: "
            "correct --month if it was taken later."
        )
    if (named := month_in_name(path)) and timeline.months != [named]:
        yield f"The file's name says {named}, but its month column does not. Rename it before you ingest it."
    account = roles.columns.get("account")
    if account and len(timeline.months) <= 1 and account.different < account.filled:
        yield f'"{account.heading}" repeats. Ingest refuses an account that appears twice with different values.'
    for column in cells.columns:
        if column.unread > MAX_SET_ASIDE * cells.rows:
            yield (
                f'{column.unread:,} values of "{column.heading}" are not {column.kind.value}, too many for '
                "ingest if the settings name it. List a word that means missing under input.missing."
            )


def _definition_doubts(cells: Cells, roles: Roles, found: Characteristics, window: int) -> Iterator[str]:
    days = f" and bad_from = {BAD_FROM}" if "days_past_due" in roles.columns else ""
    usual = "the usual " if window == WINDOW_MONTHS else ""
    yield f"[outcome] has {usual}window_months = {window}{days}. Put in your own definition of bad."
    if found.special:
        yield "characteristics.special lists values that look like codes. Remove any that are real amounts."
    for column in cells.columns:
        if column.suggests("age") and column.heading in found.numeric:
            yield f'"{column.heading}" may be modelled. If your rules forbid that, add it to protected.'
    if not ("score" in roles.columns or "pd" in roles.columns):
        yield "No score or PD of your own was found, so Scorewatch will fit a model. If you have one, see [champion]."


def _commands(workspace: Path, path: Path, timeline: Timeline) -> list[str]:
    def argument(place: Path) -> str:
        return f"./{place}" if str(place).startswith("-") else str(place)

    where = [] if workspace == Path() else ["-w", argument(workspace)]
    ingest = ["scorewatch", "ingest", *where, argument(path)]
    if timeline.shape == "history":
        ingest.append("--history")
    if not timeline.is_dated:
        ingest += ["--month", str(timeline.months[0]) if timeline.months else "YYYY-MM"]
    return [shlex.join(ingest), shlex.join(["scorewatch", "run", *where])]
