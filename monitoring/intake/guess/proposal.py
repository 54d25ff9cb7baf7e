"""Settings proposed from one file, with all that was guessed on the way."""

from pathlib import Path
from typing import Any

from monitoring.intake.dating import month_in_name
from monitoring.intake.guess.advice import definition_doubts, file_doubts, next_commands, required_edits
from monitoring.intake.guess.characteristics import (
    GuessedCharacteristics,
    guess_characteristics,
    special_codes,
)
from monitoring.intake.guess.columns import ScannedFile
from monitoring.intake.guess.panel import Panel, guess_panel
from monitoring.intake.guess.report import InitReport
from monitoring.intake.guess.roles import OUTCOMES, GuessedRoles, guess_roles
from monitoring.intake.guess.timeline import (
    BAD_FROM,
    WINDOW_MONTHS,
    DevelopmentRange,
    gather_accounts,
    guess_development,
    guess_timeline,
)
from monitoring.results import Document
from monitoring.settings.load import SETTINGS_FILE
from monitoring.settings.schema import Columns


def propose(cells: ScannedFile, workspace: Path, path: Path) -> InitReport:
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
            *file_doubts(cells, roles, timeline, path),
            *roles.doubts,
            *definition_doubts(cells, roles, found, settings["outcome"]["window_months"]),
            *(development.doubts if development else []),
        ],
        "must_edit": list(required_edits(roles, development, timeline, panel)),
        "next": next_commands(workspace, path, timeline),
    }


def _settings(
    cells: ScannedFile,
    roles: GuessedRoles,
    found: GuessedCharacteristics,
    development: DevelopmentRange | None,
) -> Document:
    def headings(*keys: str) -> dict[str, Any]:
        return {key: roles.columns[key].heading for key in keys if key in roles.columns}

    outcome, champion = headings(*OUTCOMES) or {"days_past_due": ""}, headings("score", "pd")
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


def _behavioural(settings: Document, panel: Panel) -> Document:
    return {
        "kind": "behavioural",
        "columns": {key: heading for key, heading in settings["columns"].items() if key != "opened"},
        "characteristics": settings["characteristics"],
        "behaviour": {"lookback_months": panel.lookback_months, "recent_months": panel.recent_months},
        "outcome": settings["outcome"] | {"window_months": panel.window_months},
        "development": settings["development"],
        "champion": settings["champion"],
    }
