"""Settings proposed from one file, with all that was guessed on the way."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from monitoring.intake.dating import month_in_name
from monitoring.intake.guess.advice import (
    columns_to_add,
    definition_doubts,
    file_doubts,
    init_again,
    needs_default_dates,
    next_commands,
    required_edits,
)
from monitoring.intake.guess.characteristics import (
    GuessedCharacteristics,
    guess_characteristics,
    special_codes,
)
from monitoring.intake.guess.columns import ScannedFile
from monitoring.intake.guess.default_dates import DatedCopy, estimate_default_dates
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
from monitoring.intake.guess.trial import settle_account, try_gate
from monitoring.results import Document
from monitoring.settings.load import SETTINGS_FILE
from monitoring.settings.schema import Columns


def propose(
    cells: ScannedFile, workspace: Path, path: Path, formats: Document
) -> tuple[InitReport, DatedCopy | None]:
    """With the copy, if any, that the caller must write for the next commands to read."""
    roles, named = guess_roles(cells), month_in_name(path)
    cells, copy = estimate_default_dates(cells, roles, named, workspace / f"{path.stem}_dated.parquet")
    timeline = guess_timeline(cells, roles, named)
    if needs_default_dates(roles, timeline):
        timeline = replace(timeline, shape="history")
    refusals = [settle_account(cells, roles, timeline)]
    gather_accounts(cells, roles, timeline)
    panel = guess_panel(cells, roles, timeline)
    found = guess_characteristics(cells, roles, is_behavioural=panel is not None)
    refusals.append(try_gate(cells, roles, found, timeline))
    development = panel.development if panel else guess_development(cells, roles, timeline)
    settings = _settings(cells, roles, found, development, timeline.shape == "history")
    settings = {"name": workspace.resolve().name or "Portfolio"} | (
        _behavioural(settings, panel) if panel else settings
    )
    if formats:
        settings["input"] = formats
    report: InitReport = {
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
            *([copy.explanation] if copy else []),
            *file_doubts(roles, timeline, path),
            *roles.doubts,
            *definition_doubts(cells, roles, found, settings["outcome"]["window_months"]),
            *(development.doubts if development else []),
        ],
        "must_edit": [*filter(None, refusals), *required_edits(cells, roles, development, timeline, panel)],
        "next": next_commands(workspace, copy.path if copy else path, timeline, development),
    }
    if lacking := list(columns_to_add(cells, roles, timeline)):
        # The other edits and doubts may not outlast the new columns.
        report["must_edit"], report["check"] = lacking, roles.doubts
        report["next"] = [init_again(workspace, path, formats)]
    return report, copy


def _settings(
    cells: ScannedFile,
    roles: GuessedRoles,
    found: GuessedCharacteristics,
    development: DevelopmentRange | None,
    is_history: bool,
) -> Document:
    def headings(*keys: str) -> dict[str, Any]:
        return {key: roles.columns[key].heading for key in keys if key in roles.columns}

    outcome, champion = headings(*OUTCOMES) or {"days_past_due": ""}, headings("score", "pd")
    if "days_past_due" in outcome:
        outcome["bad_from"] = BAD_FROM
    if is_history:
        outcome.setdefault("default_date", "")
    if roles.bad_values:
        outcome["bad_values"] = roles.bad_values
    if "score" in champion and (codes := special_codes(cells, roles.columns["score"])):
        champion["special"] = codes
    first, last = (str(development.first), str(development.last)) if development else ("", "")
    required = ["opened"] if is_history and "account" not in roles.columns else ["account", "opened"]
    optional = {"special": found.special, "protected": found.protected}
    return {
        "columns": dict.fromkeys(required, "") | headings(*Columns.model_fields),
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
